from datetime import UTC, date, datetime, timedelta

from wecare.alarms.models import Alarm
from wecare.falls.models import Fall, MissedFall
from wecare.homes.models import Resident, Sensor
from wecare.reports.period import Period
from wecare.reports.report import Report
from wecare.telemetry.models import Minute

JUNE = Period(date(2026, 6, 1), date(2026, 6, 30))
NOON = datetime(2026, 6, 10, 12, tzinfo=UTC)


class Past:
    """Writes a household's June."""

    def __init__(self, household):
        self.household = household

    def report(self, period=JUNE, resident=None, user=None):
        return Report(user or self.household.carer, period, [self.household.home], resident)

    def alarm(self, kind="fall", at=NOON, answered_s=None, resolved_s=600, **fields):
        fields = {
            "resident": self.household.resident,
            "title": "Ada may have fallen",
            "raised_at": at,
        } | fields
        if resolved_s is not None:
            fields |= {
                "state": "resolved",
                "resolved_at": fields["raised_at"] + timedelta(seconds=resolved_s),
            }
        alarm = Alarm.objects.create(
            home=self.household.home, kind=kind, occurred_at=at, last_occurred_at=at, **fields
        )
        if answered_s is not None:
            alarm.timeline.create(event="acknowledged", at=alarm.raised_at + timedelta(seconds=answered_s))
        return alarm

    def fall(self, alarm, got_up_after_s, later_s=0, **fields):
        signal = {
            "start_us": 0,
            "rate_hz": 50,
            "acc": b"",
            "peak_us": 0,
            "peak_g": 4,
            "sensor": self.household.belt,
        }
        at = alarm.occurred_at + timedelta(seconds=later_s)
        return Fall.objects.create(
            alarm=alarm, occurred_at=at, got_up_after_s=got_up_after_s, **signal | fields
        )

    def missed_fall(self, at=NOON):
        MissedFall.objects.create(resident=self.household.resident, occurred_at=at, reported_by="Carer")

    def sends(self, sensor, minutes, since=NOON):
        times = [since + timedelta(minutes=minute) for minute in range(minutes)]
        Minute.objects.bulk_create(
            Minute(sensor=sensor, at=at, number=at.timestamp() // 60, low_mg=[], high_mg=[], heard_at=at)
            for at in times
        )

    def resident(self, name):
        return Resident.objects.create(home=self.household.home, slug=name.lower(), name=name)

    def wearable(self, slug, resident):
        return Sensor.objects.create(
            home=resident.home, slug=slug, kind="wearable", resident=resident, position="wrist"
        )

    def a_bit_of_everything(self):
        self.fall(self.alarm(answered_s=30, verdict="true"), 90)
        self.fall(self.alarm(answered_s=50, verdict="false"), 2)
        self.fall(self.alarm(resolved_s=None), None)
        self.alarm("too_cold", resident=None, urgency="warning", title="The kitchen is cold")
        self.missed_fall()
        self.sends(self.household.belt, 90)
