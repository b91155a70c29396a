"""Ceilings on what one request may ask for. Settings types enforce them."""

MAX_RESAMPLES = 100_000
MAX_GRID_POINTS = 1_000
MAX_PERCENTILES = 25
MAX_GROUPS = 200
