"""A resident's day and weeks, from what the sensors have shown."""
