"""Quadratic assignments under evolution."""
