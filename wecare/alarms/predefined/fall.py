from datetime import datetime

from django.db.models import Q
from django.utils.translation import gettext as _

from wecare.alarms.lifecycle import Incident, raise_alarm
from wecare.alarms.models import Alarm, Kind, Rule
from wecare.homes.models import Sensor


def report_fall(sensor: Sensor, occurred_at: datetime, detail: str) -> Alarm:
    """Rules say whom to call. A fall that none covers is an alarm all the same, for all of the staff."""
    resident = sensor.resident
    who = resident.name if resident else _("The wearer of %s") % sensor.slug
    incident = Incident(
        home=sensor.home,
        kind=Kind.FALL,
        subject=f"resident/{resident.pk}" if resident else f"sensor/{sensor.pk}",
        title=_("%s may have fallen") % who,
        detail=detail,
        occurred_at=occurred_at,
        resident=resident,
    )
    rules = Rule.objects.filter(
        Q(resident=None) | Q(resident=resident), home=sensor.home, predefined=Kind.FALL
    )
    return raise_alarm(incident, list(rules))
