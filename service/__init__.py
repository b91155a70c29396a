"""Stored datasets, background jobs, access and configuration."""
