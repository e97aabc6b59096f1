"""Runs in the ingest transaction, and stores the warnings that are new."""

from django.utils import timezone

from wecare.early_warnings.linking import link
from wecare.early_warnings.models import EarlyWarning
from wecare.homes.models import Sensor
from wecare.telemetry.models import clock_of


class WarningWriter:
    """The transaction must hold the sensors' locks. No warning costs no query."""

    def __init__(self) -> None:
        self._new: dict[tuple[int, int, str, str], EarlyWarning] = {}

    def add(self, sensor: Sensor, at_us: int, direction: str, detector: str, score: float | None) -> bool:
        """Whether it is new."""
        key = sensor.pk, at_us, direction, detector
        same = {"sensor": sensor, "at_us": at_us, "direction": direction, "detector": detector}
        if key in self._new or EarlyWarning.objects.filter(**same).exists():
            return False
        self._new[key] = EarlyWarning(
            home_id=sensor.home_id,
            resident_id=sensor.resident_id,
            occurred_at=clock_of(sensor).moment(at_us, timezone.now()),
            score=score,
            **same,
        )
        return True

    def save(self) -> None:
        link(EarlyWarning.objects.bulk_create(self._new.values()))
