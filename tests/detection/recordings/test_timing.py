from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from detection.errors import DetectionError
from detection.recordings import ReadOptions, read_recording, source
from tests.detection.recordings.made_up import ACC_G, TIMES_S, assert_intact, lines, noted, samples

START = datetime(2024, 1, 1, 23, 59, 55, tzinfo=UTC)


def written(pattern):
    return [(START + timedelta(seconds=time_s)).strftime(pattern) for time_s in TIMES_S]


@pytest.mark.parametrize(
    "pattern",
    [
        "%Y-%m-%dT%H:%M:%S.%fZ",
        "%Y-%m-%d %H:%M:%S.%f+01:00",
        "%Y-%m-%d %H:%M:%S:%f",
        "%d.%m.%Y %H:%M:%S.%f",
        "%d/%m/%Y %H:%M:%S.%f",
        "%m/%d/%y %I:%M:%S.%f %p",
        "%d-%b-%Y %H:%M:%S.%f",
        "%H:%M:%S.%f",
        "%M:%S.%f",
        "%Y-%m-%d %H:%M:%S",
    ],
)
def test_written_times_run_on_through_midnight(write, monkeypatch, pattern):
    monkeypatch.setattr(source, "BLOCK_CHARACTERS", 2000)
    assert_intact(read_recording(write(lines(written(pattern), header="time,x,y,z"))))


def test_unknown_way_of_writing_time_needs_its_pattern(write):
    path = write(lines(written("%Hh%Mm%S.%f"), header="time,x,y,z"))
    with pytest.raises(DetectionError, match=r"23h59m55.*--time-format"):
        read_recording(path)
    assert_intact(read_recording(path, ReadOptions(time_format="%Hh%Mm%S.%f")))


@pytest.mark.parametrize("per_second", [1, 1e3, 1e6, 1e9, 1 / 86_400])
@pytest.mark.parametrize("start_s", [0, 1.7e9])
def test_unit_of_numeric_stamps_is_worked_out(write, start_s, per_second):
    stamps = [repr(float(stamp)) for stamp in (start_s + TIMES_S) * per_second]
    assert_intact(read_recording(write(lines(stamps, header="time,x,y,z"))))


def test_gap_becomes_nan_and_later_rows_keep_their_time(write):
    kept = np.r_[:100, 200:500]
    recording = read_recording(write(lines(TIMES_S[kept], ACC_G[kept])))
    expected = ACC_G.copy()
    expected[100:200] = np.nan
    assert_intact(recording, expected)
    assert (recording.samples, recording.duration_s) == (400, 10)


def test_rows_that_arrive_late_and_catch_up_leave_no_gap(write):
    stamps = TIMES_S.copy()
    stamps[100:150] = stamps[150]
    assert_intact(read_recording(write(lines(stamps))))


@settings(derandomize=True, max_examples=30, deadline=None, database=None)
@given(burst=st.integers(1, 40), jitter_s=st.floats(0, 0.015), seed=st.integers(0, 99))
def test_burst_stamps_change_no_sample(tmp_path_factory, burst, jitter_s, seed):
    delays = np.random.default_rng(seed).uniform(0, jitter_s, 500)
    path = tmp_path_factory.mktemp("bursts") / "recording.csv"
    path.write_text("\n".join(lines(np.arange(500) // burst * burst / 50 + delays)) + "\n")
    recording = read_recording(path)
    np.testing.assert_allclose(recording.acc_g, ACC_G, atol=1e-6)
    assert recording.rate_hz == pytest.approx(50, rel=0.01)


@pytest.mark.parametrize(
    "order",
    [
        np.repeat(np.arange(500), 2),
        np.r_[:300, 100:500],
        np.r_[:100, 110:120, 100:110, 120:500],
        np.r_[499:-1:-1],
    ],
    ids=["each twice", "sent again", "swapped packets", "newest first"],
)
def test_repeated_and_misplaced_rows_are_put_right(write, order):
    assert_intact(read_recording(write(lines(TIMES_S[order], ACC_G[order]))))


def test_equal_rows_of_a_sensor_at_rest_are_not_repeats(write):
    still = np.tile([0.0, 0.0, 1.0], (500, 1))
    assert_intact(read_recording(write(lines(np.floor(TIMES_S), still))), still)


def test_single_wild_stamp_opens_no_gap(write):
    stamps = TIMES_S + 1.7e9
    stamps[77] = 0
    assert_intact(read_recording(write(lines(stamps))))


def test_clock_set_back_an_hour_keeps_the_rows_in_order(write):
    recording = read_recording(write(lines(TIMES_S + 7200 - 3600 * (TIMES_S >= 4))))
    assert_intact(recording, np.r_[ACC_G[:200], np.full((49, 3), np.nan), ACC_G[200:]])


def test_clock_set_forward_by_decades_does_not_fill_the_memory(write):
    recording = read_recording(write(lines(TIMES_S + 1.7e9 * (TIMES_S >= 4))))
    assert (recording.samples, recording.duration_s) == (500, pytest.approx(70))
    assert noted(recording, "Shortened")


def test_changing_rate_keeps_the_impact_at_its_time_and_height(write):
    stamps = np.r_[np.arange(1500) / 150, 10 + np.arange(500) / 25]
    recording = read_recording(write(lines(stamps, samples(2000))))
    impact = recording.acc_g[:, 2].argmax()
    assert recording.acc_g[impact].tolist() == [3.5, -4.25, 6.0]
    assert impact / recording.rate_hz == pytest.approx(stamps[1000], abs=0.05)
    assert recording.duration_s == pytest.approx(30, abs=0.1)


def test_spreadsheet_total_below_the_rows_is_no_impact(write):
    recording = read_recording(write(lines(np.r_[TIMES_S, TIMES_S.sum()], np.r_[ACC_G, [ACC_G.sum(axis=0)]])))
    assert_intact(recording)
    assert noted(recording, "1 lone row")
