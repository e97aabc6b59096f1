from django.db import models

from wecare.alarms.models import Alarm
from wecare.homes.models import Home, Resident, Sensor
from wecare.homes.scope import Scoped


class EarlyWarning(Scoped):
    """It names its home and resident, so that it outlasts the wearable as its alarm does."""

    class Direction(models.TextChoices):
        FORWARD = "forward"
        BACKWARD = "backward"
        SIDEWAYS = "sideways"

    resident_path = "resident"

    home = models.ForeignKey(Home, models.CASCADE, db_index=False, related_name="warnings")
    resident = models.ForeignKey(Resident, models.SET_NULL, null=True, related_name="warnings")
    sensor = models.ForeignKey(Sensor, models.SET_NULL, null=True, db_index=False, related_name="warnings")
    alarm = models.ForeignKey(
        Alarm, models.CASCADE, null=True, related_name="warnings", help_text="Empty if no fall followed."
    )
    at_us = models.BigIntegerField(help_text="On the wearable's clock, like a fall's peak.")
    occurred_at = models.DateTimeField()
    direction = models.CharField(max_length=10, blank=True, choices=Direction)
    detector = models.CharField(max_length=50, blank=True)
    score = models.FloatField(null=True)

    class Meta:
        ordering = ["at_us", "pk"]
        indexes = [models.Index(fields=["home", "at_us"])]
        constraints = [
            models.UniqueConstraint(
                fields=["sensor", "at_us", "detector", "direction"], name="warning_stored_once"
            )
        ]

    def __str__(self) -> str:
        return f"Warning at {self.occurred_at}"
