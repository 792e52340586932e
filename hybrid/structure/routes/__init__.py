"""Tours and fleets. Both are found as a Routing, which a tour is with one vehicle."""
