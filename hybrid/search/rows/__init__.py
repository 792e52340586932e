"""Rosters under evolution."""
