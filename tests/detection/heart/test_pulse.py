import numpy as np
import pytest
from scipy import signal

from detection.heart.ecg import Ecg
from detection.heart.pulse import measure, measure_all
from detection.heart.scoring import Score, score
from tests.heart.straps import mit_bih, polar, simulated

MINUTE = 60 * 130


def rates(ecg):
    return [pulse.bpm for pulse in measure_all(ecg)]


def test_beats_are_found_with_99_percent_sensitivity_and_precision():
    pooled = Score.pooled(score(*mit_bih(record)) for record in (100, 102, 105, 106, 114, 119, 121, 123))
    assert pooled.sensitivity >= 0.99 and pooled.precision >= 0.99
    assert pooled.rated / pooled.segments > 0.95 and pooled.right / pooled.rated > 0.98


def test_a_beat_that_is_late_or_doubled_does_not_match():
    ecg, beats_s = mit_bih(100)
    ecg, beats_s = ecg[:MINUTE], beats_s[beats_s < 60]
    assert score(ecg, beats_s + 0.2).matched == 0
    assert score(ecg, beats_s.repeat(2)).sensitivity == 0.5


def test_a_real_strap_gives_a_rate_at_rest_and_none_while_a_fall_shakes_it():
    assert rates(polar("P3", "R36")) == pytest.approx([62] * 8, abs=5)
    assert rates(polar("P5", "R24")) == [pytest.approx(113, abs=2), None, None]
    assert rates(polar("P4", "R22")) == [None] * 4


@pytest.mark.parametrize(("gain", "rate_hz"), [(-1, 130), (0.3, 130), (1, 100), (1, 512), (1, 2000)])
def test_the_rate_is_the_same_upside_down_weaker_or_sampled_otherwise(gain, rate_hz):
    ecg = mit_bih(100)[0][:MINUTE]
    other = Ecg(gain * signal.resample_poly(ecg.uv, rate_hz, 130), rate_hz)
    assert rates(other) == pytest.approx(rates(ecg), abs=1)


@pytest.mark.parametrize("bpm", [25, 35, 140, 180])
def test_a_slow_or_fast_pulse_is_read_as_it_is(bpm):
    known = [rate for rate in rates(simulated(bpm, 60)) if rate]
    assert len(known) >= 4 and known == pytest.approx([bpm] * len(known), rel=0.04)


def nonsense():
    random, times_s = np.random.default_rng(0), np.arange(MINUTE) / 130
    white = random.normal(size=MINUTE)
    knocks = (random.random(MINUTE) < 1 / 130) * random.normal(0, 1500, MINUTE)
    return {
        "off": np.zeros(MINUTE),
        "off until the last moment": np.append(np.zeros(MINUTE - 3), [900, 0, 900]),
        "saturated": np.full(MINUTE, 19_700.0),
        "hiss": 300 * white,
        "movement": 3000 * signal.sosfilt(signal.butter(2, (1, 8), "bandpass", fs=130, output="sos"), white),
        "steps": 1500 * np.sin(2 * np.pi * 2.4 * times_s),
        "tremor": 900 * np.sin(2 * np.pi * 5 * times_s),
        "mains": 900 * np.sin(2 * np.pi * 50 * times_s),
        "a contact that comes and goes": 1000 * signal.square(2 * np.pi * 1.2 * times_s),
        "a slipping electrode": signal.lfilter([1], [1, -0.95], knocks),
    }


@pytest.mark.parametrize("name", nonsense())
def test_what_is_no_heart_has_no_rate(name):
    assert rates(Ecg(nonsense()[name], 130)) == [None] * 6


def test_contact_that_is_lost_for_a_moment_is_no_slow_pulse():
    ecg = simulated(70, 14)
    ecg.uv[6 * 130 : 10 * 130] = 0
    assert measure(ecg, 3).quality == "noisy"


def test_a_sliver_is_bridged_and_a_hole_is_not():
    ecg = simulated(70, 14)
    ecg.uv[1000:1005] = np.nan
    assert measure(ecg, 3).bpm == pytest.approx(70, abs=1)
    ecg.uv[1000:1100] = np.nan
    assert measure(ecg, 3).quality == measure(ecg[:1], 0).quality == measure(ecg, 99).quality == "gaps"
