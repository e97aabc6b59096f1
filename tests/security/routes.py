"""Every route that the server has, read from its URL map."""

import re

from django.contrib.admindocs.views import simplify_regex
from django.urls import URLResolver, get_resolver

from wecare import asgi


def _walk(patterns, prefix=""):
    for each in patterns:
        route = prefix + str(each.pattern).removeprefix("^")
        if isinstance(each, URLResolver):
            yield from _walk(each.url_patterns, route)
        else:  # Such as /alarms/<pk>/resolve/, whether it was written as a path or as a regular expression.
            yield re.sub(r"<\w+:", "<", simplify_regex(route)), each.callback


VIEWS = dict(_walk(get_resolver().url_patterns))
SOCKETS = dict(_walk(asgi.sockets))


def methods_of(route):
    """All that an API view takes. A page treats whatever is not a POST as a GET."""
    view = VIEWS[route]
    if not hasattr(view, "cls"):
        return ["GET", "POST"]
    taken = getattr(view, "actions", None) or [
        name for name in view.cls.http_method_names if hasattr(view.cls, name)
    ]
    return sorted({name.upper() for name in taken} - {"HEAD"} | {"OPTIONS"})
