"""Kidney grafts, classified from their creatinine traces."""
