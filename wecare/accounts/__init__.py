"""Users, and the secrets that they prove themselves with."""
