"""Each file format, opened as a grid of text or as typed columns."""
