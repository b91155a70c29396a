"""Figures, views and controls for growth charts."""
