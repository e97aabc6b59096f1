from functools import cached_property

from django.db import models

from detection.heart.ecg import Ecg
from detection.heart.quality import Quality
from wecare.falls.models import Fall
from wecare.homes.models import Gateway, Sensor
from wecare.homes.scope import Scoped
from wecare.runtime.models import Work
from wecare.telemetry import codec
from wecare.telemetry.times import US_PER_S

QUALITIES = [(quality.value, quality.value) for quality in Quality]


class PackedEcg(models.Model):
    start_us = models.BigIntegerField()
    rate_hz = models.FloatField()
    uv = models.BinaryField()

    class Meta:
        abstract = True

    @cached_property
    def ecg(self) -> Ecg:
        return Ecg(codec.unpack(self.uv, 1, axes=1)[:, 0], self.rate_hz)

    def pack(self, start_us: int, ecg: Ecg) -> None:
        self.start_us, self.rate_hz, self.ecg = start_us, ecg.rate_hz, ecg
        self.uv = codec.pack(ecg.uv[:, None], 1)


class Lead(models.Model):
    """A wearable that sends ECG, and how far that has come."""

    sensor = models.OneToOneField(Sensor, models.CASCADE, primary_key=True, related_name="lead")
    heart_rate = models.OneToOneField(
        Sensor, models.SET_NULL, null=True, related_name="measured_by", help_text="It gets the readings."
    )
    gateway = models.ForeignKey(Gateway, models.SET_NULL, null=True, related_name="+")
    until_us = models.BigIntegerField(help_text="Nothing later is stored.")
    present_us = models.BigIntegerField(help_text="Where the stream stands now. A backlog does not move it.")
    heard_at = models.DateTimeField(help_text="When it last moved.")
    rewinds = models.PositiveIntegerField(default=0, help_text="How often its clock has jumped back.")

    def __str__(self) -> str:
        return f"Lead of sensor {self.pk}"


class EcgChunk(PackedEcg):
    LONGEST_S = 30  # A bound on the length lets one index find every chunk that overlaps a period.

    sensor = models.ForeignKey(Sensor, models.CASCADE, db_index=False, related_name="ecg_chunks")
    end_us = models.BigIntegerField()
    rewinds = models.PositiveIntegerField(help_text="The lead's count when this arrived.")
    arrived_at = models.DateTimeField()

    class Meta:
        indexes = [models.Index(fields=["sensor", "start_us"])]

    def __str__(self) -> str:
        return f"ECG chunk {self.pk}"


class Segment(Scoped, Work):
    """Ten seconds of a wearable's clock. It falls due whenever ECG arrives that bears on it."""

    home_path = "sensor__home"
    resident_path = "sensor__resident"

    sensor = models.ForeignKey(Sensor, models.CASCADE, db_index=False, related_name="segments")
    start_us = models.BigIntegerField()
    rewinds = models.PositiveIntegerField()
    is_backlog = models.BooleanField(default=False, help_text="Its stream was well past it when it arrived.")
    at = models.DateTimeField(null=True, help_text="When it ended. Empty until it has been measured.")
    quality = models.CharField(max_length=5, choices=QUALITIES)
    bpm = models.PositiveSmallIntegerField(null=True, help_text="Only where the quality is good.")

    class Meta:
        indexes = [models.Index(fields=["sensor", "at"])]
        constraints = [
            models.UniqueConstraint(fields=["sensor", "start_us", "rewinds"], name="segment_stored_once")
        ]

    def __str__(self) -> str:
        return f"Segment {self.pk}"


class Strip(Scoped, PackedEcg):
    """A copy of the ECG around a fall, which stays with its alarm."""

    home_path = "fall__alarm__home"
    resident_path = "fall__alarm__resident"

    fall = models.OneToOneField(Fall, models.CASCADE, related_name="strip")
    bpm_before = models.PositiveSmallIntegerField(null=True, help_text="Empty where the signal was poor.")
    bpm_after = models.PositiveSmallIntegerField(null=True, help_text="Empty where the signal was poor.")

    def __str__(self) -> str:
        return f"Strip of fall {self.fall_id}"

    @property
    def starts_s(self) -> float:
        """The time of the first sample, counted from the impact."""
        return (self.start_us - self.fall.peak_us) / US_PER_S
