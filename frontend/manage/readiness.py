"""Each gap between something happening and someone knowing of it, with the way to mend it."""

from typing import NamedTuple

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from frontend.manage.pages import link, staffed_home
from frontend.views.live_page import live_page
from wecare.alarms import drills, readiness


class Area(NamedTuple):
    title: StrOrPromise
    when_sound: StrOrPromise
    mend: StrOrPromise
    url_name: str


AREAS = {
    "installation": Area(
        _("Messages"), _("Texts, calls and email are set up."), _("How to set it up"), "home-setup"
    ),
    "residents": Area(
        _("Residents"), _("Each has a wearable and a fall rule."), _("Open residents"), "home-residents"
    ),
    "devices": Area(_("Devices"), _("None is silent or waiting."), _("Open sensors"), "home-sensors"),
    "people": Area(_("People"), _("Everyone who is called can be reached."), _("Open people"), "home-people"),
    "rota": Area(_("Rota"), _("No rule is left with nobody on duty."), _("Open the rota"), "home-rota"),
    "rules": Area(_("Rules"), _("None is broken or snoozed."), _("Open the rules"), "home-rules"),
    "drill": Area(_("Drill"), _("One has been passed lately."), _("Choose a rule to drill"), "home-rules"),
}


@login_required
def page(request: HttpRequest, pk: int) -> HttpResponse:
    home = staffed_home(request, pk)
    gaps = readiness.gaps(home)
    areas = [
        (area, link(area.url_name, pk), [gap.text for gap in gaps if gap.about == about])
        for about, area in AREAS.items()
    ]
    context = {
        "home": home,
        "count": len(gaps),
        "lacking": [(area, url, texts) for area, url, texts in areas if texts],
        "sound": [area for area, _url, texts in areas if not texts],
        "drill": drills.last_passed(home),
    }
    return live_page(request, "manage/readiness.html", context)
