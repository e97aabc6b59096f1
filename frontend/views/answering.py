"""The small page behind the link in a message. It needs no sign-in."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt

from frontend.figures.advice import FIRST_STEPS
from wecare.alarms import lifecycle
from wecare.alarms.escalation import contacts
from wecare.alarms.models import Alarm, Kind


@csrf_exempt  # The link is the credential, and the browsers inside messaging apps may keep no cookie.
@never_cache
def answer(request: HttpRequest, token: str) -> HttpResponse:
    """Only a POST changes anything, since messaging apps open links to preview them."""
    if not (contact := contacts.by_token(token)):
        return render(request, "frontend/answer_expired.html", status=404)
    if request.method == "POST":
        user, action = contact.member.user, request.POST.get("action")
        if action == "acknowledge":
            lifecycle.acknowledge(contact.alarm_id, by=user)
        elif action == "resolve":
            lifecycle.resolve(contact.alarm_id, by=user)
        elif action in Alarm.Verdict.values:
            lifecycle.give_verdict(contact.alarm_id, Alarm.Verdict(action), by=user)
        return redirect(request.path)
    context = {
        "alarm": contact.alarm,
        "member": contact.member,
        "verdict_choices": Alarm.Verdict.choices,
        "first_steps": FIRST_STEPS.get(Kind(contact.alarm.kind)),
    }
    return render(request, "frontend/answer.html", context)
