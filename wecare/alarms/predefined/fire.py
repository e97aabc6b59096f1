from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from wecare.alarms.lifecycle import Incident, raise_alarm
from wecare.alarms.models import Kind, Rule
from wecare.telemetry.models import Reading
from wecare.telemetry.times import believable

HEAT_C = 57  # The usual rating of a fixed-temperature heat alarm.


def check_for_fire(reading: Reading) -> None:
    sensor, room = reading.sensor, reading.sensor.room
    if sensor.kind == "smoke" and reading.value:
        detail = _("%s reports smoke.") % sensor.slug
    elif sensor.kind == "temperature" and reading.value >= HEAT_C:
        detail = _("%(sensor)s reads %(value).0f °C.") % {"sensor": sensor.slug, "value": reading.value}
    else:
        return
    rules = list(Rule.objects.filter(Q(room=None) | Q(room=room), home=sensor.home, predefined=Kind.FIRE))
    if rules or sensor.kind == "smoke":  # Heat that no rule covers may be a sauna's. Smoke never is harmless.
        incident = Incident(
            home=sensor.home,
            kind=Kind.FIRE,
            subject=f"room/{room.pk}" if room else "home",
            title=_("There may be a fire"),
            detail=detail,
            occurred_at=believable(reading.at, timezone.now()),
            room=room,
            is_ongoing=True,
        )
        raise_alarm(incident, rules)
