class DeliveryError(Exception):
    """Why a message did not leave, in words for the dashboard."""

    def __init__(self, reason: str, *, permanent: bool) -> None:
        super().__init__(reason)
        self.permanent = permanent
