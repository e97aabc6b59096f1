from collections.abc import Iterator
from typing import Annotated

from django.utils.translation import gettext as _
from msgspec import Meta

from wecare.alarms.evaluation.evaluator import Check
from wecare.alarms.evaluation.values import Below, Is
from wecare.alarms.kinds import Urgency
from wecare.alarms.predefined.base import RESIDENT, ROOM, Predefined, Scope
from wecare.homes.sensor_kinds import BATTERIES

CLEAR_BY_PERCENT = 10  # A cell recovers a little whenever the room gets warmer.


class LowBattery(Predefined):
    urgency = Urgency.LOW
    takes = (ROOM, RESIDENT)

    below_percent: Annotated[int, Meta(ge=1, le=90)] = 20

    def sentence(self) -> str:
        return _("a battery is below %d %%, or says that it is low") % self.below_percent

    def checks(self, scope: Scope) -> Iterator[Check]:
        for sensor in scope.sensors(*BATTERIES):
            level = Below(sensor.pk, self.below_percent, self.below_percent + CLEAR_BY_PERCENT)
            title = _("The battery of %s is low") % (sensor.device or sensor.slug)
            yield scope.on_device(sensor, level if sensor.kind == "battery" else Is(sensor.pk), title)
