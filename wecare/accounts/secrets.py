"""Tokens are shown once and stored only as digests. They are random, so a fast hash is enough."""

import hashlib
from secrets import token_urlsafe


def new_secret(prefix: str) -> tuple[str, str]:
    """A secret and its digest. The prefix tells people and secret scanners what it is."""
    secret = f"{prefix}_{token_urlsafe(32)}"
    return secret, digest(secret)


def digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def bearer(authorization: str) -> str:
    """The token in an Authorization header, or nothing."""
    scheme, _, token = authorization.partition(" ")
    return token.strip() if scheme.lower() == "bearer" else ""
