"""Removal and insertion for fleets, and 3-opt and edge assembly for tours."""
