"""Power, size, bias and coverage, by simulation."""
