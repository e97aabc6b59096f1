"""What all of the admin's pages share."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme, urlencode

from frontend.views.form_page import form_page, posted
from wecare.accounts.authentication import signed_in
from wecare.alarms.monitoring import watching
from wecare.homes.models import Home
from wecare.homes.signals import equipped


def managed_home(request: HttpRequest, pk: int) -> Home:
    return get_object_or_404(Home.objects.managed_by(signed_in(request)), pk=pk)


def staffed_home(request: HttpRequest, pk: int) -> Home:
    return get_object_or_404(Home.objects.answerable_by(signed_in(request)), pk=pk)


def link(name: str, *args: int, **query: str | int) -> str:
    return reverse(name, args=args) + (f"?{urlencode(query)}" if query else "")


def way_back(request: HttpRequest, usual: str) -> str:
    """A page that sends someone here, such as the guide, can ask to have them back."""
    asked = request.GET.get("next", "")
    return asked if asked.startswith("/") and url_has_allowed_host_and_scheme(asked, None) else usual


def ask_first(
    request: HttpRequest,
    act: Callable[[], Any],
    *,
    title: str,
    consequences: Iterable[str],
    submit: str,
    back: str,
    form: forms.Form | None = None,
    **context: Any,
) -> HttpResponse:
    """Say what an action brings with it, and take it only when that is confirmed."""
    context = {"section": "settings", "is_destructive": True, "consequences": list(consequences)} | context
    return form_page(
        request,
        form or forms.Form(posted(request)),
        act,
        back=back,
        template="manage/confirm.html",
        title=title,
        submit=submit,
        **context,
    )


def went_through(response: HttpResponse) -> bool:
    """Whether a form page has saved, and so is going back."""
    return response.status_code == 302


@contextmanager
def equipping(home: Home) -> Iterator[None]:
    """Around a change to a home or what is in it, after which more of the default rules may fit."""
    with transaction.atomic():
        watching.hold([home.pk])
        yield
        equipped.send(Home, home=home)
