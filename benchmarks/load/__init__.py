"""A thousand wearables against real processes. Run with `python -m benchmarks.load CORPUS`."""
