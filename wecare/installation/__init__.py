"""Sets an installation up and starts it: `wecare provision` and `wecare serve`."""
