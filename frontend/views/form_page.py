from collections.abc import Callable
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from frontend.views.live_page import live_page


def posted(request: HttpRequest) -> Any:
    return request.POST if request.method == "POST" else None


def form_page(
    request: HttpRequest,
    form: BaseForm,
    save: Callable[[], Any],
    *,
    back: str,
    template: str = "frontend/form.html",
    **context: Any,
) -> HttpResponse:
    """Show a form until it is valid and `save` raises no objection, then go back."""
    if form.is_valid():
        try:
            with transaction.atomic():
                save()
        except ValidationError as error:
            by_field = error.message_dict if hasattr(error, "error_dict") else {"": error.messages}
            for name, messages in by_field.items():
                form.add_error(name if name in form.fields else None, " ".join(messages))
        else:
            return redirect(back)
    return live_page(request, template, {"form": form, "back": back} | context)
