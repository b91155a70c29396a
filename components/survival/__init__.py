"""Survival curves and their tests, drawn."""
