"""Makes the database match a home file: all of it or none. It adds and updates, and never deletes."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, get_args

import msgspec
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.core.validators import validate_email
from django.db import transaction
from django.forms import model_to_dict

from notifications.channels import email, sms
from wecare.accounts.access import issue_api_token, issue_sign_in_url
from wecare.accounts.models import User
from wecare.alarms import rules, steps
from wecare.alarms.escalation import webhooks
from wecare.alarms.models import Rule, Shift, Webhook
from wecare.alarms.monitoring import layouts, watching
from wecare.cameras.models import Camera
from wecare.cameras.placing import save_camera
from wecare.homes.gateways import issue_token
from wecare.homes.models import Gateway, Home, Member, Resident, Room, Sensor
from wecare.homes.signals import equipped
from wecare.installation.home_file import (
    Day,
    Entry,
    HomeEntry,
    HomeFile,
    PersonEntry,
    ProvisionError,
    RoomEntry,
    ShiftEntry,
    WebhookEntry,
)

HOME_KEYS = (
    "name",
    "timezone",
    "address",
    "default_rules",
    "latitude",
    "longitude",
    "quiet_from",
    "quiet_until",
)
TOKEN_NAME = "wecare provision"
REFERENCES: dict[str, tuple[Any, str]] = {"room": (Room, "name"), "resident": (Resident, "slug")}


@dataclass
class Outcome:
    gateways: dict[str, str] = field(default_factory=dict)
    people: dict[str, dict[str, str]] = field(default_factory=dict)
    webhooks: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    rules: list[Rule] = field(default_factory=list)  # Those of the file's homes, as they now stand.


@transaction.atomic
def provision(file: HomeFile) -> Outcome:
    watching.hold(Home.objects.filter(slug__in=[each.slug for each in file.homes]).in_bulk().keys())
    run = _Run()
    for index, entry in enumerate(file.homes):
        run.add_home(f"homes[{index}]", entry)
    if not sms.is_configured():
        run.outcome.warnings.append("No SMS will be sent until the TWILIO_ settings are set.")
    if not email.is_configured():
        run.outcome.warnings.append("No email will be sent until EMAIL_URL is set.")
    return run.outcome


class _Run:
    def __init__(self) -> None:
        self.outcome = Outcome()
        self._seen: set[Any] = set()

    def add_home(self, place: str, entry: HomeEntry) -> None:
        with _at(place):
            values = {name: getattr(entry, name) for name in HOME_KEYS}
            home = self._save(Home, {"slug": entry.slug}, values)
        if (
            entry.rota is not None
        ):  # A shift has no name to know it by, so the file's rota replaces the stored.
            home.shifts.all().delete()
        for part, add in (
            (
                "rooms",
                lambda each: self._save_entry(
                    Room, home, "name", RoomEntry(each) if isinstance(each, str) else each
                ),
            ),
            ("residents", lambda each: self._save_entry(Resident, home, "slug", each)),
            ("gateways", lambda slug: self._add_gateway(home, slug)),
            ("sensors", lambda each: self._save_entry(Sensor, home, "slug", each)),
            ("cameras", lambda each: self._save_entry(Camera, home, "slug", each)),
            ("people", lambda each: self._add_person(home, each)),
            ("rota", lambda each: _add_shifts(home, each)),
            ("webhooks", lambda each: self._add_webhook(home, each)),
            ("rules", lambda each: self._save_entry(Rule, home, "name", each)),
        ):
            for index, item in enumerate(getattr(entry, part) or ()):
                with _at(f"{place}.{part}[{index}]"):
                    add(item)
        equipped.send(Home, home=home)
        self.outcome.warnings += _gaps(home)
        self.outcome.rules += home.rules.filter(enabled=True)

    def _add_gateway(self, home: Home, slug: str) -> None:
        is_new = not Gateway.objects.filter(home=home, slug=slug).exists()
        gateway = self._save(Gateway, {"home": home, "slug": slug}, {})
        if is_new:  # One that was revoked stays so.
            self.outcome.gateways[f"{home.slug}/{slug}"] = issue_token(gateway)

    def _add_webhook(self, home: Home, entry: WebhookEntry) -> None:
        webhook = home.webhooks.filter(slug=entry.slug).first() or Webhook(home=home, slug=entry.slug)
        if secret := webhooks.save(webhook, entry.url):
            self.outcome.webhooks[f"{home.slug}/{entry.slug}"] = secret

    def _add_person(self, home: Home, entry: PersonEntry) -> None:
        try:
            validate_email(entry.email.strip())
        except ValidationError as error:
            raise ValidationError({"email": f"{entry.email!r} is not an email address."}) from error
        user, is_new = User.objects.for_email(entry.email)
        values = {"name": entry.name, "role": entry.role, "phone": entry.phone, "resident": entry.resident}
        self._save(Member, {"home": home, "user": user}, values)
        secrets = {}
        if entry.api_token and not user.api_tokens.filter(name=TOKEN_NAME).exists():
            _, secrets["api_token"] = issue_api_token(user, TOKEN_NAME)
        if is_new:
            secrets["sign_in_url"] = issue_sign_in_url(user)
        if secrets:
            self.outcome.people.setdefault(user.email, {}).update(secrets)

    def _save_entry(self, model: Any, home: Home, key: str, entry: Entry) -> None:
        values = msgspec.json.decode(msgspec.json.encode(entry))
        if model is Rule:  # Here, leaving these out has a meaning of its own: the whole home.
            values |= {name: values[name] or "" for name in REFERENCES} | {
                "predefined": values["predefined"] or ""
            }
        self._save(model, {"home": home, key: values.pop(key)}, values)

    def _save(self, model: Any, identity: dict[str, Any], values: dict[str, Any]) -> Any:
        row = model.objects.filter(**identity).first() or model(**identity)
        if row.pk and row in self._seen:
            raise ValidationError(f"{row} is in the file twice.")
        before = model_to_dict(row) if row.pk else None
        for name, value in values.items():
            if value is not None:
                setattr(row, name, _find(row.home, name, value) if name in REFERENCES else value)
        _check_choices(row)
        row.full_clean()
        if model is Camera:
            save_camera(row)  # Who can look is audited.
        elif model_to_dict(row) != before:  # A rule that is saved knows nothing of the time before.
            row.save()
        self._seen.add(row)
        return row


def _add_shifts(home: Home, entry: ShiftEntry) -> None:
    if not (member := steps.staff_by_email(home.pk).get(entry.person.lower())):
        raise ValidationError({"person": f"{entry.person} is not an admin, caregiver or nurse of this home."})
    for day in set(entry.days):
        weekday = get_args(Day).index(day)
        shift = Shift(home=home, member=member, weekday=weekday, starts=entry.starts, ends=entry.ends)
        shift.full_clean()
        shift.save()


def _check_choices(row: Any) -> None:
    """Django would refuse these too, but without saying what it takes."""
    for each in row._meta.fields:
        choices, value = [choice for choice, _ in each.choices or ()], getattr(row, each.attname)
        if choices and value and value not in choices:
            raise ValidationError({each.name: f"{value!r} is not one of {', '.join(choices)}."})


def _find(home: Home, name: str, value: str) -> Room | Resident | None:
    model, key = REFERENCES[name]
    known = {getattr(row, key): row for row in model.objects.filter(home=home)}
    if value and value not in known:
        raise ValidationError(
            {name: f"This home has no {name} {value!r}. It has: {', '.join(known) or 'none'}."}
        )
    return known.get(value)


@contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        by_field = error.message_dict if hasattr(error, "error_dict") else {NON_FIELD_ERRORS: error.messages}
        name, messages = next(iter(by_field.items()))
        hint = " Start it with + and the country's code." if name == "phone" else ""
        where = place if name == NON_FIELD_ERRORS else f"{place}.{name}"
        raise ProvisionError(f"{where}: {messages[0]}{hint}") from error


def _gaps(home: Home) -> Iterator[str]:
    staff = steps.staff_by_email(home.pk)
    if not staff:
        yield f"{home.name} has no admin, caregiver or nurse, so nobody will hear of its alarms."
    layout = layouts.of(home)
    for rule in Rule.objects.filter(home=home):
        if problem := rules.problem(rule, layout):
            yield f"{home.name}: the rule {rule.name!r} cannot fire. {problem}"
        texted = {
            each.lower() for step in steps.parse(rule.notify) if "sms" in step.by for each in step.people
        }
        for address in sorted(texted & staff.keys()):
            if not staff[address].phone:
                yield f"{home.name}: the rule {rule.name!r} sends SMS to {address}, who has no phone number."
