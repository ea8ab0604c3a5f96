"""The compensation methods, one per module."""
