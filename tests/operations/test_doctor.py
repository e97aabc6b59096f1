import re
import shutil
from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.core.management import CommandError
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone

from tests.operations.stand_ins import answering
from tests.support.processes import free_port
from tests.support.providers import ACCOUNT, SECRET
from wecare.homes.models import Sensor
from wecare.runtime.models import Pulse

ACCOUNT_PAGE = f"/2010-04-01/Accounts/{ACCOUNT}.json"


@pytest.fixture
def outside(garden, running, mailbox, settings, monkeypatch, tmp_path):
    """A healthy installation. One stand-in is both its proxy and its provider."""
    answers = {
        "/healthz": (200, {"quiet": []}),
        "/ws/v1/ingest": (403, {}),
        ACCOUNT_PAGE: (200, {"status": "active", "type": "Full"}),
    }
    with answering(answers) as server:
        settings.PUBLIC_URL = settings.TWILIO_API_URL = server.origin
        settings.TWILIO_ACCOUNT_SID, settings.TWILIO_AUTH_TOKEN = ACCOUNT, SECRET
        settings.TWILIO_FROM, settings.DATA_DIR = "+12025550100", tmp_path
        monkeypatch.setenv("WECARE_PUBLIC_URL", server.origin)
        monkeypatch.setenv("WECARE_HEARTBEAT_URL", f"{server.origin}/ping-secret")
        monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=10**11))
        Pulse.beat("heartbeat")
        yield server


def faults(wecare):
    """Each fault by its topic, with its cure."""
    with pytest.raises(CommandError, match=r"Faults: [1-9]"):
        wecare("doctor")
    assert SECRET not in wecare.printed and "ping-secret" not in wecare.printed
    found = {}
    for topic, words in re.findall(r"^FAULT  (.{13})(.*\n +Cure: .*)", wecare.printed, re.MULTILINE):
        found[topic.strip()] = found.get(topic.strip(), "") + words
    return found


def test_a_healthy_installation_passes_and_nothing_is_sent_or_named(outside, wecare, mailbox, garden):
    printed = wecare("doctor")
    assert "Faults: 0" in printed and f"/homes/{garden.home.pk}/readiness/" in printed
    assert "Ada" not in printed and "/ping-secret" not in outside.asked and not mailbox.messages
    with pytest.raises(CommandError, match="Faults: 0"):
        wecare("doctor", "--strict")


def test_each_fault_is_found_and_has_its_cure(outside, wecare, settings, monkeypatch, tmp_path):
    tmp_path.chmod(0o755)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=10**7))
    outside.answers |= {"/ws/v1/ingest": (404, {}), ACCOUNT_PAGE: (401, {"code": 20003, "message": SECRET})}
    settings.EMAIL_PORT = free_port()
    Sensor.objects.filter(slug="belt").update(detector="lost/wecare")
    Pulse.objects.all().delete()
    Pulse.objects.create(part="sending", at=timezone.now() + timedelta(hours=1))
    cures = {
        "data folder": "chmod 700",
        "disk": "Make room",
        "address": "Upgrade and Connection",
        "sms": "TWILIO_AUTH_TOKEN",
        "email": "EMAIL_URL",
        "time": "NTP",
        "jobs": "restart `wecare serve`",
        "heartbeat": "WECARE_HEARTBEAT_URL",
        "detector": "another detector",
    }
    found = faults(wecare)
    assert list(found) == list(cures) and all(cure in found[topic] for topic, cure in cures.items())


def test_on_the_distributed_stack_it_names_redis_and_the_queue(outside, wecare, settings):
    settings.DISTRIBUTED, settings.REDIS_URL = True, f"redis://:{SECRET}@127.0.0.1:{free_port()}/0"
    found = faults(wecare)
    assert "REDIS_URL" in found["redis"] and "wecare worker --queue sending" in found["jobs"]


def test_an_address_that_is_not_wecare_or_has_no_tls_is_a_fault(outside, wecare, settings):
    outside.answers["/healthz"] = 200, {"another": "program"}
    assert "not as a healthy WeCare" in faults(wecare)["address"]
    settings.PUBLIC_URL = outside.origin.replace("http", "https")
    assert "certificate" in faults(wecare)["address"]
    settings.PUBLIC_URL = f"http://127.0.0.1:{free_port()}"
    assert "does not answer" in faults(wecare)["address"]


def test_without_its_database_it_says_so_and_checks_the_rest(outside, wecare, monkeypatch):
    MigrationRecorder(connection).record_unapplied("operations", "0001_initial")
    assert "lacks 1 of" in faults(wecare)["database"]
    MigrationRecorder(connection).record_applied("homes", "9999_later")
    assert "newer WeCare" in faults(wecare)["database"]
    for name, value in {"NAME": "no-such-database", "PORT": free_port(), "PASSWORD": SECRET}.items():
        monkeypatch.setitem(connection.settings_dict, name, value)
    found = faults(wecare)
    assert list(found) == ["database"] and "DATABASE_URL" in found["database"]
    assert "The email server lets WeCare in" in wecare.printed and "Not checked: time" in wecare.printed
