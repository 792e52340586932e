"""Private: propagators that reason on the integers behind the values."""
