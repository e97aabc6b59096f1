import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from detection.errors import DetectionError
from detection.recordings import ReadOptions, read_recording
from tests.detection.recordings.made_up import ACC_G, TIMES_S, lines

SWINGING = np.sin(2 * np.pi * 2 * TIMES_S[:, None] + [0, 2, 4]) * 0.8

CASES = {
    "empty": (b"", "empty"),
    "header alone": (["time,x,y,z"], "no samples"),
    "binary": (bytes(range(256)) * 20, "binary"),
    "old workbook": (b"\xd0\xcf\x11\xe0" + bytes(99), r"Save it as \.xlsx"),
    "broken zip": (b"PK\x03\x04" + bytes(99), "damaged"),
    "json": (['{"x": 1}'], "JSON"),
    "no time": (lines(None, header=None), "--rate"),
    "row numbers for time": (lines(range(500), header=None), "rises by 1.*--rate"),
    "rounded stamps": (lines(["1.68E+18"] * 500, header="time,x,y,z"), "stand still.*--rate"),
    "too slow": (lines(TIMES_S * 10), "5 Hz.*10 to 1,000"),
    "a row a minute": (lines(1.7e9 + np.arange(500) * 60, header="time,x,y,z"), "0.01667 Hz"),
    "shuffled": (lines(np.random.default_rng(0).permutation(TIMES_S)), "shuffled"),
    "no gravity but a median of 1": (lines(acc=SWINGING), "gravity has been taken out"),
    "wrong unit in header": (lines(acc=ACC_G * 9.81, header="t,x (g),y (g),z (g)"), "--unit m/s2"),
    "raw values": (lines(acc=ACC_G * 2048), "--unit 2048"),
    "only zeros": (lines(acc=ACC_G * 0), "zero"),
    "counts": (lines(header="time,axis1,axis2,axis3"), "activity counts"),
    "gyroscope": (lines(header="time,x (rad/s),y (rad/s),z (rad/s)"), "No columns are named"),
    "many nameless columns": (lines(acc=np.c_[ACC_G, ACC_G], header=None), "--columns"),
    "two sensors": (lines(acc=np.c_[ACC_G, ACC_G], header="t,x,y,z,x,y,z"), "Several sensors"),
    "mixed sensors": (
        lines([f"{t},{i % 2}" for i, t in enumerate(TIMES_S)], header="t,sensor,x,y,z"),
        "mixed",
    ),
    "commas for both": ([line.replace(".", ",") for line in lines()], "semicolons"),
    "many broken rows": ([*lines(), *["10.0,0.1,0.2,x"] * 100], "100 of 600 rows.*line 502"),
}


@pytest.mark.parametrize(("content", "message"), CASES.values(), ids=CASES)
def test_refusal_names_the_file_and_the_cause(write, content, message):
    with pytest.raises(DetectionError, match=rf"recording\.csv: .*{message}"):
        read_recording(write(content))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rate_hz": 0}, "--rate takes"),
        ({"unit": "furlongs"}, "--unit takes"),
        ({"unit": "mg"}, "--unit g"),
        ({"encoding": "runes"}, "--encoding"),
        ({"separator": "::"}, "--separator takes"),
        ({"columns": ("x", "y")}, "three different"),
        ({"columns": ("x", "y", "w")}, "'w'.*4 'z'"),
        ({"time_format": "%Q"}, "--time-format takes"),
    ],
)
def test_wrong_option_is_named(write, options, message):
    with pytest.raises(DetectionError, match=message):
        read_recording(write(lines()), ReadOptions(**options))


def test_missing_file_is_refused(tmp_path):
    with pytest.raises(DetectionError, match="No such file"):
        read_recording(tmp_path / "absent.csv")


def test_folder_of_several_recordings_lists_them(write):
    write(lines(), "a.csv")
    with pytest.raises(DetectionError, match=r"a\.csv, b\.csv"):
        read_recording(write(lines(), "b.csv").parent)


@settings(derandomize=True, max_examples=100, deadline=None, database=None)
@given(
    edits=st.lists(st.tuples(st.integers(0, 900), st.integers(0, 300), st.text('019.,;:-e"\n x')), max_size=5)
)
def test_damaged_file_is_read_or_refused_but_never_crashes(tmp_path_factory, edits):
    text = "\n".join(lines()[:30])
    for start, length, insert in edits:
        text = text[:start] + insert + text[start + length :]
    path = tmp_path_factory.mktemp("damaged") / "recording.csv"
    path.write_text(text)
    try:
        recording = read_recording(path)
    except DetectionError as error:
        assert str(path) in str(error)
    else:
        assert 10 <= recording.rate_hz <= 1000
        assert not np.isinf(recording.acc_g).any()
