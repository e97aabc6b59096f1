"""One module per predefined rule: it turns what sensors report into an incident."""
