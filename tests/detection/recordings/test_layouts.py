import argparse
import gzip
import tracemalloc
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from detection.errors import DetectionError
from detection.recordings import ReadOptions, add_read_arguments, read_from_arguments, read_recording, source
from tests.detection.recordings.made_up import ACC_G, TIMES_S, assert_intact, lines, noted, samples

TEXT = "\n".join(lines()) + "\n"


@settings(derandomize=True, max_examples=40, deadline=None, database=None)
@given(
    marks=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", "|.", " .", " ,"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    preamble=st.sampled_from(["", "Müller, room 3\n\n", "# offsets,1,2\n"]),
    order=st.permutations(range(4)),
)
def test_any_way_of_saving_gives_the_same_samples(
    tmp_path_factory, marks, encoding, line_end, preamble, order
):
    rows = [marks[0].join(line.split(",")[i] for i in order).replace(".", marks[1]) for line in lines()]
    path = tmp_path_factory.mktemp("saved") / "recording.csv"
    path.write_bytes((preamble + "\n".join(rows) + "\n").replace("\n", line_end).encode(encoding))
    assert_intact(read_recording(path))


@pytest.mark.parametrize(
    ("header", "scale"),
    [
        (None, 1),
        (None, 9.80665),
        (None, 1000),
        ("t,accX,accY,accZ", 9.80665),
        ("timestamp,ax,ay,az", 1),
        ("Zeit (s),Beschleunigung x (m/s²),Beschleunigung y (m/s²),Beschleunigung z (m/s²)", 9.80665),
        ("time,x,y,z\ns,mg,mg,mg", 1000),
    ],
)
def test_columns_and_unit_are_worked_out(write, header, scale):
    assert_intact(read_recording(write(lines(acc=ACC_G * scale, header=header))))


def test_quoted_decimal_commas_are_read(write):
    rows = [",".join(f'"{cell.replace(".", ",")}"' for cell in line.split(",")) for line in lines()]
    assert_intact(read_recording(write(rows)))


def test_thousands_that_look_like_fractions_need_the_decimal_mark(write):
    milli_g = (ACC_G * 1000).round().astype(int)
    path = write(["x;y;z", *(f"{x:,};{y:,};{z:,}" for x, y, z in milli_g)])
    with pytest.raises(DetectionError, match="--decimal"):
        read_recording(path, ReadOptions(rate_hz=50))
    assert_intact(read_recording(path, ReadOptions(rate_hz=50, decimal=".")), milli_g / 1000)


def test_rate_in_the_preamble_serves_without_stamps(write):
    assert_intact(read_recording(write(["# Sampling rate: 50 Hz", *lines(None, header="x,y,z")])))


def test_gravity_columns_are_added_to_linear_acceleration(write):
    header = "time,userAcceleration.x,userAcceleration.y,userAcceleration.z,gravity.x,gravity.y,gravity.z"
    gravity = np.tile([0, 0, 1], (500, 1))
    assert_intact(read_recording(write(lines(acc=np.c_[ACC_G - gravity, gravity], header=header))))


def test_gyroscope_is_used_only_with_a_known_unit(write):
    path = write(lines(acc=np.c_[ACC_G, np.ones((500, 3))], header="time,ax,ay,az,gx,gy,gz"))
    assert read_recording(path).gyro_dps is None
    np.testing.assert_allclose(
        read_recording(path, ReadOptions(gyro_unit="rad/s")).gyro_dps, 57.2958, rtol=1e-5
    )


def test_workbook_with_a_cover_sheet_and_real_dates_is_read(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active.append(["Notes on the trial"])
    sheet = workbook.create_sheet("Samples")
    sheet.append(["Time", "X", "Y", "Z"])
    start = datetime.fromisoformat("2024-03-01T23:59:55")
    for time_s, row in zip(TIMES_S, ACC_G, strict=True):
        sheet.append([start + timedelta(seconds=time_s), *row])
    workbook.save(tmp_path / "trial.xlsx")
    assert_intact(read_recording(tmp_path / "trial.xlsx"))


def test_gzipped_file_is_read(write):
    assert_intact(read_recording(write(gzip.compress(TEXT.encode()), "recording.csv.gz")))


@pytest.mark.parametrize("missing", range(2, 22, 3))
def test_cut_off_last_line_is_left_out(write, missing):
    recording = read_recording(write(TEXT[:-missing]))
    assert_intact(recording, ACC_G[:-1])
    assert noted(recording, "cut off")


def test_whole_last_line_needs_no_line_end(write):
    assert_intact(read_recording(write(TEXT[:-1])))


@pytest.mark.parametrize("broken", ["0.1,oops,0.9", "0.1,0,2,0.9", '0.1,"0.2,0.9', "0.1"])
def test_unreadable_row_without_stamps_becomes_a_gap(write, broken):
    rows = lines(None, header="x,y,z")
    rows[101] = broken
    recording = read_recording(write(rows), ReadOptions(rate_hz=50))
    expected = ACC_G.copy()
    expected[100] = np.nan
    assert_intact(recording, expected)
    assert noted(recording, "line 102")


def test_repeated_header_and_blank_lines_are_passed_over(write):
    rows = lines()
    assert_intact(read_recording(write([*rows[:200], "", ",,,", rows[0], *rows[200:]])))


def test_start_up_zeros_are_kept_and_do_not_decide_the_unit(write):
    acc_g = ACC_G.copy()
    acc_g[:300] = 0
    recording = read_recording(write(lines(acc=acc_g * 9.80665)))
    assert_intact(recording, acc_g)
    assert recording.median_g == pytest.approx(1, abs=0.02)


def test_flags_override_what_would_be_worked_out(write):
    rows = [f"7:{z * 4096:.2f}:{y * 4096:.2f}:{x * 4096:.2f}".replace(".", ",") for x, y, z in ACC_G]
    path = write(["1:2:3:4", *rows], encoding="utf-16-le")
    parser = argparse.ArgumentParser()
    add_read_arguments(parser)
    flags = (
        "--rate 25 --unit 4096 --separator : --decimal , --encoding utf-16-le --skip-rows 1 --columns 4,3,2"
    )
    assert_intact(read_from_arguments(path, parser.parse_args(flags.split())), rate_hz=25)
    assert "%d/%m/%Y" in parser.format_help()


def test_memory_grows_by_tens_of_bytes_a_row(write, monkeypatch):
    monkeypatch.setattr(source, "BLOCK_CHARACTERS", 1 << 15)
    count = 100_000
    path = write(lines(np.arange(count) / 100, samples(count)))
    tracemalloc.start()
    recording = read_recording(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_intact(recording, samples(count), 100)
    assert peak / count < 120
