"""The checks of `wecare doctor`. They send no message, and show no secret and no person's name."""
