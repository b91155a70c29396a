"""Percentiles of survival time along a measurement."""
