"""The gateway's process between a real Mosquitto and a stand-in for the server."""

import resource
import time
from contextlib import ExitStack
from threading import Event

import pytest

from tests.support.gateway import GatewayProcess
from tests.support.ingest_server import TOKEN, ingest_server
from tests.support.mosquitto import mosquitto
from tests.support.processes import wait_for
from wecare.gateway import service
from wecare.gateway.config import Config, Server


@pytest.fixture
def server():
    with ingest_server() as server:
        yield server


@pytest.fixture
def broker(tmp_path):
    with mosquitto(tmp_path) as broker:
        yield broker


@pytest.fixture
def gateway(tmp_path, server, broker):
    with ExitStack() as cleanup:
        gateway = GatewayProcess(tmp_path, cleanup, server.url, TOKEN, broker)
        yield gateway
    assert gateway.process.returncode == 0
    assert "Traceback" not in gateway.log
    assert TOKEN not in gateway.log


def test_a_kill_in_the_middle_of_a_flood_loses_nothing(gateway, broker, server):
    gateway.start()
    gateway.kill()
    broker.publish("wecare/count", *range(1500))
    gateway.start(until="Starting")
    wait_for(server.values, "the first readings")
    gateway.kill()
    gateway.start()
    wait_for(lambda: set(server.values()) == set(range(1500)), "every reading")


def test_a_press_while_the_gateway_is_down_keeps_its_time_and_is_not_repeated_from_retention(
    gateway, broker, server
):
    gateway.start()
    gateway.kill()
    pressed_ms = int(time.time() * 1000)
    broker.publish("zigbee2mqtt/Ada/SOS", {"action": "emergency", "last_seen": pressed_ms}, retain=True)
    gateway.start()
    wait_for(lambda: len(server.items()) == 2, "the queued and the retained message")
    sos = {"sensor": "ada-sos", "device": "ada-sos", "kind": "sos", "t": pressed_ms / 1000}
    assert server.items() == [sos | {"value": True}, sos | {"value": False, "retained": True}]


def test_heartbeats_need_the_broker(gateway, broker, server):
    broker.stop()
    broker.start(anonymous=False)
    gateway.start(until="Check `username` and `password`")
    assert server.heartbeats() == 0
    broker.stop()
    broker.start()
    wait_for(lambda: server.heartbeats() >= 2, "heartbeats")
    broker.stop()
    wait_for(lambda: "it has stopped" in gateway.log.rpartition("Connected to the MQTT")[2], "the loss")
    before = server.heartbeats()
    time.sleep(0.8)  # Four would have been due.
    assert server.heartbeats() <= before + 1


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux")
def test_a_disk_that_takes_no_more_stops_no_live_data(gateway, broker, server):
    server.token = "not yet"
    gateway.start()
    broker.publish("wecare/count", 0)
    gateway.catch_up()
    resource.prlimit(gateway.process.pid, resource.RLIMIT_FSIZE, (10_000, 10_000))
    server.token = TOKEN
    broker.publish("wecare/count", *range(1, 50))
    wait_for(lambda: 49 in server.values(), "the readings")
    broker.publish("wecare/count", 50)
    wait_for(lambda: 50 in server.values(), "a later reading")
    assert sorted(server.values()) == list(range(51))
    assert gateway.log.count("waits in memory") == 1


@pytest.mark.logs_errors
def test_a_camera_relay_that_crashes_starts_again(monkeypatch):
    stop, starts = Event(), []

    async def crash(url, token, cameras):
        starts.append(url)
        if len(starts) == 2:
            stop.set()
        raise RuntimeError

    monkeypatch.setattr(service, "relay_cameras", crash)
    monkeypatch.setattr(service, "LONGEST_PAUSE_S", 0)
    service.keep_relaying(Config(Server("https://care.example.org", TOKEN)), stop)
    assert starts == ["https://care.example.org"] * 2
