"""The record of who looked through a camera, and of who changed when it can be seen."""

from datetime import timedelta

from django.db.models import F
from django.utils import timezone

from wecare.accounts.models import User
from wecare.alarms.models import Alarm
from wecare.cameras.models import Camera, Viewing
from wecare.runtime import live

LONGEST_PAUSE = timedelta(seconds=30)  # After this, looking again is a new viewing.


def record(event: Viewing.Event, camera: Camera, by: User | None, alarm: Alarm | None = None) -> Viewing:
    member = by.memberships.filter(home=camera.home_id).first() if by else None
    now = timezone.now()
    entry = Viewing.objects.create(
        home_id=camera.home_id,
        event=event,
        camera=camera,
        camera_slug=camera.slug,
        room_name=camera.room_name,
        visible=camera.visible,
        user=by,
        name=member.name if member else "",
        email=by.email if by else "",
        alarm=alarm,
        started_at=now,
        ended_at=now,
    )
    live.changed(camera.home_id)
    return entry


def begin_or_continue(camera: Camera, by: User, alarm: Alarm | None) -> Viewing:
    ongoing = camera.viewings.filter(
        event=Viewing.Event.VIEWED,
        user=by,
        alarm=alarm,
        room_name=camera.room_name,
        ended_at__gte=timezone.now() - LONGEST_PAUSE,
    )
    return ongoing.first() or record(Viewing.Event.VIEWED, camera, by, alarm)


def extend(viewing: Viewing, *, frames: int) -> None:
    Viewing.objects.filter(pk=viewing.pk).update(ended_at=timezone.now(), frames=F("frames") + frames)
