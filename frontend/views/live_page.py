from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.cache import add_never_cache_headers

from wecare.accounts.authentication import signed_in
from wecare.alarms.models import Alarm, Urgency
from wecare.homes.models import Home
from wecare.runtime.health import quiet_parts


def live_page(request: HttpRequest, template: str, context: dict[str, Any]) -> HttpResponse:
    """A page that keeps itself up to date, and that shows an open alarm whatever else it is about."""
    user = signed_in(request)
    shared = {
        "layout": "frontend/fragment.html" if getattr(request, "htmx", False) else "frontend/page.html",
        "open_alarms": list(
            Alarm.objects.visible_to(user)
            .filter(state=Alarm.State.OPEN)
            .exclude(urgency=Urgency.LOW)
            .select_related("home")
        ),
        "answerable_homes": set(Home.objects.answerable_by(user).values_list("pk", flat=True)),
        "quiet_parts": quiet_parts(),
    }
    response = render(request, template, shared | context)
    add_never_cache_headers(response)
    return response
