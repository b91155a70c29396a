"""Figures and controls for kidney grafts."""
