import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from wecare.early_warnings.models import EarlyWarning
from wecare.heart.models import EcgChunk
from wecare.telemetry.models import Chunk

T0 = 1_772_357_400
BLOCK = {"rate_hz": 130, "values": list(range(-650, 650, 10))}
ECG = {"sensor": "belt", "t0": T0} | BLOCK
SAMPLES = {"sensor": "belt", "t0": T0, "rate_hz": 50, "acc": [[0.01, -0.99, 0.05]] * 50}
WARNING = {"sensor": "belt", "t": T0, "direction": "backward", "detector": "early", "score": 0.97}

BAD_BLOCKS = [
    ({"values": []}, "length >= 1"),
    ({"values": [1, None]}, "got `null`"),
    ({"values": [[1, 2]]}, "got `array`"),
    ({"values": [1, float("nan")]}, "values[1] is NaN"),
    ({"values": [10**400]}, "out of range"),
    ({"rate_hz": 0}, "from 50 to 2000"),
    ({"rate_hz": float("nan")}, "from 50 to 2000"),
    ({"unit": "V"}, "$.unit"),
    ({"unit": "mV"}, "look like uV"),
    ({"values": [0.1, 1.2] * 65}, "look like mV"),
    ({"t0": T0 * 1000}, "not milliseconds"),
]


def test_the_same_ecg_written_another_way_is_a_duplicate(garden):
    assert garden.post({"ecg": [ECG]}).json() == {"accepted": 1, "duplicates": 0, "rejected": []}
    in_mv = ECG | {"unit": "mV", "values": [uv / 1000 for uv in BLOCK["values"]]}
    second_half = ECG | {"t0": "2026-03-01T09:30:00.5Z", "values": BLOCK["values"][65:]}
    assert garden.post({"ecg": [in_mv, second_half]}).json()["duplicates"] == 2
    assert garden.post({"ecg": ECG}).json()["duplicates"] == 1
    assert EcgChunk.objects.get().ecg.uv.tolist() == BLOCK["values"]


def test_a_block_starts_with_its_samples_unless_it_says_otherwise(garden):
    message = {"samples": [SAMPLES | {"ecg": BLOCK}, SAMPLES | {"ecg": BLOCK | {"t0": T0 + 1}}]}
    assert garden.post(message).json() == {"accepted": 2, "duplicates": 0, "rejected": []}
    assert garden.post(message).json() == {"accepted": 0, "duplicates": 2, "rejected": []}
    assert [chunk.start_us / 1e6 for chunk in EcgChunk.objects.order_by("pk")] == [T0, T0 + 1]


def test_a_bad_ecg_item_is_rejected_alone_with_its_reason(garden):
    bad = [*BAD_BLOCKS, ({"sensor": "hat"}, "Unknown sensor"), ({"sensor": "heat"}, "readings and not ECG")]
    answer = garden.post({"ecg": [*(ECG | change for change, _ in bad), ECG]}).json()
    for index, (rejection, (_, reason)) in enumerate(zip(answer["rejected"], bad, strict=True)):
        assert rejection["item"] == f"ecg[{index}]" and reason in rejection["error"]
    assert answer["accepted"] == EcgChunk.objects.count() == 1


def test_a_bad_block_never_costs_the_acceleration_beside_it(garden):
    blocks = [*(BLOCK | change for change, _ in BAD_BLOCKS), {}, [1, 2], "ecg", 0]
    samples = [SAMPLES | {"t0": T0 + index, "ecg": block} for index, block in enumerate(blocks)]
    answer = garden.post({"samples": samples}).json()
    assert [each["item"] for each in answer["rejected"]] == [f"samples[{n}].ecg" for n in range(len(blocks))]
    assert answer["accepted"] == Chunk.objects.count() == len(blocks) and not EcgChunk.objects.exists()


def test_a_message_without_ecg_or_warnings_asks_nothing_about_them(garden):
    garden.post({"ecg": [ECG], "warnings": [WARNING]})
    with CaptureQueriesContext(connection) as captured:
        garden.post({"samples": [SAMPLES]})
    assert not [query for query in captured if '"heart_' in query["sql"] or "warning" in query["sql"]]


def test_ecg_alone_does_not_pass_for_a_wearable_that_watches_for_falls(garden):
    garden.post({"ecg": [ECG], "warnings": [WARNING]})
    assert not garden.home.sensors.get(slug="belt").is_fresh


def test_a_warning_is_stored_once(garden):
    message = {"warnings": [WARNING, WARNING, {"sensor": "belt", "t": T0, "direction": None}]}
    assert garden.post(message).json() == {"accepted": 2, "duplicates": 1, "rejected": []}
    assert garden.post(message).json() == {"accepted": 0, "duplicates": 3, "rejected": []}


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"direction": "up"}, "$.direction"),
        ({"score": float("nan")}, "$.score"),
        ({"detector": "<b>"}, "$.detector"),
        ({"t": "soon"}, "ISO 8601"),
        ({"sensor": "heat"}, "readings and not warnings"),
    ],
)
def test_a_bad_warning_is_rejected_alone(garden, change, reason):
    [rejection] = garden.post({"warnings": [WARNING | change, WARNING]}).json()["rejected"]
    assert rejection["item"] == "warnings[0]" and reason in rejection["error"]
    assert EarlyWarning.objects.count() == 1
