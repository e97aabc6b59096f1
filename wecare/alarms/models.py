from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from notifications.models import Delivery
from wecare.alarms import steps
from wecare.alarms.kinds import PREDEFINED_CHOICES, Kind, Urgency
from wecare.homes import whereabouts
from wecare.homes.models import Home, Member, PartOfHome, Resident, Room, name_field, unique_in_home
from wecare.runtime.models import Work


class Rule(PartOfHome):
    name = name_field()
    predefined = models.CharField(max_length=30, blank=True, choices=PREDEFINED_CHOICES)
    settings = models.JSONField(default=dict, blank=True, help_text="Where it departs from the defaults.")
    when = models.JSONField(
        null=True, blank=True, help_text="The condition of a rule that is not predefined."
    )
    urgency = models.CharField(max_length=10, blank=True, choices=Urgency, help_text="Empty for the usual.")
    resident = models.ForeignKey(
        Resident,
        models.CASCADE,
        null=True,
        blank=True,
        related_name="rules",
        help_text="Without one, a rule about residents covers every resident.",
    )
    room = models.ForeignKey(
        Room,
        models.CASCADE,
        null=True,
        blank=True,
        related_name="rules",
        help_text="Without one, a rule about rooms covers the whole home.",
    )
    notify = models.JSONField(default=list, blank=True)
    enabled = models.BooleanField(default=True)
    is_default = models.BooleanField(
        default=False, editable=False, help_text="It leaves out what the home's own rules of its kind cover."
    )
    snoozed_until = models.DateTimeField(null=True, blank=True, editable=False)
    snoozed_by = models.CharField(max_length=100, blank=True, editable=False)
    changed_at = models.DateTimeField(auto_now=True)

    class Meta:
        ordering = ["name", "pk"]
        constraints = [unique_in_home("name")]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        from wecare.alarms import rules  # It builds on this module.

        super().clean()
        rules.validate(self)
        steps.check(self.notify, self.home_id)

    @property
    def kind(self) -> str:
        return self.predefined or Kind.CUSTOM.value

    @property
    def pressing(self) -> Urgency:
        """Its own urgency, or else the usual one for its kind."""
        from wecare.alarms import rules

        return Urgency(self.urgency or rules.template(self).urgency)

    @property
    def is_emergency(self) -> bool:
        return self.pressing == Urgency.EMERGENCY

    @property
    def is_snoozed(self) -> bool:
        return self.snoozed_until is not None and self.snoozed_until > timezone.now()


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
    urgency = models.CharField(max_length=10, choices=Urgency, default=Urgency.EMERGENCY)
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
    def is_emergency(self) -> bool:
        return self.urgency == Urgency.EMERGENCY

    @property
    def current_room(self) -> Room | None:
        """Where the resident is now, or else where it happened."""
        return (self.resident and whereabouts.room_of(self.resident)) or self.room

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
        STILL_DOWN = "still_down"
        CLEARED = "cleared"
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


class Watch(Work):
    """What the rules of a home remember. It falls due when time alone can change what one of them says."""

    home = models.OneToOneField(Home, models.CASCADE, primary_key=True, related_name="watch")
    state = models.JSONField(default=dict)

    def __str__(self) -> str:
        return f"Watch on home {self.pk}"


class Backlog(Work):
    """The period from which readings have come late, and that must be searched for emergencies."""

    home = models.OneToOneField(Home, models.CASCADE, primary_key=True, related_name="backlog")
    since = models.DateTimeField(null=True)
    until = models.DateTimeField()

    def __str__(self) -> str:
        return f"Backlog of home {self.pk}"
