"""From an MQTT message to an alarm, through the real gateway and the real server."""

import json
import time
from contextlib import ExitStack
from datetime import datetime

import pytest

from tests.needs import shared
from tests.support.gateway import GatewayProcess, line_to
from tests.support.installation import installation
from tests.support.mosquitto import mosquitto
from tests.support.processes import wait_for
from tests.support.signals import simulated_fall, simulated_rest
from wecare.gateway.client import samples_item
from wecare.gateway.replay import chunks

HOME = """
homes:
  - slug: ash-house
    name: Ash House
    timezone: Europe/London
    rooms: [Hall]
    residents: [{slug: ada, name: Ada Example}]
    gateways: [hub]
    sensors:
      - {slug: belt, kind: wearable, resident: ada, position: waist, up_axis: "-y"}
      - {slug: lamp, kind: light, room: Hall}
      - {slug: motion, kind: motion, room: Hall}
      - {slug: motion-battery, kind: battery, room: Hall}
      - {slug: contact, kind: contact, room: Hall}
      - {slug: contact-battery, kind: battery, room: Hall}
      - {slug: smoke, kind: smoke, room: Hall}
      - {slug: smoke-battery, kind: battery, room: Hall}
      - {slug: smoke-battery_low, kind: battery_low, room: Hall}
      - {slug: climate-temperature, kind: temperature, room: Hall}
      - {slug: climate-humidity, kind: humidity, room: Hall}
      - {slug: climate-battery, kind: battery, room: Hall}
      - {slug: water_leak, kind: leak, room: Hall}
      - {slug: water_leak-battery, kind: battery, room: Hall}
      - {slug: water_leak-battery_low, kind: battery_low, room: Hall}
      - {slug: sos, kind: sos, room: Hall}
      - {slug: sos-battery, kind: battery, room: Hall}
    people:
      - {email: admin@example.org, name: Admin, role: admin, api_token: true}
    rules:
      - {name: Falls, predefined: fall}
      - {name: SOS, predefined: sos}
      - {name: Offline, predefined: offline, settings: {after_s: 5}}
"""


@pytest.fixture(scope="module")
def wecare(tmp_path_factory):
    folder = tmp_path_factory.mktemp("gateway")
    (folder / "home.yaml").write_text(HOME)
    with ExitStack() as cleanup:
        wecare = cleanup.enter_context(installation("embedded", folder, folder / "home.yaml"))
        wecare.broker = cleanup.enter_context(mosquitto(folder))
        wecare.line = cleanup.enter_context(line_to(wecare.port))
        wecare.gateway = GatewayProcess(folder, cleanup, wecare.line.url, wecare.gateway_token, wecare.broker)
        wecare.gateway.start()
        yield wecare
        assert "Traceback" not in wecare.gateway.log + wecare.log("serve")


def alarms(wecare, kind):
    return [alarm for alarm in wecare.alarms() if alarm["kind"] == kind]


def count_readings(wecare):
    return wecare.api("readings")["count"]


def publish_samples(wecare, stream, t0):
    wecare.broker.publish(
        "wecare/belt", *(samples_item("belt", t0 + at, chunk) for at, chunk in chunks(stream))
    )


def test_a_gateway_that_is_cut_off_killed_and_restarted_loses_nothing(wecare):
    before, start = count_readings(wecare), time.time() - 3600
    readings = [{"t": start + second, "value": second} for second in range(300)]
    wecare.line.cut()
    wecare.broker.publish("wecare/lamp", *readings[:150])
    publish_samples(wecare, simulated_fall(), start)
    wecare.gateway.catch_up()
    wecare.gateway.kill()
    wecare.broker.publish("wecare/lamp", *readings[150:])
    wecare.line.mend()
    wecare.gateway.start()

    wait_for(lambda: count_readings(wecare) == before + 300, "every reading")
    [alarm] = wait_for(lambda: alarms(wecare, "fall"), "the fall")
    assert datetime.fromisoformat(alarm["occurred_at"]).timestamp() == pytest.approx(start + 8, abs=1)
    wecare.api(f"alarms/{alarm['id']}/resolve", "POST")


def test_a_live_fall_overtakes_a_backlog(wecare):
    """The backlog begins with a fall too. Whichever the server hears of first opens the alarm."""
    known, now = {alarm["id"] for alarm in alarms(wecare, "fall")}, time.time()
    wecare.line.cut()
    publish_samples(wecare, simulated_fall(seed=1), now - 1000)
    publish_samples(wecare, simulated_rest(900), now - 950)
    publish_samples(wecare, simulated_fall(seed=2), now - 26)
    wecare.gateway.catch_up()
    wecare.line.mend()

    [alarm] = wait_for(lambda: [new for new in alarms(wecare, "fall") if new["id"] not in known], "a fall")
    assert datetime.fromisoformat(alarm["occurred_at"]).timestamp() == pytest.approx(now - 18, abs=1)


def test_real_zigbee_payloads_go_through_and_one_press_is_one_alarm(wecare):
    lines = map(json.loads, shared("data/home/zigbee2mqtt.jsonl").read_text().splitlines())
    messages = [(line["topic"], line["payload"]) for line in lines]
    before = count_readings(wecare)

    wecare.broker.publish_all(messages[:-1])  # One press, its empty action, its bare repeat, a check-in.
    wait_for(lambda: alarms(wecare, "sos") and count_readings(wecare) >= before + 22, "the SOS")
    assert (len(alarms(wecare, "sos")), count_readings(wecare)) == (1, before + 22)

    wecare.broker.publish_all(messages[-1:])  # A second press joins the open alarm.
    wait_for(lambda: count_readings(wecare) == before + 24, "the second press")
    assert len(alarms(wecare, "sos")) == 1
    assert "rejected" not in wecare.gateway.log


def test_an_outage_is_one_alarm_that_ends_by_itself(wecare):
    known = {alarm["id"] for alarm in wecare.alarms()}

    def news():
        return [(alarm["kind"], alarm["state"]) for alarm in wecare.alarms() if alarm["id"] not in known]

    wait_for(lambda: all(alarm["state"] == "resolved" for alarm in alarms(wecare, "offline")), "a gateway")
    wecare.line.cut()
    wait_for(news, "the alarm")
    wecare.gateway.kill()
    assert news() == [("offline", "open")]
    wecare.line.mend()
    wecare.gateway.start()
    wait_for(lambda: news() == [("offline", "resolved")], "the all-clear")
