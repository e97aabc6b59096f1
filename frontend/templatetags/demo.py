from django import template

from wecare.demo.simulator import RUNNING
from wecare.homes.models import Home

register = template.Library()


@register.filter
def is_being_simulated(home: Home) -> bool:
    """A demo's folder can also be served without its simulator."""
    return home.simulated and home.slug in RUNNING
