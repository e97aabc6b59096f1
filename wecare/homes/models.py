import re
from datetime import time
from typing import Any
from zoneinfo import ZoneInfo

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.timezone import now
from phonenumber_field.modelfields import PhoneNumberField

from detection.registry import DEFAULT_DETECTOR
from detection.wearing import AXES, POSITIONS, SENSITIVITIES, Wearing
from wecare.accounts.models import User
from wecare.homes import sensor_kinds, validators
from wecare.homes.scope import Role, Scoped

BATHROOM_NAME = re.compile(r"bath|toilet|shower|en.?suite|\b(wc|loo)\b", re.IGNORECASE)
OUTSIDE_DOOR_SLUG = re.compile(r"(front|back|garden|patio|street|outside|entrance)[-_]?door|entrance", re.I)


def name_field(**options: Any) -> "models.CharField[str, str]":
    return models.CharField(max_length=100, validators=[validators.one_line], **options)


def unique_in_home(field: str) -> models.UniqueConstraint:
    return models.UniqueConstraint(fields=["home", field], name=f"%(class)s_{field}_unique_in_home")


class Home(Scoped):
    home_path = "pk"
    open_to_residents = True

    slug = models.SlugField(unique=True)
    name = name_field()
    timezone = models.CharField(max_length=64, default="UTC", validators=[validators.time_zone])
    address = models.CharField(max_length=200, blank=True, validators=[validators.one_line])
    simulated = models.BooleanField(default=False, editable=False)
    latitude = models.FloatField(null=True, blank=True, validators=validators.within(-90, 90))
    longitude = models.FloatField(null=True, blank=True, validators=validators.within(-180, 180))
    quiet_from = models.TimeField(default=time(21), help_text="What can wait is not sent from then on.")
    quiet_until = models.TimeField(default=time(8), help_text="The same as the start for no quiet hours.")
    default_rules = models.BooleanField(default=True, help_text="Add the rules that fit its sensors.")
    rules_given = models.JSONField(
        default=list, blank=True, editable=False, help_text="So that one that was deleted stays deleted."
    )

    class Meta:
        ordering = ["name", "pk"]

    def __str__(self) -> str:
        return self.name

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)


class PartOfHome(Scoped):
    home = models.ForeignKey(Home, models.CASCADE, related_name="%(class)ss")

    class Meta:
        abstract = True

    def clean(self) -> None:
        """Nothing points into another home."""
        for field in self._meta.fields:
            other = getattr(self, field.name, None) if field.is_relation else None
            if isinstance(other, PartOfHome) and other.home_id != self.home_id:
                raise ValidationError({field.name: f"This {field.name} belongs to another home."})


class Room(PartOfHome):
    class Use(models.TextChoices):
        BEDROOM = "bedroom"
        BATHROOM = "bathroom"
        OTHER = "other"

    open_to_residents = True

    name = name_field()
    use = models.CharField(max_length=10, blank=True, choices=Use, help_text="Empty to go by its name.")

    class Meta:
        ordering = ["name", "pk"]
        constraints = [unique_in_home("name")]

    def __str__(self) -> str:
        return self.name

    @property
    def is_bathroom(self) -> bool:
        return self.use == self.Use.BATHROOM if self.use else bool(BATHROOM_NAME.search(self.name))

    @property
    def is_bedroom(self) -> bool:
        return self.use == self.Use.BEDROOM if self.use else "bedroom" in self.name.lower()


class Resident(PartOfHome):
    resident_path = "pk"

    slug = models.SlugField()
    name = name_field()
    care_notes = models.TextField(
        max_length=2000, blank=True, help_text="What someone who comes to help should know."
    )
    check_in_s = models.PositiveSmallIntegerField(
        default=60,
        validators=validators.within(0, 300),
        help_text="How long messages about a fall wait for the answer on their own page. 0 for not at all.",
    )

    class Meta:
        ordering = ["name", "pk"]
        constraints = [unique_in_home("slug")]

    def __str__(self) -> str:
        return self.name


