"""What a message says: who, what, where and when, and how to answer."""

from datetime import datetime

from django.utils import dateformat
from django.utils.translation import gettext as _

from wecare.alarms.models import Alarm
from wecare.homes.models import Home


def local_time(moment: datetime, home: Home) -> str:
    return dateformat.format(moment.astimezone(home.zone), "H:i T, D j M")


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
    heading = _("WeCare %s alarm") % alarm.get_kind_display().lower()
    return _("SIMULATED %s") % heading if alarm.home.simulated else heading
