"""Warns of a fall before the impact, from the past alone. See docs/early-warning.md."""
