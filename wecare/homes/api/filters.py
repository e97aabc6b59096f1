from datetime import UTC, datetime
from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django_filters import IsoDateTimeFilter, NumberFilter
from django_filters.rest_framework import DjangoFilterBackend, FilterSet


def _within(lowest: object, highest: object) -> dict[str, object]:
    return {"validators": [MinValueValidator(lowest), MaxValueValidator(highest)]}


class MomentFilter(IsoDateTimeFilter):
    def filter(self, rows: models.QuerySet[Any], value: datetime | None) -> models.QuerySet[Any]:
        return super().filter(rows, value and value.astimezone(UTC))  # PostgreSQL takes offsets below 16 h.


class PlainIdFilterSet(FilterSet):
    """Takes a related object as a number. Checking that it exists would tell of other homes' objects."""

    FILTER_DEFAULTS = FilterSet.FILTER_DEFAULTS | {
        models.ForeignKey: {"filter_class": NumberFilter, "extra": lambda field: _within(0, 10**18)},
        models.DateTimeField: {
            "filter_class": MomentFilter,
            "extra": lambda field: _within(
                datetime(1900, 1, 1, tzinfo=UTC), datetime(9000, 1, 1, tzinfo=UTC)
            ),
        },
    }


class PlainIdFilterBackend(DjangoFilterBackend):
    filterset_base = PlainIdFilterSet
