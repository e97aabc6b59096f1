from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.exceptions import BadRequest
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from frontend.plot import plot
from frontend.views.live_page import live_page
from wecare.accounts.authentication import signed_in
from wecare.alarms import lifecycle
from wecare.alarms.models import Alarm
from wecare.cameras.access import cameras_for
from wecare.falls.panel import panel


@login_required
def history(request: HttpRequest) -> HttpResponse:
    alarms = Alarm.objects.visible_to(signed_in(request)).select_related("home", "room")
    page = Paginator(alarms, 25).get_page(request.GET.get("page"))
    return live_page(request, "frontend/history.html", {"page": page})


@login_required
def alarm(request: HttpRequest, pk: int) -> HttpResponse:
    alarm = _visible(request, pk)
    falls = list(alarm.falls.filter(is_echo=False).reverse()[:5]) or list(alarm.falls.all()[:1])
    shown = [
        (fall, plot(fall), [(name, fall.verdicts.get(name)) for name in panel(fall.decider)])
        for fall in falls
    ]
    cameras, other_cameras = cameras_for(alarm, signed_in(request))
    context = {
        "alarm": alarm,
        "falls": shown,
        "verdict_choices": Alarm.Verdict.choices,
        "cameras": cameras,
        "other_cameras": other_cameras,
    }
    return live_page(request, "frontend/alarm.html", context)


@login_required
@require_POST
def acknowledge(request: HttpRequest, pk: int) -> HttpResponse:
    alarm = lifecycle.acknowledge(_visible(request, pk).pk, by=signed_in(request))
    if (member := alarm.acknowledged_by) and member.user_id != request.user.pk:
        messages.info(request, _("%s answered just before you.") % member.name)
    return redirect(alarm)


@login_required
@require_POST
def resolve(request: HttpRequest, pk: int) -> HttpResponse:
    return redirect(lifecycle.resolve(_visible(request, pk).pk, by=signed_in(request)))


@login_required
@require_POST
def give_verdict(request: HttpRequest, pk: int) -> HttpResponse:
    alarm, verdict = _visible(request, pk), request.POST.get("verdict")
    if verdict not in Alarm.Verdict.values:
        raise BadRequest("The verdict must be true or false.")
    return redirect(lifecycle.give_verdict(alarm.pk, Alarm.Verdict(verdict), by=signed_in(request)))


def _visible(request: HttpRequest, pk: int) -> Alarm:
    alarms = Alarm.objects.visible_to(signed_in(request)).select_related("home", "room", "acknowledged_by")
    return get_object_or_404(alarms, pk=pk)
