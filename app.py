"""Serve Centilia."""
