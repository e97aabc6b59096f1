"""A simulated home. Nothing here was recorded from a person."""
