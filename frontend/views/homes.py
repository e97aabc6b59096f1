from datetime import timedelta

from django.contrib.auth.decorators import login_required
from django.core.exceptions import BadRequest, ValidationError
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from frontend.forms.homes import AdoptionForm, AwayForm
from frontend.views.form_page import form_page, posted
from frontend.views.live_page import live_page
from wecare.accounts.authentication import signed_in
from wecare.alarms import layouts, rules, snoozing
from wecare.alarms.models import Rule
from wecare.homes import adoption, whereabouts
from wecare.homes.models import Home, NewSensor, Resident, Sensor


@login_required
def home(request: HttpRequest, pk: int) -> HttpResponse:
    user = signed_in(request)
    home = get_object_or_404(Home.objects.visible_to(user), pk=pk)
    residents = list(Resident.objects.visible_to(user).filter(home=home))
    places, layout = whereabouts.of(residents), layouts.of(home)
    sensors = Sensor.objects.visible_to(user).filter(home=home).select_related("feed", "room", "resident")
    context = {
        "home": home,
        "is_admin": Home.objects.managed_by(user).filter(pk=pk).exists(),
        "residents": [(resident, places[resident.pk]) for resident in residents],
        "sensors": sensors.order_by("room__name", "slug"),
        "new_sensors": NewSensor.objects.visible_to(user).filter(home=home),
        "cameras": home.cameras.select_related("room"),
        "rules": [
            (
                rule,
                rules.sentence(rule, layout),
                rules.problem(rule, layout),
                rules.template(rule).longest_snooze,
            )
            for rule in Rule.objects.visible_to(user).filter(home=home).select_related("room", "resident")
        ],
    }
    return live_page(request, "frontend/home.html", context)


@login_required
def sensor(request: HttpRequest, pk: int) -> HttpResponse:
    sensor = get_object_or_404(Sensor.objects.visible_to(signed_in(request)), pk=pk)
    page = Paginator(sensor.readings.order_by("-at", "-pk"), 50).get_page(request.GET.get("page"))
    return live_page(request, "frontend/sensor.html", {"sensor": sensor, "page": page})


@login_required
def adopt(request: HttpRequest, pk: int) -> HttpResponse:
    new = get_object_or_404(NewSensor.objects.managed_by(signed_in(request)), pk=pk)
    form = AdoptionForm(new, posted(request))
    return form_page(
        request,
        form,
        lambda: adoption.adopt(new, **{name: value for name, value in form.cleaned_data.items() if value}),
        back=reverse("home", args=[new.home_id]),
        title=_("Adopt %s") % (new.device or new.slug),
        submit=_("Adopt"),
    )


@login_required
def away(request: HttpRequest, pk: int) -> HttpResponse:
    user = signed_in(request)
    resident = get_object_or_404(Resident.objects.answerable_by(user), pk=pk)
    form, member = AwayForm(posted(request)), user.memberships.get(home=resident.home_id)
    with timezone.override(resident.home.zone):
        return form_page(
            request,
            form,
            lambda: whereabouts.go_away(resident, form.cleaned_data["until"], by=member),
            back=reverse("home", args=[resident.home_id]),
            title=_("%s is going away") % resident.name,
            submit=_("Start away mode"),
        )


@login_required
@require_POST
def come_back(request: HttpRequest, pk: int) -> HttpResponse:
    resident = get_object_or_404(Resident.objects.answerable_by(signed_in(request)), pk=pk)
    whereabouts.come_back(resident)
    return redirect("home", resident.home_id)


@login_required
@require_POST
def snooze(request: HttpRequest, pk: int) -> HttpResponse:
    rule = get_object_or_404(Rule.objects.answerable_by(signed_in(request)), pk=pk)
    try:
        snoozing.snooze(rule, timedelta(hours=abs(int(request.POST.get("hours", "")))), by=signed_in(request))
    except (ValueError, OverflowError, ValidationError) as error:
        raise BadRequest("This rule cannot be snoozed for that many hours.") from error
    return redirect("home", rule.home_id)
