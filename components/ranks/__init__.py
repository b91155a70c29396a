"""Charts of the rank tests and the censored slope."""
