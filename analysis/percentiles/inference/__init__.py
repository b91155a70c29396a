"""Which shapes to believe: bandwidths, bands and tests."""
