"""What a home is made of. Each kind describes itself as a `Part`, and one set of views serves them all."""
