"""Rules, and the life of an alarm."""
