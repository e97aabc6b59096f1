from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import path
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from wecare.accounts.authentication import signed_in
from wecare.demo.simulator import WEARERS
from wecare.homes.models import Sensor


@login_required
@require_POST
def fall(request: HttpRequest, pk: int) -> HttpResponse:
    simulated = Sensor.objects.answerable_by(signed_in(request)).filter(
        home__simulated=True, slug__in=WEARERS
    )
    sensor = get_object_or_404(simulated, pk=pk)
    WEARERS[sensor.slug].trip.set()
    messages.info(
        request,
        _("%s is about to fall. The alarm comes once the detector has seen enough.") % sensor.resident,
    )
    return redirect("overview")


urlpatterns = [path("demo/fall/<int:pk>/", fall, name="demo-fall")]
