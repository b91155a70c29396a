"""Survival curves, rank tests and Cox models."""
