"""A resident's own phone or tablet."""
