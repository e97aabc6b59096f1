import shutil

import numpy as np
import openpyxl
import pytest

from detection.errors import DetectionError
from detection.recordings import read_recording
from detection.recordings.formats import fallalld, sfu, sisfall, umafall, weda
from tests.detection.recordings.made_up import assert_intact
from tests.needs import shared

SISFALL = "data/native/sisfall/SA01/F01_SA01_R01.txt"
FALLALLD = "data/native/fallalld/S01_D1_A101_T01_A.dat"
UMAFALL = "data/native/umafall/UMAFall_Subject_02_Fall_backwardFall_1_2016-06-13_20-51-32.csv"
WEDA = "data/native/weda/50Hz/F01/U01_R01_accel.csv"
SFU = "data/native/sfu/sub2/Falls/TXI_slip_trial1.xlsx"


@pytest.mark.parametrize(
    ("name", "rate_hz", "separator", "skipped", "columns", "one_g"),
    [
        ("phyphox_comma.csv", 19.34, ",", 1, (1, 2, 3), 9.80665),
        ("phyphox_semicolon.csv", 406, ";", 1, (1, 2, 3), 9.80665),
        ("phyphox_ios.csv", 100.8, ";", 1, (1, 2, 3), 9.80665),
        ("physics_toolbox.csv", 44, ",", 2, (1, 2, 3), 1),
        ("polar_sensor_logger_acc.txt", 51.7, ";", 1, (2, 3, 4), 1000),
        ("actigraph_raw.csv", 40, ",", 11, (1, 2, 3), 1),
        ("axivity_ax3.csv", 99.2, ",", 0, (1, 2, 3), 1),
        ("sensor_logger/TotalAcceleration.csv", 49.4, ",", 1, (4, 3, 2), 9.80665),
    ],
)
def test_export_comes_through_sample_for_sample(name, rate_hz, separator, skipped, columns, one_g):
    path = shared(f"data/exports/{name}")
    expected = np.loadtxt(path, delimiter=separator, skiprows=skipped, usecols=columns) / one_g
    assert_intact(read_recording(path), expected, rate_hz)


@pytest.mark.parametrize(
    ("name", "reason"),
    [("phyphox_without_gravity.csv", "Acceleration with g"), ("actigraph_counts.csv", "counts.*raw CSV")],
)
def test_unusable_export_is_refused_with_the_cure(name, reason):
    with pytest.raises(DetectionError, match=reason):
        read_recording(shared(f"data/exports/{name}"))


def test_acceleration_plus_gravity_equals_the_phones_own_total(tmp_path):
    folder = shared("data/exports/sensor_logger")
    for name in ("Accelerometer.csv", "Gravity.csv"):
        shutil.copy(folder / name, tmp_path)
    summed, total = read_recording(tmp_path), read_recording(folder)
    assert np.median(np.abs(summed.acc_g[1:] - total.acc_g[:-1])) < 0.001


@pytest.mark.parametrize(
    ("name", "rows", "rate_hz", "position", "up_axis", "has_gyro"),
    [
        (SISFALL, 3000, 200, "waist", "-y", True),
        (FALLALLD, 4760, 238, None, "+x", False),
        (UMAFALL, 300, 20, "waist", "+x", True),
        (WEDA, 502, 40, "wrist", "-x", False),
        (SFU, 1921, 128, "waist", "-x", True),
    ],
)
def test_renamed_trial_is_known_by_its_content(tmp_path, name, rows, rate_hz, position, up_axis, has_gyro):
    recording = read_recording(shutil.copy(shared(name), tmp_path / "copy"))
    assert (recording.samples, recording.position, recording.up_axis) == (rows, position, up_axis)
    assert recording.rate_hz == pytest.approx(rate_hz, rel=0.01)
    assert recording.median_g == pytest.approx(1, abs=0.1)
    assert (recording.gyro_dps is not None) == has_gyro


def test_sisfall_steps_become_g_and_degrees_a_second():
    raw = np.loadtxt(shared(SISFALL), delimiter=",", usecols=range(6))
    recording = sisfall.read_file(shared(SISFALL))
    assert_intact(recording, raw[:, :3] / 256, 200)
    np.testing.assert_allclose(recording.gyro_dps, raw[:, 3:] * 4000 / 65536, rtol=1e-6)


def test_fallalld_name_gives_the_position():
    recording = fallalld.read_file(shared(FALLALLD))
    assert recording.position == "neck"
    assert_intact(recording, np.loadtxt(shared(FALLALLD), delimiter=",") * 0.000244, 238)


def test_weda_bursts_keep_every_value():
    raw = np.loadtxt(shared(WEDA), delimiter=",", skiprows=1)
    assert_intact(weda.read_file(shared(WEDA)), raw[:, 1:] / 9.80665, 39.7)


def test_position_chooses_the_umafall_sensor():
    pocket = umafall.read_file(shared(UMAFALL), "pocket")
    assert (pocket.samples, pocket.position, pocket.gyro_dps) == (2977, "pocket", None)
    assert pocket.rate_hz == pytest.approx(200, rel=0.01)
    with pytest.raises(DetectionError, match=r"no neck sensor.*--position pocket"):
        umafall.read_file(shared(UMAFALL), "neck")


def test_position_chooses_the_sfu_sensor():
    workbook = openpyxl.load_workbook(shared(SFU), read_only=True)
    first = dict(zip(*workbook.active.iter_rows(max_row=2, values_only=True), strict=True))
    workbook.close()
    chest = sfu.read_file(shared(SFU), "chest")
    assert chest.position == "chest"
    assert chest.acc_g[0, 0] == pytest.approx(first["sternum Acceleration X (m/s^2)"] / 9.80665)
    assert chest.gyro_dps[0, 2] == pytest.approx(np.degrees(first["sternum Angular Velocity Z (rad/s)"]))