class Gateway(PartOfHome):
    slug = models.SlugField()
    token_digest = models.CharField(max_length=64, blank=True, db_index=True, editable=False)
    heard_at = models.DateTimeField(null=True, blank=True, editable=False)
    has_heartbeat = models.BooleanField(
        default=False, editable=False, help_text="It reports also when it has no data, so it is missed soon."
    )

    class Meta:
        ordering = ["slug", "pk"]
        constraints = [unique_in_home("slug")]

    def __str__(self) -> str:
        return self.slug

    @property
    def revoked(self) -> bool:
        return not self.token_digest


class Sensor(PartOfHome):
    resident_path = "resident"

    slug = models.SlugField()
    kind = models.CharField(max_length=20, choices=sensor_kinds.CHOICES)
    room = models.ForeignKey(Room, models.SET_NULL, null=True, blank=True, related_name="sensors")
    resident = models.ForeignKey(Resident, models.SET_NULL, null=True, blank=True, related_name="sensors")
    position = models.CharField(
        max_length=10,
        blank=True,
        choices=[(name, name) for name in POSITIONS],
        help_text="Where a wearable is worn.",
    )
    up_axis = models.CharField(
        max_length=2,
        blank=True,
        choices=[(name, name) for name in AXES],
        help_text="The axis that reads +1 g when the wearer is upright, if it is known.",
    )
    detector = models.CharField(
        max_length=40,
        blank=True,
        validators=[validators.detector],
        help_text="The detector that decides for this wearable. Empty for the default.",
    )
    sensitivity = models.CharField(
        max_length=10,
        blank=True,
        choices=[(name, name) for name in SENSITIVITIES],
        help_text="How readily the default detector reports a fall. Empty for standard.",
    )
    device = models.SlugField(blank=True, db_index=False, help_text="Shared by the sensors in one housing.")
    leads_outside = models.BooleanField(
        null=True, blank=True, help_text="For a contact or a reader at a door. Empty to go by its slug."
    )
    shows_activity = models.BooleanField(
        null=True,
        blank=True,
        help_text="Whether it proves that someone is up and about. Empty to go by its kind and room.",
    )
    silent_after_s = models.PositiveIntegerField(
        null=True,
        blank=True,
        validators=validators.within(60, 366 * 86_400),
        help_text="How long its last value is trusted. Empty for what is usual for its kind.",
    )

    class Meta:
        ordering = ["slug", "pk"]
        constraints = [unique_in_home("slug")]

    def __str__(self) -> str:
        return self.slug

    def clean(self) -> None:
        super().clean()
        if self.is_wearable and not self.position:
            raise ValidationError({"position": f"Say where it is worn: {', '.join(POSITIONS)}."})
        for field in ("position", "up_axis", "detector", "sensitivity"):
            if getattr(self, field) and not self.is_wearable:
                raise ValidationError({field: "Only a wearable has this."})
        if self.leads_outside and self.kind not in ("contact", "reader"):
            raise ValidationError({"leads_outside": "Only a contact or a reader can be at a door."})
        if self.shows_activity and self.kind not in ("motion", "contact", "bed", sensor_kinds.WEARABLE):
            raise ValidationError({"shows_activity": "Only motion, contact, bed and wearable sensors can."})
        if self.kind == sensor_kinds.TAG and not self.resident_id:
            raise ValidationError({"resident": "Say who carries this tag."})

    @property
    def is_wearable(self) -> bool:
        return self.kind == sensor_kinds.WEARABLE

    @property
    def is_at_outside_door(self) -> bool:
        if self.leads_outside is not None:
            return self.leads_outside
        return self.kind == "contact" and bool(OUTSIDE_DOOR_SLUG.search(self.slug))

    @property
    def counts_as_activity(self) -> bool:
        """Someone who cannot get up may still toss in bed, or move a wearable."""
        if self.shows_activity is not None:
            return self.shows_activity
        if self.kind == "motion":
            return not (self.room and self.room.is_bedroom)
        return self.kind in ("contact", "bed")

    @property
    def trusted_for_s(self) -> int:
        reading = sensor_kinds.READINGS.get(self.kind)
        usual_s = reading.silent_after_s if reading else sensor_kinds.WEARABLE_SILENT_AFTER_S
        return self.silent_after_s or usual_s

    @property
    def is_fresh(self) -> bool:
        heard_at = self.feed.heard_at if hasattr(self, "feed") else None
        return heard_at is not None and (now() - heard_at).total_seconds() < self.trusted_for_s

    @property
    def unit(self) -> str:
        return getattr(sensor_kinds.READINGS.get(self.kind), "unit", "")

    @property
    def wearing(self) -> Wearing:
        return Wearing.of(self.position or "waist", self.up_axis or None, self.sensitivity or "standard")

    @property
    def deciding_detector(self) -> str:
        return self.detector or DEFAULT_DETECTOR


