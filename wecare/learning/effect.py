"""What an adaptation would have changed among a resident's own alarms."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from detection.detectors.base import Detector
from wecare.falls.adapted import plain
from wecare.learning.measured import Measured


@dataclass(frozen=True)
class Effect:
    """Beside the detector without any adaptation. The windows of one alarm count once."""

    false_alarms: int
    false_alarms_gone: int
    falls: int
    falls_lost: int
    missed: int
    missed_caught: int

    @classmethod
    def of(cls, adapted: Detector, own: Iterable[Measured]) -> Self:
        events = defaultdict(list)
        for each in own:
            events[each.case.event].append(each)
        still_alarms = defaultdict(
            list
        )  # By whether it was a fall, and whether it alarms without adaptation.
        for parts in events.values():
            before, after = (any(each.alarms(detector) for each in parts) for detector in (plain(), adapted))
            still_alarms[parts[0].case.label == "fall", before].append(after)
        false, found, missed = still_alarms[False, True], still_alarms[True, True], still_alarms[True, False]
        return cls(len(false), false.count(False), len(found), found.count(False), len(missed), sum(missed))

    @property
    def helps(self) -> bool:
        return bool(self.false_alarms_gone or self.missed_caught)

    def __str__(self) -> str:
        parts = []
        if total := self.false_alarms:
            words = ngettext(
                "%(some)d of %(all)d false alarm gone", "%(some)d of %(all)d false alarms gone", total
            )
            parts.append(words % {"some": self.false_alarms_gone, "all": total})
        if total := self.missed:
            words = ngettext(
                "%(some)d of %(all)d missed fall caught", "%(some)d of %(all)d missed falls caught", total
            )
            parts.append(words % {"some": self.missed_caught, "all": total})
        if self.falls_lost:
            parts.append(
                _("%(some)d of %(all)d confirmed falls lost") % {"some": self.falls_lost, "all": self.falls}
            )
        else:
            parts.append(
                _("every confirmed fall kept") if self.falls else _("no fall of theirs to check it on")
            )
        return capfirst(", ".join(parts))
