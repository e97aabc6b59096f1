from django.db import models
from django_filters import NumberFilter
from django_filters.rest_framework import DjangoFilterBackend, FilterSet


class PlainIdFilterSet(FilterSet):
    """Takes a related object as a number. Checking that it exists would tell of other homes' objects."""

    FILTER_DEFAULTS = FilterSet.FILTER_DEFAULTS | {models.ForeignKey: {"filter_class": NumberFilter}}


class PlainIdFilterBackend(DjangoFilterBackend):
    filterset_base = PlainIdFilterSet
