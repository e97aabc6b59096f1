"""Simulated homes, judged from outside the product. docs/simulation.md gives the method."""
