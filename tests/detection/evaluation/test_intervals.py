import numpy as np
from pytest import approx

from detection.evaluation.intervals import Estimate, proportion, quantile, rate

TEN_OF_TEN = [f"s{number}" for number in range(10) for _ in range(10)]
T_FACTOR = (2.26216 / 1.95996) ** 2  # For ten subjects.


def test_no_errors_still_leave_doubt():
    estimate = proportion([True] * 100, TEN_OF_TEN)
    assert (estimate.value, estimate.high) == (1, 1)
    assert estimate.low == approx(0.025 ** (T_FACTOR / 100), abs=1e-5)


def test_errors_of_one_person_say_less_than_errors_spread_over_all():
    spread = proportion(np.arange(100) % 10 > 0, TEN_OF_TEN)
    bunched = proportion(np.arange(100) >= 10, TEN_OF_TEN)
    assert spread.value == bunched.value == 0.9
    assert spread.low > 0.8
    assert bunched.low == approx(0.555, abs=1e-3)  # The exact bound for nine in ten.


def test_many_subjects_with_one_trial_each_give_the_exact_binomial_interval():
    estimate = proportion(np.arange(1000) < 500, [str(number) for number in range(1000)])
    assert (estimate.low, estimate.high) == approx((0.4685, 0.5315), abs=2e-4)


def test_two_subjects_are_worth_at_least_two_trials():
    assert proportion([True] * 10, ["a", "b"] * 5).low == approx(0.025**0.5)


def test_interval_covers_the_truth_when_people_differ():
    random, subjects = np.random.default_rng(0), [f"s{number // 30}" for number in range(600)]
    estimates = [
        proportion(random.random(600) < random.beta(9, 1, 20).repeat(30), subjects) for _ in range(400)
    ]
    assert np.mean([estimate.low <= 0.9 <= estimate.high for estimate in estimates]) > 0.92


def test_one_subject_gives_no_interval_and_no_trial_gives_no_figure():
    assert proportion([True, False], ["a", "a"]) == Estimate(0.5)
    assert proportion([], []) is rate([], [], []) is quantile([], 0.5, []) is None


def test_no_false_alarm_in_ten_hours_bounds_the_rate():
    estimate = rate([0] * 100, [0.1] * 100, TEN_OF_TEN)
    assert (estimate.value, estimate.low) == (0, 0)
    assert estimate.high == approx(-np.log(0.025) * T_FACTOR / 10, abs=1e-4)


def test_false_alarms_of_one_person_widen_the_rate():
    spread = rate(np.arange(100) % 10 == 0, [0.1] * 100, TEN_OF_TEN)
    bunched = rate(np.arange(100) < 10, [0.1] * 100, TEN_OF_TEN)
    assert (spread.value, bunched.value) == approx((1, 1))
    assert bunched.high > 2 * spread.high


def test_delays_that_differ_by_person_widen_the_median():
    by_person = quantile(list(range(100)), 0.5, TEN_OF_TEN)
    mixed = quantile(list(range(100)), 0.5, TEN_OF_TEN[::10] * 10)
    assert by_person.value == mixed.value == 49.5
    assert by_person.low < mixed.low < 49.5 < mixed.high < by_person.high
