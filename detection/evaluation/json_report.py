"""The report for programs, with one record for each scored trial."""

import json
from dataclasses import asdict
from typing import Any

from detection.evaluation.cross_validation import Judged
from detection.evaluation.report import ACTED, COUNTING, NOT_A_DAY, OF_WEAR, Report


def as_json(report: Report) -> str:
    detectors = {
        name: vars(evaluation) | {"trials": [_record(entry) for entry in evaluation.trials]}
        for name, evaluation in report.detectors.items()
    }
    document = {"notes": [ACTED, COUNTING, NOT_A_DAY, OF_WEAR], **vars(report), "detectors": detectors}
    return json.dumps(document, default=asdict, allow_nan=False) + "\n"


def as_figures(report: Report) -> str:
    """What the page for choosing a position and a sensitivity shows."""
    wear = next(iter(report.detectors.values())).wear
    assert wear is not None
    figures = {
        position: {
            sensitivity: {
                "found": {name: round(share.value, 3) for name, share in each.found.items() if share},
                "hours": round(each.days.hours, 1),
                "calls": each.days.calls,
            }
            for sensitivity, each in settings.items()
        }
        for position, settings in wear.settings.items()
    }
    return json.dumps(figures, indent=1) + "\n"


def _record(entry: Judged) -> dict[str, Any]:
    outcome, trial = entry.as_recorded, entry.as_recorded.trial
    copied = ("data_set", "subject", "name", "position", "activity", "label", "older", "seconds")
    return {
        **{field: getattr(trial, field) for field in copied},
        "fold": entry.fold,
        "outcome": outcome.name,
        "reports": outcome.reports,
        "set_aside": outcome.set_aside,
        "delay_s": outcome.delay_s,
        "near_falls": outcome.near_falls,
        "conditions": {name: other.name for name, other in entry.conditions.items()},
    }
