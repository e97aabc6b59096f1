from django.db import models
from django.urls import reverse
from django.utils import timezone

from wecare.falls.models import Hold, Window
from wecare.homes.models import PartOfHome, Resident, Sensor
from wecare.homes.scope import Scoped
from wecare.learning.scripts import SCRIPTS, Script
from wecare.runtime.models import Work
from wecare.telemetry.models import PackedSamples


class Recording(PartOfHome):
    """One run through a script. Discarding it deletes it."""

    hold = models.OneToOneField(Hold, models.SET_NULL, null=True, related_name="recording")
    script_name = models.CharField(max_length=30)
    resident = models.ForeignKey(
        Resident, models.CASCADE, null=True, related_name="recordings", help_text="Empty for a volunteer."
    )
    volunteer = models.CharField(max_length=100, blank=True, help_text="Only to tell volunteers apart.")
    position = models.CharField(max_length=10)
    up_axis = models.CharField(max_length=2, blank=True)
    started_at = models.DateTimeField()
    started_by = models.CharField(max_length=100)
    kept = models.BooleanField(default=False)

    class Meta:
        ordering = ["-started_at", "-pk"]

    def __str__(self) -> str:
        return str(self.script.title)

    def get_absolute_url(self) -> str:
        return reverse("recording", args=[self.pk])

    @property
    def script(self) -> Script:
        return SCRIPTS[self.script_name]

    @property
    def wearer(self) -> str:
        return self.resident.name if self.resident else self.volunteer

    @property
    def is_running(self) -> bool:
        return bool(self.hold and self.hold.ends_at > timezone.now())


class Clip(PackedSamples):
    """A copy of the signal of one step of a kept recording."""

    recording = models.ForeignKey(Recording, models.CASCADE, related_name="clips")
    step = models.PositiveSmallIntegerField()
    activity = models.CharField(max_length=30)
    label = models.CharField(max_length=10)
    direction = models.CharField(max_length=10, blank=True)
    impact_row = models.PositiveIntegerField(null=True)

    class Meta:
        ordering = ["recording", "step"]

    def __str__(self) -> str:
        return self.activity


class Shadow(PartOfHome):
    """A detector that judges a home's windows beside those that decide, and raises nothing."""

    detector = models.CharField(max_length=40)
    started_at = models.DateTimeField()
    started_by = models.CharField(max_length=100)
    ended_at = models.DateTimeField(null=True)
    windows = models.PositiveBigIntegerField(default=0, help_text="How many it has judged.")
    failure = models.TextField(blank=True, help_text="Why it ended, if not because an admin ended it.")

    class Meta:
        ordering = ["-started_at", "-pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["home"], condition=models.Q(ended_at=None), name="one_running_shadow_per_home"
            )
        ]

    def __str__(self) -> str:
        return self.detector

    def get_absolute_url(self) -> str:
        return reverse("shadow", args=[self.pk])


class Opinion(Scoped, Work):
    """A shadow's on one window. It is kept only if the shadow or the deciding detector saw a fall."""

    home_path = "shadow__home"

    shadow = models.ForeignKey(Shadow, models.CASCADE, related_name="opinions")
    window = models.ForeignKey(Window, models.SET_NULL, null=True, related_name="+")
    sensor = models.ForeignKey(Sensor, models.CASCADE, related_name="+")
    resident = models.ForeignKey(Resident, models.CASCADE, null=True, related_name="+")
    alarm = models.ForeignKey("alarms.Alarm", models.CASCADE, null=True, related_name="+")
    occurred_at = models.DateTimeField()
    is_fall = models.BooleanField(null=True, help_text="Empty until it is judged.")
    evidence = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"Opinion on {self.occurred_at}"
