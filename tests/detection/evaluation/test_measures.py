import numpy as np
import pytest
from pytest import approx

from detection.evaluation.calibration import calibration_of
from detection.evaluation.measures import Counts, summarise, summarise_near_falls
from detection.evaluation.outcomes import judge
from tests.detection.evaluation.made_up import Knock, fall, trial


def judged(*trials):
    return [judge(each, Knock()) for each in trials]


@pytest.mark.parametrize(("at_s", "name"), [(6.98, "missed"), (7, "found"), (13, "found"), (13.02, "missed")])
def test_a_fall_is_found_only_within_three_seconds_of_its_impact(at_s, name):
    assert judge(trial(label="fall", knocks={at_s: 4}, impact_s=10), Knock()).name == name


def test_delay_runs_to_the_end_of_the_first_reporting_window():
    outcome = judge(trial(label="fall", knocks={8.5: 4, 10: 6}, impact_s=10), Knock())
    assert (outcome.reports, outcome.delay_s) == (1, 0.5)


def test_a_report_that_gives_way_to_a_harder_one_too_far_off_finds_nothing():
    assert judge(trial(label="fall", knocks={10: 4, 14: 6}, impact_s=10), Knock()).name == "missed"


def test_shares_count_trials_and_false_alarms_count_reports():
    falls = fall(), fall(), fall("lab/b"), fall("lab/b", size_g=2)
    others = trial(knocks={5: 4, 20: 4}), trial("lab/b", "near_fall", {5: 4}), trial(), trial(), trial()
    measures = summarise(judged(*falls, *others))
    assert measures.counts == Counts(2, 4, 3, 5, 2, 3, approx(0.05))
    assert (measures.sensitivity.value, measures.specificity.value) == (3 / 4, 3 / 5)
    assert (measures.precision.value, measures.f_value.value) == approx((3 / 5, 6 / 9))
    assert measures.false_alarms_per_hour.value == approx(60)
    assert measures.false_alarms_per_day.value == approx(990)
    assert measures.delay_median_s.value == measures.delay_max_s.value == 2


def test_a_group_without_falls_has_only_the_figures_that_need_none():
    measures = summarise(judged(trial(), trial(knocks={5: 4})))
    assert measures.specificity.value == 0.5
    assert measures.sensitivity is measures.precision is measures.f_value is measures.delay_max_s is None


def test_a_near_fall_reported_in_any_other_trial_counts_against_precision():
    stumbles = trial(label="near_fall", knocks={5: 2.5, 20: 2.5}), trial(label="near_fall")
    measures = summarise_near_falls(judged(*stumbles, trial(knocks={5: 2.5}), fall(size_g=2.5), fall()))
    assert (measures.recall.value, measures.precision.value) == (1 / 2, 1 / 3)


def test_calibration_compares_each_bin_with_its_share_of_falls():
    calibration = calibration_of(np.array([0, 0.25, 0.25, 1]), np.array([False, True, False, True]))
    assert [(part.low, part.windows, part.falls) for part in calibration.bins] == [
        (0, 1, 0),
        (0.2, 2, 1),
        (0.9, 1, 1),
    ]
    assert calibration.brier_score == (0.75**2 + 0.25**2) / 4
    assert calibration.expected_calibration_error == 0.25 * 2 / 4
