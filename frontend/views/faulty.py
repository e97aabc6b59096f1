from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from frontend.manage.pages import ask_first
from wecare.accounts.authentication import signed_in
from wecare.alarms import snoozing
from wecare.homes.models import Sensor


@login_required
def mark(request: HttpRequest, pk: int) -> HttpResponse:
    sensor = _sensor(request, pk)
    return ask_first(
        request,
        lambda: snoozing.mark_faulty(sensor, by=signed_in(request)),
        title=_("Mark %s as faulty?") % sensor.slug,
        consequences=[
            _("It raises no alarm, whatever it says, until someone ends the mark."),
            _("Meanwhile the overview says so, with your name, and is not green."),
        ],
        submit=_("Mark as faulty"),
        back=reverse("sensor", args=[pk]),
        home=sensor.home,
        section="overview",
    )


@login_required
@require_POST
def unmark(request: HttpRequest, pk: int) -> HttpResponse:
    snoozing.mark_faulty(_sensor(request, pk), by=signed_in(request), is_faulty=False)
    return redirect("sensor", pk)


def _sensor(request: HttpRequest, pk: int) -> Sensor:
    return get_object_or_404(Sensor.objects.answerable_by(signed_in(request)), pk=pk)
