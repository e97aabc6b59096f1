"""A home in which everything works, so that a test can break one thing and see the overview change."""

import re

from django.test import Client

from tests.support.signals import simulated_rest
from wecare.gateway.client import samples_item
from wecare.runtime.models import Pulse

NURSE, BACKUP = "+12025550101", "+12025550102"


def signed_in(user):
    client = Client()
    client.force_login(user)
    return client


def keep_alive(garden, time, seconds=0, step_s=30):
    """The wearable sends, and the server's clock runs."""
    while True:
        Pulse.beat("clock")
        garden.post({"samples": [samples_item("belt", time.now - 1, simulated_rest(1, int(time.now)))]})
        if seconds <= 0:
            return time.passes(0)
        time.passes(min(step_s, seconds))
        seconds -= step_s


def overview(user):
    Pulse.beat("clock")
    return signed_in(user).get("/").text


def is_green(garden):
    return 'class="summary ok"' in overview(garden.admin)


def texts(twilio, to=NURSE):
    return [message["Body"] for message in twilio.messages if message["To"] == to]


def calls_for_help(twilio, to=NURSE):
    return [text for text in texts(twilio, to) if "if you are going" in text]


def link_in(text):
    return re.search(r"/a/\S+", text)[0]


def hidden_fields(page):
    return dict(re.findall(r'<input type="hidden" name="(\w+)" value="([^"]*)"', page))
