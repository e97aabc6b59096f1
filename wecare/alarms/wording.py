"""What a message says: who, what, where and when, and how to answer."""

from datetime import datetime

from django.utils import dateformat
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from wecare.alarms.models import Alarm, Kind
from wecare.homes.models import Home


def local_time(moment: datetime, home: Home) -> str:
    return dateformat.format(moment.astimezone(home.zone), "H:i T, D j M")


def duration(seconds: float) -> str:
    hours, minutes, rest = int(seconds // 3600), int(seconds % 3600 // 60), int(seconds % 60)
    parts = [
        hours and ngettext("%d hour", "%d hours", hours) % hours,
        minutes and ngettext("%d minute", "%d minutes", minutes) % minutes,
        (rest or not seconds) and ngettext("%d second", "%d seconds", rest) % rest,
    ]
    return " ".join(str(part) for part in parts if part)


def subject(alarm: Alarm) -> str:
    return f"{_heading(alarm)}: {alarm.title}"


def body(alarm: Alarm, channel: str) -> str:
    when = local_time(alarm.last_occurred_at, alarm.home)
    if channel == "sms":
        return f"{subject(alarm)}. {alarm.place}. {when}. {alarm.url}"
    return _(
        "%(title)s.\n\nWhere: %(place)s\nWhen: %(when)s\n\n"
        "Say that you are going, and see what happened:\n%(url)s\n"
    ) % {"title": alarm.title, "place": alarm.place, "when": when, "url": alarm.url}


def _heading(alarm: Alarm) -> str:
    named = {Kind.FALL: _("WeCare fall alarm"), Kind.FIRE: _("WeCare fire alarm"), Kind.SOS: _("WeCare SOS")}
    heading = named.get(Kind(alarm.kind), _("WeCare alarm") if alarm.is_emergency else _("WeCare notice"))
    return _("SIMULATED %s") % heading if alarm.home.simulated else heading
