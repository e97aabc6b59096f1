from django import forms
from django.utils.translation import gettext_lazy as _

from frontend.manage.fields import MomentField


class AwayForm(forms.Form):
    until = MomentField(
        label=_("Back on"),
        help_text=_("By the home’s clocks. Until then nobody is called about their daily routine."),
    )
