"""Whom a rule calls, how, and when."""

from typing import Annotated, Any

import msgspec
from django.core.exceptions import ValidationError

from notifications.channels import CHANNELS
from wecare.homes.models import Member
from wecare.homes.scope import STAFF

MOST_STEPS = 20


class Step(msgspec.Struct, forbid_unknown_fields=True, frozen=True):
    people: Annotated[tuple[str, ...], msgspec.Meta(min_length=1)]
    by: Annotated[tuple[str, ...], msgspec.Meta(min_length=1)]
    after_s: Annotated[int, msgspec.Meta(ge=0, le=86_400)] = 0  # From the first step.


def parse(data: Any) -> list[Step]:
    return msgspec.convert(data, list[Step])


def staff_by_email(home_id: int) -> dict[str, Member]:
    staff = Member.objects.filter(home=home_id, role__in=STAFF, user__is_active=True).select_related("user")
    return {member.user.email: member for member in staff}


def check(data: Any, home_id: int) -> None:
    try:
        steps = parse(data)
    except msgspec.ValidationError as error:
        raise ValidationError({"notify": str(error)}) from error
    if len(steps) > MOST_STEPS:
        raise ValidationError({"notify": f"A rule can have at most {MOST_STEPS} steps."})
    staff = staff_by_email(home_id)
    for number, step in enumerate(steps, start=1):
        if unknown := [channel for channel in step.by if channel not in CHANNELS]:
            problem = f"{unknown[0]!r} is not a channel. Choose from: {', '.join(CHANNELS)}."
        elif strangers := [email for email in step.people if email.lower() not in staff]:
            problem = f"{strangers[0]} is not an admin, caregiver or nurse of this home."
        elif number == 1 and step.after_s:
            problem = "after_s counts from the first step, which therefore has none."
        else:
            continue
        raise ValidationError({"notify": f"Step {number}: {problem}"})


def merge(steps: list[Step], staff: dict[str, Member], by: tuple[str, ...] = ("sms", "email")) -> list[Step]:
    """One plan, in order of time. If it names nobody who is still there, it calls all of the staff."""
    if any(email.lower() in staff for step in steps for email in step.people):
        return sorted(dict.fromkeys(steps), key=lambda step: step.after_s)
    return [Step(tuple(staff), by)] if staff else []
