"""A real fall is played to the gateway, with the shipped model deciding."""

import json
import time
from contextlib import ExitStack, closing
from types import SimpleNamespace
from typing import get_args

import pytest

from detection.early.base import UNIT_POSITIONS, Unit
from detection.early.registry import EARLY_DETECTORS, load_early_detector
from detection.early.watch import Watch, find_warnings
from tests.support.early import SIX, sfu_fall
from tests.support.gateway import GatewayProcess
from tests.support.ingest_server import TOKEN, ingest_server
from tests.support.mosquitto import mosquitto
from tests.support.polar import ADDRESS, acc_frame
from tests.support.processes import wait_for
from wecare.cli import main
from wecare.gateway.config import Config, EarlyWarning, Mqtt, Position, Server, Strap, WornUnit
from wecare.gateway.early import warner
from wecare.gateway.early.guard import Guard
from wecare.gateway.early.live import LiveSamples
from wecare.gateway.polar.session import Session
from wecare.gateway.translation.items import Publication

NOW = 1_800_000_000
SERVER = Server("https://care.example.org", TOKEN)
BELT = '[[early_warnings]]\ntopic = "airbag/ada"\nunits = [{sensor = "waist", up_axis = "-x"}]\n'


def chunk(trial, first, size, t0=None):
    acc, gyro = (rows[first : first + size].tolist() for rows in (trial.acc_mg, trial.gyro_dps))
    return {"rate_hz": 100, "unit": "mg", "acc": acc, "gyro": gyro} | ({"t0": t0 + first / 100} if t0 else {})


class Wearer:
    """Wearables, the gateway's live path and its clock, with no broker between them."""

    def __init__(self, monkeypatch, positions=("waist",), detector="early"):
        self.now, self.warned, self.positions = NOW, [], positions
        monkeypatch.setattr(warner, "time", SimpleNamespace(time=lambda: self.now))
        config = EarlyWarning([WornUnit(name, name, "-x") for name in positions], detector=detector)
        self.warner = warner.Warner(config, lambda warning: self.warned.append((self.now, warning)))
        self.live = LiveSamples("wecare", positions)

    def falls(self, t0=NOW, start=NOW, speed=1, size=5, retained=False):
        for first in range(0, 450, size):
            self.now = start + (first + size - 1) / 100 / speed
            for trial in (trial for trial in sfu_fall() if trial.position in self.positions):
                payload = json.dumps(chunk(trial, first, size, t0)).encode()
                for samples in self.live.within(
                    Publication(f"wecare/{trial.position}", payload, self.now, retained)
                ):
                    self.warner.feed(samples)
        return self.warned


@pytest.mark.parametrize("detector", EARLY_DETECTORS)
@pytest.mark.parametrize("positions", [SIX[:1], SIX])
def test_live_samples_give_the_warning_that_the_recording_gives(monkeypatch, detector, positions):
    worn = [(Unit.of(trial), trial.stream) for trial in sfu_fall() if trial.position in positions]
    offline = find_warnings(load_early_detector(detector), worn)[0]
    [(sent_at, warning)] = Wearer(monkeypatch, positions, detector).falls(size=1)
    assert (warning.sensor, warning.detector, warning.direction) == ("waist", detector, offline.direction)
    assert warning.t == pytest.approx(NOW + offline.time_s, abs=0.001)
    assert sent_at - warning.t < (0.08 if len(positions) > 1 else 0.001)


def test_a_wearable_with_no_clock_is_warned_of_in_time(monkeypatch):
    [(sent_at, warning)] = Wearer(monkeypatch).falls(t0=None)
    assert NOW + 3 < warning.t <= sent_at < NOW + 4


@pytest.mark.parametrize(
    "how",
    [
        {"t0": NOW - 5},
        {"t0": NOW + 3600},
        {"retained": True},
        {"t0": None, "speed": 50},
        {"t0": None, "speed": 1.5},
        {"t0": None, "size": 450},
    ],
    ids=["stale", "from the future", "retained", "a backlog", "a slow backlog", "a backlog in one message"],
)
def test_samples_that_are_not_happening_now_trigger_nothing(monkeypatch, how):
    assert Wearer(monkeypatch).falls(**how) == []


@pytest.mark.parametrize("factor", [0.1, 9.81])
def test_samples_in_the_wrong_unit_trigger_nothing(monkeypatch, caplog, factor):
    monkeypatch.setitem(warner.PER_G, "mg", 1000 / factor)
    assert Wearer(monkeypatch).falls() == []
    assert "Check `unit`" in caplog.text


def test_a_fall_that_is_sent_again_triggers_nothing_more_and_the_next_one_does(monkeypatch):
    wearer = Wearer(monkeypatch)
    wearer.falls()
    assert len(wearer.falls(start=NOW + 4.5, speed=100)) == 1
    assert len(wearer.falls(t0=NOW + 7 * 86400, start=NOW + 7 * 86400)) == 2
    assert len(wearer.falls(t0=NOW - 86400, start=NOW - 86400)) == 3  # Both clocks were set back.


