"""Alarms over time as stacked bars. Lengths are in per cent, so that the chart fits any width."""

from collections import Counter
from dataclasses import dataclass
from datetime import date

from wecare.alarms.models import Alarm
from wecare.reports.period import DAY, Period
from wecare.reports.report import Report

MOST_DAILY_BARS = 62
BAR_SHARE, WIDEST_BAR = 0.7, 8
STACKED = {Alarm.Verdict.REAL: "real", Alarm.Verdict.FALSE: "false", "": "unjudged"}


@dataclass(frozen=True)
class Block:
    style: str
    y: float
    height: float


@dataclass(frozen=True)
class Bar:
    period: Period
    total: int
    x: float
    blocks: list[Block]


@dataclass(frozen=True)
class Chart:
    is_weekly: bool
    top: int
    bar_width: float
    bars: list[Bar]

    @property
    def middle(self) -> int:
        return self.top // 2

    @property
    def dates(self) -> list[date]:
        """The first day, the last, and the one in the middle if there is one."""
        whole = Period(self.bars[0].period.first, self.bars[-1].period.last)
        halfway = [whole.first + whole.days // 2 * DAY] * (whole.days > 2)
        return sorted({whole.first, *halfway, whole.last})

    @property
    def busiest(self) -> Bar:
        return max(self.bars, key=lambda bar: bar.total)


def alarms_over_time(report: Report) -> Chart:
    period = report.period
    days_per_bar = 7 if period.days > MOST_DAILY_BARS else 1
    counts: list[Counter[str]] = [Counter() for _ in range(0, period.days, days_per_bar)]
    for alarm in report.alarms.records:
        day = alarm.occurred_at.astimezone(report.homes_by_id[alarm.home_id].zone).date()
        counts[(day - period.first).days // days_per_bar][alarm.verdict] += 1

    most = max(2, *(verdicts.total() for verdicts in counts))
    top, slot = most + most % 2, 100 / len(counts)  # Even, so that the middle line is a whole number.
    width = min(slot * BAR_SHARE, WIDEST_BAR)
    bars = []
    for index, verdicts in enumerate(counts):
        first = period.first + index * days_per_bar * DAY
        days = Period(first, min(period.last, first + (days_per_bar - 1) * DAY))
        bars.append(Bar(days, verdicts.total(), (index + 0.5) * slot - width / 2, _stack(verdicts, top)))
    return Chart(days_per_bar > 1, top, width, bars)


def _stack(verdicts: Counter[str], top: int) -> list[Block]:
    blocks, y = [], 100.0
    for verdict, style in STACKED.items():
        if height := 100 * verdicts[verdict] / top:
            y -= height
            blocks.append(Block(style, y, height))
    return blocks
