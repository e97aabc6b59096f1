from datetime import date
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.validators import MinValueValidator
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from wecare.reports.period import Period

USUAL_DAYS, MOST_DAYS = 30, 366
EARLIEST = date(2000, 1, 1)
SHORTCUTS = {7: _("7 days"), USUAL_DAYS: _("30 days"), 90: _("90 days"), 365: _("Year")}


def day_field(label: Any) -> forms.DateField:
    return forms.DateField(
        label=label,
        validators=[MinValueValidator(EARLIEST, _("Choose a day in this century."))],
        widget=forms.DateInput({"type": "date"}, format="%Y-%m-%d"),
    )


def query_for(period: Period) -> str:
    return f"first={period.first}&last={period.last}"


class PeriodForm(forms.Form):
    first = day_field(_("From"))
    last = day_field(_("To"))

    def __init__(self, query: QueryDict, today: date) -> None:
        self.today, self.usual = today, Period.ending(today, USUAL_DAYS)
        super().__init__(query if "first" in query or "last" in query else None, initial=vars(self.usual))

    def clean(self) -> None:
        if self.errors:
            return
        if self.cleaned_data["first"] > self.today:
            raise ValidationError({"first": _("That day has not come yet.")})
        if self._asked.days < 1:
            raise ValidationError({"last": _("The last day cannot be before the first.")})
        if self._asked.days > MOST_DAYS:
            raise ValidationError({"first": _("A report covers a year at most.")})

    @property
    def period(self) -> Period:
        """What was asked for, up to today. Failing that, the usual."""
        return self._asked if self.is_valid() else self.usual

    def shortcuts(self) -> list[tuple[Any, str, bool]]:
        """Each with its label, its query, and whether it is the one that is shown."""
        periods = {label: Period.ending(self.today, days) for days, label in SHORTCUTS.items()}
        return [(label, query_for(period), period == self.period) for label, period in periods.items()]

    @property
    def _asked(self) -> Period:
        return Period(self.cleaned_data["first"], min(self.cleaned_data["last"], self.today))
