"""Servers and processes that tests and benchmarks start for themselves, all on loopback."""
