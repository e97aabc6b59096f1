from datetime import timedelta

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from wecare.homes.models import PartOfHome, Resident, Sensor, name_field

CONNECTED_FOR = timedelta(seconds=10)


class Phone(PartOfHome):
    """A browser that shows a resident's page, or their Sensor Logger app. It speaks for nobody else."""

    class Kind(models.TextChoices):
        PAGE = "page"
        SENSOR_LOGGER = "sensor_logger"

    class Motion(models.TextChoices):
        OFF = "off", _("Not set to watch for falls")
        STARTING = "starting", _("Starting to watch for falls")
        ON = "on", _("Watching for falls")
        QUEUED = "queued", _("Not watching for falls: its samples do not get through")
        HIDDEN = "hidden", _("Not watching for falls: the page is hidden or the screen is locked")
        NEEDS_TAP = "needs_tap", _("Not watching for falls: it waits for a tap")
        DENIED = "denied", _("Not watching for falls: the browser was not allowed to")
        INSECURE = "insecure", _("Not watching for falls: that needs HTTPS")
        NO_SENSOR = "no_sensor", _("Not watching for falls: the browser gives no movement")

    resident_path = "resident"

    resident = models.ForeignKey(Resident, models.CASCADE, related_name="phones")
    kind = models.CharField(max_length=20, choices=Kind, default=Kind.PAGE)
    name = name_field()
    digest = models.CharField(max_length=64, unique=True, editable=False)
    paired_at = models.DateTimeField(default=timezone.now)
    wearable = models.OneToOneField(Sensor, models.SET_NULL, null=True, blank=True, related_name="+")
    watch = models.OneToOneField(Sensor, models.SET_NULL, null=True, blank=True, related_name="+")

    heard_at = models.DateTimeField(null=True, blank=True)
    visible = models.BooleanField(default=False)
    audible = models.BooleanField(default=False, help_text="The browser lets the page make a sound.")
    motion = models.CharField(max_length=10, choices=Motion, default=Motion.OFF)
    problem = models.TextField(blank=True, help_text="What was wrong with Sensor Logger's latest push.")

    class Meta:
        ordering = ["kind", "pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["resident"], condition=models.Q(kind="sensor_logger"), name="one_sensor_logger_each"
            )
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def is_open(self) -> bool:
        return self.visible and self.heard_at is not None and timezone.now() - self.heard_at < CONNECTED_FOR

    @property
    def can_ask(self) -> bool:
        """A silent question, in a pocket or across the room, is not worth holding a message for."""
        return self.is_open and self.audible

    @property
    def wearables(self) -> list[Sensor]:
        """Not one that an admin has since given to someone else, or made into something else."""
        both = self.wearable, self.watch
        return [each for each in both if each and each.is_wearable and each.resident_id == self.resident_id]


class PairingLink(models.Model):
    """A resident has one at most, so a new link ends the last."""

    resident = models.OneToOneField(Resident, models.CASCADE, related_name="+")
    name = name_field(help_text="What the phone will be called.")
    digest = models.CharField(max_length=64, unique=True)
    expires_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Pairing link for {self.name}"
