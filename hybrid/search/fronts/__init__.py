"""The solutions that no other beats in all of several goals."""
