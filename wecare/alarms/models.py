from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from notifications.models import Delivery
from wecare.alarms import steps
from wecare.homes.models import Member, PartOfHome, Resident, Room, name_field, unique_in_home
from wecare.runtime.models import Work


class Kind(models.TextChoices):
    FALL = "fall", _("Fall")
    FIRE = "fire", _("Fire")


class Rule(PartOfHome):
    name = name_field()
    predefined = models.CharField(max_length=30, choices=Kind)
    resident = models.ForeignKey(
        Resident,
        models.CASCADE,
        null=True,
        blank=True,
        related_name="rules",
        help_text="Without one, a fall rule covers every resident.",
    )
    room = models.ForeignKey(
        Room,
        models.CASCADE,
        null=True,
        blank=True,
        related_name="rules",
        help_text="Without one, a fire rule covers the whole home.",
    )
    notify = models.JSONField(default=list, blank=True)

    class Meta:
        ordering = ["name", "pk"]
        constraints = [unique_in_home("name")]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        super().clean()
        other = "room" if self.predefined == Kind.FALL else "resident"
        if getattr(self, other):
            raise ValidationError({other: f"A {self.predefined} rule does not take a {other}."})
        steps.check(self.notify, self.home_id)


class Alarm(PartOfHome, Work):
    """It falls due for its next step while it is open, and for expiry while it is acknowledged."""

    class State(models.TextChoices):
        OPEN = "open", _("Needs an answer")
        ACKNOWLEDGED = "acknowledged", _("Someone is going")
        RESOLVED = "resolved", _("Resolved")

    class Verdict(models.TextChoices):
        REAL = "true", _("Real")
        FALSE = "false", _("False alarm")

    resident_path = "resident"

    kind = models.CharField(max_length=30, choices=Kind)
    subject = models.CharField(max_length=64, help_text="What it is about, such as resident/7.")
    title = models.CharField(max_length=255, help_text="Who and what, as they were called at the time.")
    resident = models.ForeignKey(Resident, models.SET_NULL, null=True, blank=True, related_name="alarms")
    room = models.ForeignKey(Room, models.SET_NULL, null=True, blank=True, related_name="alarms")
    state = models.CharField(max_length=12, choices=State, default=State.OPEN)
    verdict = models.CharField(max_length=5, choices=Verdict, blank=True)

    occurred_at = models.DateTimeField()
    last_occurred_at = models.DateTimeField(help_text="Of the latest event that has joined it.")
    raised_at = models.DateTimeField(default=timezone.now)
    acknowledged_at = models.DateTimeField(null=True, blank=True)
    acknowledged_by = models.ForeignKey(Member, models.SET_NULL, null=True, blank=True, related_name="+")
    resolved_at = models.DateTimeField(null=True, blank=True)

    plan = models.JSONField(default=list, help_text="The rules' steps, copied when it opened.")
    next_step = models.PositiveSmallIntegerField(default=0)
    last_calls = models.JSONField(default=list, help_text="The ids of the latest step's deliveries.")

    class Meta:
        ordering = ["-raised_at", "-pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["home", "kind", "subject"],
                condition=~models.Q(state="resolved"),
                name="one_unresolved_alarm_per_subject",
            )
        ]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("alarm", args=[self.pk])

    @property
    def url(self) -> str:
        return settings.PUBLIC_URL + self.get_absolute_url()

    @property
    def place(self) -> str:
        room = self.room.name if self.room else ""
        return ", ".join(filter(None, [room, self.home.name, self.home.address]))

    @property
    def topic(self) -> str:
        return f"alarm/{self.pk}"

    @property
    def deliveries(self) -> models.QuerySet[Delivery]:
        return Delivery.objects.filter(topic=self.topic)


class TimelineEntry(models.Model):
    class Event(models.TextChoices):
        RAISED = "raised"
        REPEATED = "repeated"
        GOT_UP = "got_up"
        SENT = "sent"
        NOT_SENT = "not_sent"
        ACKNOWLEDGED = "acknowledged"
        EXPIRED = "expired"
        RESOLVED = "resolved"
        JUDGED = "judged"

    alarm = models.ForeignKey(Alarm, models.CASCADE, related_name="timeline")
    at = models.DateTimeField(default=timezone.now)
    event = models.CharField(max_length=20, choices=Event)
    text = models.TextField()

    class Meta:
        ordering = ["pk"]
        verbose_name_plural = "timeline entries"

    def __str__(self) -> str:
        return self.text
