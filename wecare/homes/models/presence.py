"""Where residents are."""

from django.db import models

from wecare.homes.models.homes import PartOfHome, Resident, Room, name_field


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
