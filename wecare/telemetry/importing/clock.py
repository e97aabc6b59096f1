"""Turns the times of a file's rows into moments, also across a change of the clocks."""

from datetime import UTC, datetime, timedelta, tzinfo

from django.utils import timezone

from wecare.telemetry.importing.dates import EXAMPLE, Dates
from wecare.telemetry.importing.errors import BadCell, quoted

EARLIEST_YEAR = 1990
SLACK = timedelta(minutes=1)  # Clocks differ, and rows from several devices are a little out of order.


class Clock:
    """Give it the rows in the file's order: only that tells the two passes of a repeated hour apart."""

    def __init__(self, zone: tzinfo, dates: Dates) -> None:
        self._zone, self._dates = zone, dates
        self._latest = timezone.now() + SLACK
        self._previous: datetime | None = None
        self._previous_of: dict[int | None, datetime] = {}
        self._trend = 0  # Below zero in a file that has its newest rows first.

    def moment(self, text: str, series: int | None = None) -> datetime:
        """`series` is the sensor, in a table that has a row for each."""
        earlier, later = self._meanings(text)
        moment = earlier if earlier == later else self._choose(earlier, later, series)
        if self._previous and earlier == later:
            self._trend += (moment > self._previous) - (moment < self._previous)
        self._previous = self._previous_of[series] = moment
        return moment

    def end(self, text: str, start: datetime) -> datetime:
        for moment in self._meanings(text):
            if moment >= start:
                return moment
        raise BadCell(f"The end, {quoted(text)}, is before the start. Correct one of them.")

    def _choose(self, earlier: datetime, later: datetime, series: int | None) -> datetime:
        """The pass that the file meets first, until its times step back or a full hour comes again."""
        previous = self._previous
        first, second = (earlier, later) if self._trend >= 0 else (later, earlier)
        # A previous row between the two meanings has already left the first behind.
        if previous and earlier - SLACK <= previous <= later + SLACK and abs(previous - first) > SLACK:
            return second
        wall = first.astimezone(self._zone)
        return second if self._previous_of.get(series) == first and wall.minute == wall.second == 0 else first

    def _meanings(self, text: str) -> tuple[datetime, datetime]:
        """The same moment twice, except in the hour that is repeated when the clocks go back."""
        written = self._dates.read(text)
        if not EARLIEST_YEAR <= written.year <= self._latest.year + 1:
            raise BadCell(f"The year of {quoted(text)} cannot be right. {EXAMPLE}")
        zone = written.tzinfo or self._zone
        earlier, later = (written.replace(tzinfo=zone, fold=fold).astimezone(UTC) for fold in (0, 1))
        if earlier > later:
            raise BadCell(
                f"The clocks of {zone} skipped {quoted(text)}, so the file may keep another time. "
                "Give its zone with --timezone, such as UTC, or correct the row."
            )
        if earlier > self._latest:
            raise BadCell(
                f"{quoted(text)} is in the future. Correct it, or check --timezone and --date-order."
            )
        return earlier, later
