"""Feeds the evaluator from the database: live, over late readings, and in backtests."""
