"""Private: a small population, whose children each get a local search or a sub-solve."""
