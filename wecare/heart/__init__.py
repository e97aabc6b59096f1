"""Stores ECG, measures the heart rate in it, and keeps a strip of it with each fall."""
