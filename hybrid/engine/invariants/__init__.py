"""Private: a problem as a graph of values that follow its variables, and a local search on it."""
