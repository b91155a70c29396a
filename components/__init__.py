"""Figures, controls, tables and the report."""
