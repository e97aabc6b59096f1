from django.db import models

from wecare.homes.models import Home


class Provisioned(models.Model):
    """One row as a home file last left it, by which the next run knows what was edited or removed since.

    It outlasts that row, and so holds digests in place of names, numbers and notes.
    """

    home = models.ForeignKey(
        Home, models.CASCADE, null=True, related_name="+", help_text="Empty if the row is a home itself."
    )
    part = models.CharField(max_length=20)
    row_id = models.BigIntegerField()
    name_digest = models.CharField(max_length=64, help_text="Of the name or slug that it has in the file.")
    value_digests = models.JSONField(default=dict)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["part", "row_id"], name="provisioned_once")]

    def __str__(self) -> str:
        return f"{self.part} {self.row_id}"
