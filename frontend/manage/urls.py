from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path


def _soon(request: HttpRequest, pk: int = 0) -> HttpResponse:
    return redirect("overview")


urlpatterns = [
    path("setup/", _soon, name="setup"),
    path("settings/", _soon, name="settings"),
    path("homes/<int:pk>/settings/", _soon, name="home-settings"),
    path("homes/<int:pk>/rules/", _soon, name="home-rules"),
    path("homes/<int:pk>/readiness/", _soon, name="home-readiness"),
    path("homes/<int:pk>/rota/", _soon, name="home-rota"),
    path("residents/<int:pk>/edit/", _soon, name="resident-edit"),
    path("sensors/<int:pk>/edit/", _soon, name="sensor-edit"),
    path("new-sensors/<int:pk>/", _soon, name="adopt"),
    path("rules/<int:pk>/snooze/", _soon, name="snooze"),
]
