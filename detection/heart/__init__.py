"""Heart rate and signal quality from one lead of ECG. It makes no diagnosis."""
