"""A fleet of vehicles: what users call, and the kinds that say what it means."""
