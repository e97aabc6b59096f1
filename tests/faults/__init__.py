"""Faults in real processes, during a stream with falls. docs/faults.md gives the method."""
