"""Dispatching rules, local searches and evolution for schedules."""
