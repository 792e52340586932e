"""Searches on the orders of tasks. Each turns an order into the earliest starts that it allows."""
