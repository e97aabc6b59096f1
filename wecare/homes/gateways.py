"""A gateway's token: issued, checked and revoked."""

from wecare.accounts.secrets import digest, new_secret
from wecare.homes.models import Gateway


def issue_token(gateway: Gateway) -> str:
    """Any token that the gateway had stops working."""
    secret, gateway.token_digest = new_secret("wcg")
    gateway.save(update_fields=["token_digest"])
    return secret


def revoke_token(gateway: Gateway) -> None:
    gateway.token_digest = ""
    gateway.save(update_fields=["token_digest"])


def gateway_for(token: str) -> Gateway | None:
    return Gateway.objects.select_related("home").filter(token_digest=digest(token)).first()
