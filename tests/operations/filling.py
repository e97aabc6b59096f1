"""A row in every table, made from the models themselves, so that a new table is tested too."""

from datetime import UTC, datetime, time
from graphlib import TopologicalSorter
from itertools import count
from uuid import UUID

from django.apps import apps
from django.db import models
from phonenumber_field.modelfields import PhoneNumberField

MODELS = apps.get_models(include_auto_created=True)
AWKWARD = "Zoë\t\\N '%s\"\n🙂"
_numbers = count(1)


def links(model):
    return [field for field in model._meta.concrete_fields if field.is_relation]


def fill(**given):
    """Returns the row of each model. `given` has values by "Model.field"."""
    parents = {model: {link.related_model for link in links(model)} - {model} for model in MODELS}
    rows = {}
    for model in TopologicalSorter(parents).static_order():
        fields = [field for field in model._meta.concrete_fields if field is not model._meta.auto_field]
        values = {
            field.name: given.get(f"{model.__name__}.{field.name}", _value(field, rows)) for field in fields
        }
        [rows[model]] = model._base_manager.bulk_create([model(**values)])
    return rows


def contents():
    """Everything that is stored, by table."""
    return {
        model._meta.label: sorted(
            repr([_plain(value) for value in row]) for row in model._base_manager.values_list()
        )
        for model in MODELS
    }


def _plain(value):
    if isinstance(value, dict):
        return sorted(value.items())  # PostgreSQL keeps no order.
    return bytes(value) if isinstance(value, memoryview) else value


def _value(field, rows):
    number = next(_numbers)
    if field.is_relation:
        return rows.get(field.related_model)
    if field.choices:
        return field.flatchoices[0][0]
    by_kind = {
        PhoneNumberField: "+12025550123",
        models.CharField: f"{number}{AWKWARD}"[: field.max_length],
        models.TextField: AWKWARD,
        models.BinaryField: bytes(range(256)),
        models.BooleanField: True,
        models.BigIntegerField: 2**53 + number,
        models.IntegerField: number,
        models.FloatField: 0.1 + 0.2,
        models.DateTimeField: datetime(2001, 2, 3, 4, 5, 6, number, UTC),
        models.TimeField: time(21, 30, 0, number),
        models.UUIDField: UUID(int=number),
        models.JSONField: {"text": AWKWARD, "nothing": None, "numbers": [2**70, 0.1]},
    }
    return next(value for kind, value in by_kind.items() if isinstance(field, kind))
