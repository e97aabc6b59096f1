"""The figures of a set of outcomes. A figure with nothing to count is None."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from detection.evaluation.intervals import Estimate, proportion, quantile, rate
from detection.evaluation.outcomes import Outcome

WAKING_DAY_H = 16.5  # As in Bourke et al. (2010).


@dataclass(frozen=True)
class Counts:
    subjects: int
    falls: int
    found: int
    non_falls: int
    non_falls_reported: int
    false_alarms: int
    non_fall_hours: float

    @property
    def errors(self) -> int:
        return self.falls - self.found + self.non_falls_reported


@dataclass(frozen=True)
class Measures:
    counts: Counts
    sensitivity: Estimate | None
    specificity: Estimate | None
    precision: Estimate | None
    f_value: Estimate | None
    false_alarms_per_hour: Estimate | None
    false_alarms_per_day: Estimate | None
    delay_median_s: Estimate | None
    delay_p95_s: Estimate | None
    delay_max_s: Estimate | None


@dataclass(frozen=True)
class NearFallMeasures:
    near_falls: int
    found: int
    others_reported: int
    precision: Estimate | None
    recall: Estimate | None


def summarise(outcomes: Sequence[Outcome]) -> Measures:
    names = Counter(outcome.name for outcome in outcomes)
    others = [outcome for outcome in outcomes if outcome.trial.label != "fall"]
    alarms, hours = [o.reports for o in others], [o.trial.seconds / 3600 for o in others]
    per_hour = rate(alarms, hours, _subjects(others))
    delays_s = [outcome.delay_s for outcome in outcomes if outcome.delay_s is not None]
    fallers = _subjects([outcome for outcome in outcomes if outcome.delay_s is not None])
    counts = Counts(
        subjects=len(set(_subjects(outcomes))),
        falls=len(outcomes) - len(others),
        found=names["found"],
        non_falls=len(others),
        non_falls_reported=names["false_alarm"],
        false_alarms=sum(alarms),
        non_fall_hours=sum(hours),
    )

    def share(hit: str, *misses: str) -> Estimate | None:
        return _share([o for o in outcomes if o.name in (hit, *misses)], lambda o: o.name == hit)

    # F rises with found / (found + missed + false), which is a plain proportion and so has an interval.
    mixed = counts.falls and counts.non_falls
    overlap = share("found", "missed", "false_alarm") if mixed else None
    return Measures(
        counts=counts,
        sensitivity=share("found", "missed"),
        specificity=share("quiet", "false_alarm"),
        precision=share("found", "false_alarm") if mixed else None,
        f_value=overlap and overlap.mapped(lambda value: 2 * value / (1 + value)),
        false_alarms_per_hour=per_hour,
        false_alarms_per_day=per_hour and per_hour.mapped(lambda value: value * WAKING_DAY_H),
        delay_median_s=quantile(delays_s, 0.5, fallers),
        delay_p95_s=quantile(delays_s, 0.95, fallers),
        delay_max_s=Estimate(max(delays_s)) if delays_s else None,
    )


def summarise_near_falls(outcomes: Sequence[Outcome]) -> NearFallMeasures:
    stumbles = [outcome for outcome in outcomes if outcome.trial.label == "near_fall"]
    reported = [outcome for outcome in outcomes if outcome.near_falls]
    found = sum(outcome.near_falls > 0 for outcome in stumbles)
    return NearFallMeasures(
        near_falls=len(stumbles),
        found=found,
        others_reported=len(reported) - found,
        precision=_share(reported, lambda outcome: outcome.trial.label == "near_fall"),
        recall=_share(stumbles, lambda outcome: outcome.near_falls > 0),
    )


def _share(outcomes: Sequence[Outcome], is_hit: Callable[[Outcome], bool]) -> Estimate | None:
    return proportion([is_hit(outcome) for outcome in outcomes], _subjects(outcomes))


def _subjects(outcomes: Sequence[Outcome]) -> list[str]:
    return [outcome.trial.subject for outcome in outcomes]
