"""Whose word is taken for a request's address, and for whether it came by TLS."""

from ipaddress import ip_network

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured

from wecare.runtime.asgi import Application

THIS_MACHINE = ["127.0.0.1", "::1"]


def networks(setting: str) -> list[str]:
    try:
        return [str(ip_network(entry, strict=False)) for entry in setting.replace(",", " ").split()]
    except ValueError as error:
        raise ImproperlyConfigured(
            f"WECARE_TRUSTED_PROXIES takes addresses and networks such as 172.18.0.0/16: {error}."
        ) from None


def behind_proxies(application: Application) -> Application:
    """The client is the last address in X-Forwarded-For that is no trusted proxy. It can forge the others."""
    from uvicorn.middleware.proxy_headers import ProxyHeadersMiddleware  # Settings import this module.

    return ProxyHeadersMiddleware(application, THIS_MACHINE + settings.TRUSTED_PROXIES)
