"""Simulation studies of the methods, which take minutes."""
