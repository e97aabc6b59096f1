from collections.abc import Iterator

from django.utils.translation import gettext as _

from wecare.alarms.evaluation.evaluator import Check
from wecare.alarms.evaluation.values import Is
from wecare.alarms.predefined.base import Predefined, Scope


class Leak(Predefined):
    def sentence(self) -> str:
        return _("a leak sensor is wet")

    def checks(self, scope: Scope) -> Iterator[Check]:
        for sensor in scope.sensors("leak"):
            title = _("There is water on the floor")
            yield scope.in_room(sensor, Is(sensor.pk), title, clear_after_s=300, news_after_s=0)
