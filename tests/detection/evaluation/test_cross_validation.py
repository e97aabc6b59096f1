from collections import Counter

import pytest
from pytest import approx

from detection.detectors.wavelet import WaveletDetector
from detection.errors import DetectionError
from detection.evaluation import cross_validation
from detection.evaluation.conditions import conditions_for
from detection.evaluation.cross_validation import cross_validate
from detection.evaluation.folds import by_data_set, by_subject
from detection.evaluation.selection import select
from tests.detection.evaluation.made_up import Knock, fall, people, trial


@pytest.fixture
def lessons(monkeypatch):
    """The subjects that each fit learnt from, and those it then judged."""
    lessons, judge = [], cross_validation.judge

    def fit(detector, examples):
        lessons.append((set(examples.subject), set()))
        return detector

    def watched(trial, fitted):
        lessons[-1][1].add(trial.subject)
        return judge(trial, fitted)

    monkeypatch.setattr(Knock, "fit", fit)
    monkeypatch.setattr(cross_validation, "judge", watched)
    return lessons


@pytest.mark.parametrize("split", [lambda trials: by_subject(trials, 3), by_data_set])
def test_no_subject_is_both_learnt_from_and_judged(split, lessons):
    trials = people(4, "one") + people(5, "two")
    everyone = {each.subject for each in trials}
    cross_validate(Knock(), trials, split(trials), conditions_for([], stress=True))
    assert all(learnt == everyone - judged for learnt, judged in lessons)
    assert sorted(subject for _, judged in lessons for subject in judged) == sorted(everyone)
    assert len(lessons) == len(split(trials))


def test_folds_share_out_each_data_set_whatever_the_order_of_the_trials():
    trials = people(6, "one") + people(3, "two")
    folds = by_subject(trials, 3)
    assert folds == by_subject(trials[::-1], 3)
    for fold in folds:
        assert Counter(subject[:3] for subject in fold.subjects) == {"one": 2, "two": 1}


def test_a_set_that_may_not_be_trained_on_is_still_scored(lessons):
    trials = [*people(2), trial("hapt/1", knocks={5: 4})]
    evaluation = cross_validate(Knock(), trials, by_subject(trials, 3), {})
    assert not any("hapt/1" in learnt for learnt, _ in lessons)
    assert evaluation.falls.by["data_set"]["hapt"].counts.false_alarms == 1


def test_thighs_are_learnt_from_but_never_scored(lessons):
    trials = [*people(2), fall("lab/thigh", position="left_thigh")]
    evaluation = cross_validate(Knock(), trials, by_subject(trials, 3), {})
    assert "lab/thigh" in lessons[0][0]
    assert evaluation.falls.overall.counts.falls == 2
    assert evaluation.calibration.windows == 4
    assert evaluation.calibration.brier_score == approx((0.55**2 + 0.15**2) / 2)


def test_waist_chest_and_neck_are_the_trunk():
    trials = people(2) + [fall("lab/0", position=name) for name in ("chest", "neck", "wrist", "pocket")]
    groups = cross_validate(Knock(), trials, by_subject(trials, 2), {}).falls.by["body_group"]
    assert {name: group.counts.falls for name, group in groups.items()} == {
        "trunk": 4,
        "wrist": 1,
        "pocket": 1,
    }


def test_each_condition_is_scored_beside_the_recording():
    trials = [*people(2), fall("lab/0", size_g=2.5)]
    evaluation = cross_validate(Knock(), trials, by_subject(trials, 2), conditions_for(["high"], stress=True))
    found = {name: part.overall.counts.found for name, part in evaluation.conditions.items()}
    assert evaluation.falls.overall.counts.found == found["turned"] == found["clipped at 4 g"] == 2
    assert (found["high sensitivity"], found["clipped at 2 g"]) == (3, 0)


def test_only_a_detector_that_knows_near_falls_is_scored_on_them():
    trials = [*people(2), trial("lab/0", "near_fall", {5: 2.5})]
    assert cross_validate(Knock(), trials, by_subject(trials, 2), {}).near_falls.overall.found == 1
    assert cross_validate(WaveletDetector(), trials, by_subject(trials, 2), {}).near_falls is None


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: select([fall()]), "only falls.*Add the missing"),
        (lambda: select([trial()]), "no fall"),
        (lambda: select(people(2), positions=["wrist"]), "no trial.*Widen"),
        (lambda: select(people(2), data_sets=["other"]), "no data set 'other'. Choose from: lab"),
        (lambda: by_subject(people(3), 5), "Give --folds 3"),
        (lambda: by_subject(people(3), 1), "2 or more"),
        (lambda: by_subject([fall("lab/a"), trial("lab/a"), trial("lab/b")], 2), "Without fold 1"),
        (lambda: by_data_set(people(3)), "give --split subject"),
        (lambda: by_data_set([*people(2), fall("hapt/1")]), "Without lab"),
    ],
)
def test_a_corpus_that_cannot_serve_is_refused_with_the_cure(attempt, message):
    with pytest.raises(DetectionError, match=message):
        attempt()
