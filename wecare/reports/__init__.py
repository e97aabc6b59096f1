"""What happened in a home, in figures and for other systems."""
