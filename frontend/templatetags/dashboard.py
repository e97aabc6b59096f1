from datetime import datetime

from django import template
from django.utils.html import format_html

from notifications.channels import email
from wecare.alarms.wording import local_time
from wecare.homes.models import Home, Sensor
from wecare.homes.sensor_kinds import READINGS

register = template.Library()
register.simple_tag(email.is_configured, name="email_is_configured")


@register.filter
def at_home(moment: datetime, home: Home) -> str:
    """A time as the clocks of that home showed it."""
    return format_html('<time datetime="{}">{}</time>', moment.isoformat(), local_time(moment, home))


@register.filter
def clock_at_home(moment: datetime, home: Home) -> str:
    return format_html(
        '<time datetime="{}" title="{}">{}</time>',
        moment.isoformat(),
        local_time(moment, home),
        f"{moment.astimezone(home.zone):%H:%M:%S}",
    )


@register.filter
def initials(name: str) -> str:
    return "".join(word[0] for word in name.split()[:2]).upper()


@register.filter
def said_by(value: object, sensor: Sensor) -> str:
    reading = READINGS.get(sensor.kind)
    return reading.words(value) if reading and isinstance(value, float) else ""