def test_a_crash_in_the_detector_is_logged_once_and_the_next_fall_is_warned_of(monkeypatch, caplog):
    wearer = Wearer(monkeypatch)
    with monkeypatch.context() as broken:
        broken.setattr(Watch, "decide", lambda _: 1 / 0)
        assert wearer.falls() == []
    assert caplog.text.count("ZeroDivisionError") == 1
    assert len(wearer.falls(t0=NOW + 5, start=NOW + 5)) == 1


def test_a_straps_frames_reach_the_detector_and_its_warning_is_kept(monkeypatch):
    kept, strap, clock = [], Strap("strap", ADDRESS, rate_hz=100), SimpleNamespace(time=lambda: NOW + last_s)
    monkeypatch.setattr(warner, "time", clock)
    config = Config(SERVER, straps=[strap], early_warnings=[EarlyWarning([WornUnit("strap", "chest", "-x")])])
    with closing(Guard(config, kept.extend)) as guard:
        session = Session(strap, guard.feed)
        for first in range(0, 432, 36):
            last_s = (first + 35) / 100
            session.receive(acc_frame(last_s, sfu_fall()[1].acc_mg[first : first + 36]), NOW + last_s)
    [warning] = kept
    assert warning.sensor == "strap" and NOW + 3 < warning.t < NOW + 4


@pytest.mark.logs_errors
def test_a_damaged_model_fails_the_check_but_does_not_stop_a_running_gateway(tmp_path, caplog):
    (tmp_path / "early.npz").write_text("damaged")
    file = tmp_path / "gateway.toml"
    file.write_text(f'[server]\nurl = "{SERVER.url}"\ntoken = "t"\n[mqtt]\nhost = "hub"\n{BELT}models = "."')
    with pytest.raises(SystemExit, match=r"early\.npz is missing or damaged"):
        main(["gateway", str(file), "--check"])
    early = EarlyWarning([WornUnit("strap")], models=str(tmp_path))
    Guard(Config(SERVER, straps=[Strap("strap", ADDRESS)], early_warnings=[early]), print).close()
    assert "No early warning for strap" in caplog.text


def test_the_file_offers_the_detectors_own_positions():
    assert get_args(Position) == UNIT_POSITIONS


@pytest.fixture
def broker(tmp_path):
    with mosquitto(tmp_path) as broker:
        yield broker


def test_a_live_fall_triggers_the_actuator_and_reaches_the_server_and_a_queued_one_only_its_samples(
    tmp_path, broker
):
    belt = sfu_fall()[0]
    with ingest_server() as server, broker.listening("airbag/#") as triggers, ExitStack() as cleanup:
        gateway = GatewayProcess(tmp_path, cleanup, server.url, TOKEN, broker)
        gateway.start()
        gateway.kill()
        broker.publish("wecare/waist", *(chunk(belt, first, 50) for first in range(0, 450, 50)))
        gateway.config.write_text(gateway.config.read_text() + BELT)
        gateway.start(until="Connected to the broker for early warning")
        wait_for(lambda: len(server.items("samples")) == 9, "the queued samples")
        assert triggers == []
        # Stamped so that its warning falls due half a second from now, which gives a busy machine time.
        t0 = time.time() - 3
        broker.publish("wecare/waist", chunk(belt, 0, 395, t0))
        broker.publish("wecare/waist", {"rate_hz": 130, "values": [1, 2, 3]})
        [warning] = wait_for(lambda: server.items("warnings"), "the warning")
        [trigger] = wait_for(lambda: triggers, "the trigger")
        wait_for(
            lambda: server.items("ecg") and len(server.items("samples")) == 10, "the samples and the ECG"
        )
        with broker.listening("airbag/#") as later:
            broker.publish("airbag/marker", "{}")
            assert [message.topic for message in wait_for(lambda: later, "the marker")] == ["airbag/marker"]
    assert (trigger.topic, json.loads(trigger.payload)) == ("airbag/ada", warning)
    assert warning.keys() == {"sensor", "t", "direction", "detector", "score"}
    assert 3 < warning["t"] - t0 < 4
    assert trigger.properties.MessageExpiryInterval <= 2
    assert gateway.process.returncode == 0 and "Traceback" not in gateway.log


def test_a_warning_is_kept_while_the_broker_is_away_and_never_triggers_later(broker, monkeypatch, caplog):
    caplog.set_level("INFO")
    kept, belt = [], sfu_fall()[0]
    monkeypatch.setattr(warner, "time", SimpleNamespace(time=lambda: NOW + 4))
    early = EarlyWarning([WornUnit("waist", up_axis="-x")], topic="airbag/ada")
    broker.stop()
    with closing(
        Guard(Config(SERVER, Mqtt("127.0.0.1", broker.port), early_warnings=[early]), kept.extend)
    ) as guard:
        message = Publication("wecare/waist", json.dumps(chunk(belt, 0, 400, NOW)).encode(), NOW + 4)
        guard.feed(*LiveSamples("wecare", ["waist"]).within(message))
        wait_for(lambda: "cannot be reached" in caplog.text, "a failed attempt")
        broker.start()
        with broker.listening("airbag/#") as triggers:
            wait_for(lambda: "Connected to the broker for early warning" in caplog.text, "the connection")
            broker.publish("airbag/marker", "{}")
            assert [message.topic for message in wait_for(lambda: triggers, "the marker")] == [
                "airbag/marker"
            ]
    assert len(kept) == 1
    assert "was not triggered" in caplog.text
