from collections.abc import Iterator
from typing import Annotated

from django.utils.translation import gettext as _
from msgspec import Meta

from wecare.alarms.evaluation.evaluator import Check
from wecare.alarms.evaluation.faults import Motionless
from wecare.alarms.evaluation.logic import AllOf, Unless
from wecare.alarms.evaluation.people import Where
from wecare.alarms.kinds import Urgency
from wecare.alarms.predefined.base import RESIDENT, Predefined, Scope
from wecare.alarms.wording import duration
from wecare.homes.models import Place
from wecare.homes.sensor_kinds import WEARABLE


class NotWorn(Predefined):
    urgency = Urgency.LOW
    takes = (RESIDENT,)

    for_s: Annotated[int, Meta(ge=300, le=7 * 86_400)] = 2 * 3600

    def sentence(self) -> str:
        return _("a wearable lies perfectly still for %s") % duration(self.for_s)

    def checks(self, scope: Scope) -> Iterator[Check]:
        for sensor in scope.sensors(WEARABLE):
            still = AllOf(
                (Motionless(sensor.pk, self.for_s), Unless(Where(sensor.resident_id or 0, Place.AWAY)))
            )
            title = _("%s does not seem to be worn") % sensor.slug
            detail = _("It has not moved for %s, so a fall would go unnoticed.") % duration(self.for_s)
            yield scope.on_sensor(sensor, still, title, detail=detail)
