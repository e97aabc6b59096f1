"""Simulated homes. Nothing here was recorded from a person."""
