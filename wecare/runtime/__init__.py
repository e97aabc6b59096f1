"""Runs jobs, the clock and live updates, on either stack."""
