"""Every analysis, on arrays or data frames."""
