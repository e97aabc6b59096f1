"""What a resident's ECG shows at this moment."""

from datetime import timedelta

from django.db.models import OuterRef, QuerySet, Subquery
from django.utils import timezone

from detection.heart.ecg import Ecg
from wecare.heart import chunks
from wecare.heart.models import Lead, Segment
from wecare.telemetry.times import to_us

QUIET_AFTER = timedelta(seconds=40)
CURRENT_US = to_us(30)  # A segment is measured 11 s after it starts, and stands until the next one is.


def with_latest(leads: QuerySet[Lead]) -> QuerySet[Lead]:
    """Gives each the `quality` and `bpm` of its latest segment, or None for both if that is not current."""
    latest = Segment.objects.filter(
        sensor=OuterRef("pk"),
        rewinds=OuterRef("rewinds"),
        start_us__range=(OuterRef("present_us") - CURRENT_US, OuterRef("present_us")),
        at__isnull=False,
    ).order_by("-start_us")
    return leads.annotate(
        quality=Subquery(latest.values("quality")[:1]), bpm=Subquery(latest.values("bpm")[:1])
    )


def is_sending(lead: Lead) -> bool:
    return timezone.now() - lead.heard_at < QUIET_AFTER


def last_seconds(lead: Lead, seconds: float) -> Ecg | None:
    found = chunks.read(lead.pk, lead.present_us - to_us(seconds), lead.present_us, lead.rewinds)
    return found[1] if found else None
