from typing import Any
from zoneinfo import ZoneInfo

from django.core.exceptions import ValidationError
from django.db import models
from phonenumber_field.modelfields import PhoneNumberField

from detection.registry import DEFAULT_DETECTOR
from detection.wearing import AXES, POSITIONS, SENSITIVITIES, Wearing
from wecare.accounts.models import User
from wecare.homes import sensor_kinds, validators
from wecare.homes.scope import Role, Scoped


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
    open_to_residents = True

    name = name_field()

    class Meta:
        ordering = ["name", "pk"]
        constraints = [unique_in_home("name")]

    def __str__(self) -> str:
        return self.name


class Resident(PartOfHome):
    resident_path = "pk"

    slug = models.SlugField()
    name = name_field()

    class Meta:
        ordering = ["name", "pk"]
        constraints = [unique_in_home("slug")]

    def __str__(self) -> str:
        return self.name


class Gateway(PartOfHome):
    slug = models.SlugField()
    token_digest = models.CharField(max_length=64, blank=True, db_index=True, editable=False)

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

    @property
    def is_wearable(self) -> bool:
        return self.kind == sensor_kinds.WEARABLE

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
