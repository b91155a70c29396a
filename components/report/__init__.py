"""The report, as an HTML file and as slides."""
