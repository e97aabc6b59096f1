"""A rule's settings in human units. The fields follow from the rule's own declaration."""

from datetime import time
from typing import Any

import msgspec
from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from frontend.manage.fields import ClockField, DurationField, plain_number
from frontend.manage.rules.rows import RowForm
from wecare.alarms import rules
from wecare.alarms.models import Rule

LABELS = {
    "for_s": _("For at least"),
    "after_s": _("After"),
    "at_least_s": _("Silent for at least"),
    "clear_after_s": _("Counts as over once it has stopped for"),
    "below_c": _("Colder than (°C)"),
    "above_c": _("Warmer than (°C)"),
    "heat_c": _("As hot as (°C)"),
    "rise_c_per_minute": _("Rising in a minute by (°C)"),
    "below_bpm": _("Slower than (beats a minute)"),
    "above_bpm": _("Faster than (beats a minute)"),
    "below_percent": _("Battery below (%)"),
    "day_from": _("The day starts"),
    "day_until": _("The day ends"),
    "night_from": _("The night starts"),
    "night_until": _("The night ends"),
}


class RuleSettingsForm(RowForm):
    def __init__(self, rule: Rule, data: QueryDict | None) -> None:
        values = msgspec.structs.asdict(rules.definition(rule))
        super().__init__("settings", data, {name: plain_number(value) for name, value in values.items()})
        self._template, self._stored = rules.template(rule), set(rule.settings)
        for setting in msgspec.structs.fields(self._template):
            self.fields[setting.name] = _field(setting)

    def clean(self) -> None:
        if self.errors:
            return
        try:
            self._template(**self.cleaned_data)
        except ValueError as error:
            words = (f"“{LABELS[word]}”" if word in LABELS else word for word in str(error).split())
            raise forms.ValidationError(" ".join(words) + ".") from error

    def settings(self) -> dict[str, Any]:
        """What is left at its default is not stored, and so follows a better default."""
        usual = msgspec.structs.asdict(self._template())
        chosen = self.cleaned_data.items()
        return msgspec.to_builtins(
            {name: value for name, value in chosen if name in self._stored or value != usual[name]}
        )


def _field(setting: msgspec.structs.FieldInfo) -> forms.Field:
    label = LABELS.get(setting.name, setting.name.replace("_", " ").capitalize())
    if setting.type is time:
        return ClockField(label=label)
    number: Any = msgspec.inspect.type_info(setting.type)
    if setting.name.endswith("_s"):
        return DurationField(number.ge, number.le, label=label)
    kind = forms.IntegerField if isinstance(number, msgspec.inspect.IntType) else forms.FloatField
    return kind(label=label, min_value=number.ge, max_value=number.le)
