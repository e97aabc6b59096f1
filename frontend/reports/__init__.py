"""Reports, and their exports."""
