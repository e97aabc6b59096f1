"""What a resident's wearables showed, by the quarter of an hour."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby
from typing import Any

from django.db.models import Count, F, Q, Sum

from wecare.homes.models import Resident
from wecare.telemetry.minutes import number_of
from wecare.telemetry.models import Minute
from wecare.telemetry.times import from_epoch

MINUTES = 15
NOT_WORN_AFTER = 8  # So many in a row without a stir: the two hours of the rule's default.


@dataclass(frozen=True, order=True)
class Quarter:
    worn_min: int
    moving_s: float
    number: int

    @property
    def at(self) -> datetime:
        return from_epoch(60 * MINUTES * self.number)


def number_at(moment: datetime) -> int:
    return number_of(moment) // MINUTES


def quarters(resident: Resident, since: datetime, until: datetime) -> list[Quarter]:
    """Those in which anything came. Of two wearables, the one that was worn and moved more counts."""
    minutes = Minute.objects.filter(sensor__resident=resident, at__gte=since, at__lt=until)
    rows: Any = minutes.annotate(quarter=F("number") / MINUTES).values_list("sensor", "quarter")
    rows = rows.annotate(Count("pk"), Sum("moving_s"), stirs=Count("pk", filter=Q(stirred=True)))
    found = defaultdict(list)
    for (_, is_stirring), group in groupby(
        rows.order_by("sensor", "quarter"), lambda row: (row[0], row[4] > 0)
    ):
        run = list(group)
        is_worn = is_stirring or len(run) < NOT_WORN_AFTER
        for _, number, sent_min, moving_s, _ in run:
            found[number].append(Quarter(sent_min * is_worn, moving_s, number))
    return [max(found[number]) for number in sorted(found)]
