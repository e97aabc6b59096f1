from django import forms
from django.utils.translation import gettext_lazy as _


class AwayForm(forms.Form):
    until = forms.DateTimeField(
        label=_("Back on"),
        help_text=_("By the home’s clocks. Until then nobody is called about their daily routine."),
        widget=forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M"),
    )
