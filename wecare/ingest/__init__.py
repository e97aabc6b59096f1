"""The ways in. All of them share one validation and one commit."""
