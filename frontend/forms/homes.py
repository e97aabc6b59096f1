from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from detection.wearing import POSITIONS
from wecare.homes import sensor_kinds
from wecare.homes.models import NewSensor, Resident, Room


class AdoptionForm(forms.Form):
    kind = forms.ChoiceField(label=_("What is it?"), choices=[("", "—"), *sensor_kinds.LABELS.items()])
    room = forms.ModelChoiceField(Room.objects.none(), label=_("Which room is it in?"), required=False)
    resident = forms.ModelChoiceField(Resident.objects.none(), label=_("Who carries it?"), required=False)
    position = forms.ChoiceField(
        label=_("Where is it worn?"),
        choices=[("", "—"), *((each, each) for each in POSITIONS)],
        required=False,
    )
    leads_outside = forms.BooleanField(label=_("It is at a door that leads outside"), required=False)

    def __init__(self, new: NewSensor, data: Any) -> None:
        super().__init__(data, initial={"kind": new.kind})
        for name, rows in ("room", new.home.rooms), ("resident", new.home.residents):
            self.fields[name].queryset = rows.all()  # type: ignore[attr-defined]
        kinds = set(new.home.newsensors.filter(device=new.device).values_list("kind", flat=True))
        kinds = kinds if new.device else {new.kind}
        if not kinds & {"", sensor_kinds.WEARABLE}:
            del self.fields["position"]
        if not kinds & {"", "contact", "reader"}:
            del self.fields["leads_outside"]


class AwayForm(forms.Form):
    until = forms.DateTimeField(
        label=_("Back on"),
        help_text=_("By the home’s clocks. Until then nobody is called about their daily routine."),
        widget=forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M"),
    )
