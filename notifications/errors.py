class DeliveryError(Exception):
    """Why a message did not leave, in words for the dashboard."""

    def __init__(self, reason: str, *, permanent: bool, of_provider: bool = False) -> None:
        super().__init__(reason)
        self.permanent = permanent
        self.of_provider = of_provider  # A message to anyone else would have failed too.
