from collections.abc import Iterator

from django.utils.translation import gettext as _

from wecare.alarms.evaluation.evaluator import Check
from wecare.alarms.evaluation.logic import For
from wecare.alarms.evaluation.values import Is
from wecare.alarms.kinds import Urgency
from wecare.alarms.predefined.base import Predefined, Scope, Seconds
from wecare.alarms.wording import duration


class DoorOpen(Predefined):
    urgency = Urgency.WARNING

    for_s: Seconds = 600

    def sentence(self) -> str:
        return _("an outside door stays open for %s") % duration(self.for_s)

    def checks(self, scope: Scope) -> Iterator[Check]:
        for door in scope.sensors("contact"):
            if door.is_at_outside_door:
                title = _("%s has been left open") % door.slug
                yield scope.on_sensor(door, For(Is(door.pk), self.for_s), title)
