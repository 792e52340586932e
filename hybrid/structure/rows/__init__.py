"""Arrays whose rules run along their rows, as a roster's do."""
