class GatewayError(Exception):
    """Something that the user can put right. Its text says what, and holds no secret."""
