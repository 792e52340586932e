"""Tours and fleets under evolution."""
