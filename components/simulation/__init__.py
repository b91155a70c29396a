"""Charts of the simulation studies."""
