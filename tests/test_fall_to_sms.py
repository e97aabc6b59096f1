"""The whole way through a real server. It needs no data, browser or other program, and so never skips."""

import time

from tests.support.installation import installation
from tests.support.processes import wait_for
from tests.support.signals import simulated_fall
from tests.support.steps import send
from wecare.gateway.client import samples_item


def test_a_simulated_fall_reaches_the_nurse_by_sms(tmp_path):
    with installation("embedded", tmp_path) as wecare:
        stream = simulated_fall()
        send(wecare, samples=[samples_item("belt", time.time() - stream.duration_s, stream)])
        sms, *_ = wait_for(lambda: wecare.twilio.messages, "an SMS")
        assert sms["To"] == "+12025550101" and "Maud Example may have fallen" in sms["Body"]
        assert [(alarm["kind"], alarm["state"]) for alarm in wecare.alarms()] == [("fall", "open")]
