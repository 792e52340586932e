"""Private: tabu searches on incremental tables: one for colourings, and one for cost functions."""
