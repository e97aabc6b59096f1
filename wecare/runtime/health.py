from datetime import timedelta

from django.conf import settings
from django.db import Error as DatabaseError
from django.http import HttpRequest, JsonResponse
from django.utils import timezone

from wecare.runtime.jobs import QUEUES
from wecare.runtime.models import Pulse

QUIET_AFTER = timedelta(seconds=20)


def quiet_parts() -> list[str]:
    """Which of the clock and the queues' workers have not been heard from lately."""
    lately = timezone.now() - QUIET_AFTER, timezone.now() + QUIET_AFTER
    alive = set(Pulse.objects.filter(at__range=lately).values_list("part", flat=True))
    return [part for part in ("clock", *(QUEUES if settings.DISTRIBUTED else ())) if part not in alive]


def healthz(request: HttpRequest) -> JsonResponse:
    """200 if this server can take data. It can while other parts are quiet, so those are only listed."""
    try:
        return JsonResponse({"status": "ok", "quiet": quiet_parts()})
    except DatabaseError:
        return JsonResponse({"status": "the database cannot be reached"}, status=503)
