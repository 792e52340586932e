"""Costs by priority and by name."""
