"""Searches that change the rows of an array within their automata."""
