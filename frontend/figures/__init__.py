"""Turns what is stored into what a page shows: words, and the geometry of charts."""
