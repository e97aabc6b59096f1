"""A report as CSV. Headings are for programs too, so they are not translated. An empty cell is unknown."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime

from wecare.homes.models import Home
from wecare.reports.figures import Durations, Figures, Tally
from wecare.reports.records import grouped
from wecare.reports.report import Report

Cell = str | float | date | None

# Where lists are separated by semicolons, a spreadsheet starts a new cell after one, quoted or not.
FORMULA_START = re.compile(r"""(^|[;\t\r\n])(?=[\s"]*[-=+@－＝＋＠])""")

FIGURE_COLUMNS = (
    *("home", "simulated", "resident", "first_day", "last_day", "time_zone", "kind"),
    *("alarms", "real", "false", "no_verdict", "false_percent"),
    *("acknowledged", "acknowledge_median_s", "acknowledge_longest_s"),
    *("resolved", "resolve_median_s", "resolve_longest_s"),
    *("falls", "floor_time_known", "floor_median_s", "floor_longest_s"),
    *("missed_falls", "monitored_hours", "possible_hours"),
)
ALARM_COLUMNS = (
    *("id", "home", "simulated", "resident", "kind", "urgency", "title", "state", "verdict", "cause"),
    *(
        "occurred_at",
        "raised_at",
        "acknowledge_s",
        "resolve_s",
        "falls",
        "floor_time_known",
        "floor_longest_s",
    ),
)


def figures(report: Report) -> bytes:
    """For each home and resident, a row for all alarms, one for emergencies, and one for each kind."""
    rows: list[list[Cell]] = []
    for each in report.sections:
        who = *_home(each.home), each.resident.name if each.resident else None
        start = *who, report.period.first, report.period.last, each.home.timezone
        rows.append([*start, "all", *_tally(each.alarms.all), *_care(each)])
        for kind, tally in [("emergencies", each.alarms.emergencies), *each.alarms.by_kind]:
            rows.append([*start, kind, *_tally(tally)])
    return _encode(FIGURE_COLUMNS, rows)


def alarms(report: Report) -> bytes:
    names: dict[int | None, str] = {resident.pk: resident.name for resident in report.residents}
    falls, rows = grouped(report.falls, "alarm_id"), []
    for alarm in report.alarms.records:
        home = report.homes_by_id[alarm.home_id]
        on_floor = Durations.of([fall.on_floor_s for fall in falls[alarm.id]])
        row: list[Cell] = [alarm.id, *_home(home), names.get(alarm.resident_id), alarm.kind, alarm.urgency]
        row += alarm.title, alarm.state, alarm.verdict, alarm.cause
        row += alarm.occurred_at.astimezone(home.zone), alarm.raised_at.astimezone(home.zone)
        row += alarm.to_acknowledge_s, alarm.to_resolve_s
        row += len(falls[alarm.id]), on_floor.known, on_floor.longest_s
        rows.append(row)
    return _encode(ALARM_COLUMNS, rows)


def _home(home: Home) -> list[Cell]:
    return [home.name, "yes" if home.simulated else "no"]


def _tally(tally: Tally) -> list[Cell]:
    counts = tally.total, tally.real, tally.false, tally.unjudged, tally.false_percent
    return [*counts, *_durations(tally.to_acknowledge), *_durations(tally.to_resolve)]


def _care(of: Figures) -> list[Cell]:
    return [
        len(of.falls),
        *_durations(of.on_floor),
        len(of.missed_falls),
        of.monitored_hours,
        of.possible_hours,
    ]


def _durations(durations: Durations) -> list[Cell]:
    return [durations.known, durations.median_s, durations.longest_s]


def _encode(columns: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(columns)
    writer.writerows([*map(_text, row), *[""] * (len(columns) - len(row))] for row in rows)
    return text.getvalue().encode("utf-8-sig")  # Without the mark, Excel garbles accents.


def _text(cell: Cell) -> str:
    match cell:
        case None:
            return ""
        case str():
            return FORMULA_START.sub(r"\1'", cell)
        case datetime():
            return cell.isoformat(timespec="seconds")
        case float():
            return f"{cell:.2f}".rstrip("0").rstrip(".")
    return str(cell)
