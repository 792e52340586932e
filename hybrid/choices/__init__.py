"""Several solutions to choose from."""
