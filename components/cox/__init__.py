"""Cox models and their checks, drawn."""