class Member(PartOfHome):
    """A user as one home knows them.

    The name and number are kept here, so that no home's admin can read or redirect another's.
    """

    user = models.ForeignKey(User, models.CASCADE, related_name="memberships")
    name = name_field()
    role = models.CharField(max_length=10, choices=Role)
    phone = PhoneNumberField(blank=True)
    resident = models.ForeignKey(
        Resident,
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="members",
        help_text="Who a member with the role of resident is.",
    )

    class Meta:
        ordering = ["name", "pk"]
        constraints = [unique_in_home("user")]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        super().clean()
        if self.resident_id and self.role != Role.RESIDENT:
            raise ValidationError({"resident": "Only a member with the role of resident has this."})


class NewSensor(PartOfHome):
    """A sensor that a gateway has reported, and that waits for an admin to adopt it."""

    slug = models.SlugField(db_index=False)
    kind = models.CharField(max_length=20, blank=True, choices=sensor_kinds.CHOICES)
    device = models.SlugField(blank=True, db_index=False)
    value = models.FloatField(null=True)
    first_heard_at = models.DateTimeField(auto_now_add=True)
    heard_at = models.DateTimeField()

    class Meta:
        ordering = ["device", "slug", "pk"]
        constraints = [unique_in_home("slug")]

    def __str__(self) -> str:
        return self.slug


class Outage(models.Model):
    """A time in which a gateway was missed. It is written when the gateway is back."""

    gateway = models.ForeignKey(Gateway, models.CASCADE, related_name="outages")
    since = models.DateTimeField()
    until = models.DateTimeField()

    class Meta:
        ordering = ["since"]

    def __str__(self) -> str:
        return f"Outage since {self.since}"


class Place(models.TextChoices):
    HOME = "home"
    OUT = "out"
    AWAY = "away"
    UNKNOWN = "unknown"


class Stay(PartOfHome):
    """Where the sensors placed a resident, for how long."""

    resident_path = "resident"

    resident = models.ForeignKey(Resident, models.CASCADE, db_index=False, related_name="stays")
    place = models.CharField(max_length=10, choices=Place)
    room = models.ForeignKey(Room, models.SET_NULL, null=True, blank=True, related_name="stays")
    since = models.DateTimeField()
    until = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-since", "-pk"]
        indexes = [models.Index(fields=["resident", "since"])]
        constraints = [
            models.UniqueConstraint(
                fields=["resident"], condition=models.Q(until=None), name="one_place_at_a_time"
            )
        ]

    def __str__(self) -> str:
        return f"{self.place} since {self.since}"


class Absence(PartOfHome):
    """Away mode: a time in which nobody expects the resident's usual day."""

    resident_path = "resident"

    resident = models.ForeignKey(Resident, models.CASCADE, related_name="absences")
    since = models.DateTimeField()
    until = models.DateTimeField()
    set_by = name_field()

    class Meta:
        ordering = ["since", "pk"]

    def __str__(self) -> str:
        return f"Away until {self.until}"
