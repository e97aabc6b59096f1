"""Screens samples, hands windows to detectors, and keeps the falls."""
