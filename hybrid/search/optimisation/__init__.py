"""Private: the engine's own searches for ever better solutions."""
