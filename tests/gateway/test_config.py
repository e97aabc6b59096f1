import re
import subprocess
import sys

import pytest

from tests.needs import ROOT
from wecare.cli import main
from wecare.gateway.config import read_config
from wecare.gateway.errors import GatewayError

SERVER = '[server]\nurl = "https://care.example.org/"\ntoken = "s3cret"\n'
MQTT = '[mqtt]\nhost = "hub"\n'
STRAP = '[[straps]]\nsensor = "a"\naddress = "A0:9E:1A:12:34:56"\n'
EARLY = '[[early_warnings]]\nunits = [{sensor = "a"}]\n'
EXAMPLE = ROOT / "deploy" / "gateway.toml"


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.delenv("STATE_DIRECTORY", raising=False)
    return tmp_path / "gateway.toml"


def test_a_file_from_notepad_is_read(file):
    file.write_text(SERVER, encoding="utf-8-sig", newline="\r\n")
    config = read_config(file)
    assert config.server.socket_url == "wss://care.example.org/ws/v1/ingest"
    assert config.spool.path == str(file.parent / "spool.sqlite3")


def test_the_example_is_valid_with_every_key_switched_on(file):
    file.write_text(re.sub(r"(?m)^# (?=\[|.* = )", "", EXAMPLE.read_text()))
    assert [camera.slug for camera in read_config(file).cameras] == ["kitchen"]


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("", "Missing key `server`"),
        (SERVER.replace('"s3cret"', "s3cret"), "line 3"),
        (SERVER + 'tokn = "s3cret"', "server: Unknown key `tokn`"),
        (SERVER + "heartbeat_s = 60", "server.heartbeat_s: Expected `float` <= 20"),
        (SERVER.replace("https://", ""), "server: `url` must be like"),
        (SERVER.replace("//", "//me:s3cret@"), "server: `url` must be like"),
        (SERVER.replace("s3cret", "s3cret\\n"), "server: `token` holds"),
        (SERVER + '[mqtt]\nhost = "mqtt://me:s3cret@hub"', "mqtt: `host` must be"),
        (SERVER + '[mqtt]\nhost = "hub"\nport = "1"', "mqtt.port: Expected `int`, got `str`"),
        (SERVER + '[mqtt]\nhost = "hub"\ntopic = "a/#"', "mqtt: `topic` must be"),
        (SERVER + '[mqtt]\nhost = "hub"\ntopic = "zigbee2mqtt/a"', "must not overlap"),
        (SERVER + '[[cameras]]\nslug = "a"\npassword = "s3cret"', "cameras[0]: Missing key `url`"),
        (SERVER + '[[straps]]\nsensor = "a"\naddress = "Polar H10"', "straps[0]: `address` must be like"),
        (SERVER + STRAP + "rate_hz = 130", "straps[0].rate_hz: Invalid enum value 130"),
        (SERVER + STRAP + STRAP, "Two `straps` have the sensor 'a'"),
        (SERVER + EARLY, "`early_warnings` needs `[mqtt]`"),
        (SERVER + MQTT + EARLY + 'topic = "wecare/airbag"', "must not be under wecare/"),
        (SERVER + MQTT + EARLY + 'topic = "airbag/#"', "early_warnings[0]: `topic` must be one topic"),
        (SERVER + MQTT + EARLY + EARLY, "Two `units` have the sensor 'a'"),
        (SERVER + MQTT + EARLY.replace("}", '}, {sensor = "b"}'), "Two `units` have the position 'waist'"),
    ],
)
def test_a_mistake_is_named_and_no_secret_is(file, text, problem):
    file.write_text(text)
    with pytest.raises(GatewayError, match=re.escape(problem)) as error:
        read_config(file)
    assert "s3cret" not in str(error.value)


def test_a_missing_file_is_named(file):
    with pytest.raises(SystemExit, match=r"gateway\.toml cannot be read"):
        main(["gateway", str(file)])


def check_example(before="", after=""):
    code = f"import sys, wecare.cli\n{before}\nwecare.cli.main(sys.argv[1:])\n{after}"
    command = [sys.executable, "-c", code, "gateway", EXAMPLE, "--check"]
    return subprocess.run(command, capture_output=True, text=True, cwd=ROOT, timeout=60)


def test_the_gateway_loads_no_heavy_library():
    output = check_example(after="print({'django', 'numpy', 'scipy'} & set(sys.modules))").stdout
    assert "is valid" in output
    assert output.endswith("set()\n")


def test_a_missing_extra_says_what_to_install():
    assert "pip install '.[gateway]'" in check_example(before="sys.modules['paho'] = None").stderr
