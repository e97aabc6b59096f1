"""Stores and reads samples and readings."""
