"""Cox models, with a switch during follow-up, and their checks."""
