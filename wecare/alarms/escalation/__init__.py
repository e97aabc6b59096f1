"""Sees to it that someone answers: whom to reach, how they reply, and proof that the chain works."""
