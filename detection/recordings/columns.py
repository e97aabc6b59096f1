"""Decides which columns hold the acceleration, the rotation and the time."""

import re
from dataclasses import dataclass
from itertools import pairwise

from detection.errors import DetectionError
from detection.recordings.layout import Layout
from detection.recordings.options import ReadOptions
from detection.recordings.text_stamps import is_stamp
from detection.recordings.units import no_gravity

Axes = tuple[int, ...]

_BRACKETS = re.compile(r"[(\[].*?[)\]]")
_LONE_AXIS = re.compile(r"\b([xyz])\b")
_JOINED_AXIS = re.compile(r"\b(?:[agwmb]|gf|raw|(?:acc|gyr|mag|lin|grav)[a-z]*?)([xyz])\b")
# The first match decides, so the narrower kinds come first.
_KINDS = {
    "gyro": r"gyr|angular|rotation ?rate|^w$|(rad|deg|°)\W?s|\bdps",
    "other": r"mag|^[mb]$|[µμu]t\b|gauss|orient|quat|rotat|angle|euler|attitude|veloc|\bpos|bias|std",
    "total": r"total|^gf\b|g.?force|(with|incl\w*) (g\b|grav)",
    "linear": r"\blin|user ?acc|free ?acc|body ?acc|(without|no) (g\b|grav)",
    "gravity": r"grav",
    "acc": r"acc|^a\b|beschleunigung|acel|accél|versnelling|m\W?s.?[2²]",
    "bare": r"^(axis|raw|value|data)?\W*(m? ?g)?\W*$",
}
_TIME = re.compile(
    r"time|stamp|epoc|elapsed|\b(t|ts|m?s|date|secs?|seconds|millis\w*|micros|zeit|temps|tiempo)\b"
)
_UNITS = {"m/s2": r"m\W?s\W{0,2}[2²]|m/s/s|\bmps2", "mg": r"\bm ?g\b|milli.?g", "g": r"\bg\b|^gf"}
_GYRO_UNITS = {"rad/s": r"\brad|^w ?[xyz]$", "deg/s": r"deg|°|\bdps"}


@dataclass(frozen=True)
class Columns:
    """Indexes from 0, and the units that the header or the format states."""

    acc: Axes
    unit: str | None = None
    time: int | None = None
    time_unit: str | None = None
    gyro: Axes = ()
    gyro_unit: str | None = None
    gravity: Axes = ()  # To be added, where `acc` is without it.
    only: tuple[tuple[int, int], ...] = ()  # Columns and the values they have in the wanted rows.


def find_columns(layout: Layout, options: ReadOptions) -> Columns:
    found = _triples(layout)
    gravity: Axes = ()
    if options.columns:
        acc = chosen_axes(layout, options.columns, "--columns")
    elif layout.names:
        _refuse_misleading_header(layout)
        acc, gravity = _acceleration(layout, found, options.position)
    else:
        acc = _by_place(layout, options)

    gyros = found.get("gyro", {})
    gyro = next(iter(gyros.values())) if len(gyros) == 1 else ()
    if options.gyro_columns:
        gyro = chosen_axes(layout, options.gyro_columns, "--gyro-columns")
    time = _time(layout, options, taken={*acc, *gyro})
    unit, gyro_unit = _stated(layout, acc, _UNITS), _stated(layout, gyro, _GYRO_UNITS)
    return Columns(acc, unit, time, time_unit_of(layout, time), gyro, gyro_unit, gravity)


def chosen_axes(layout: Layout, wanted: tuple[str, ...], flag: str) -> Axes:
    axes = tuple(chosen_column(layout, name, flag) for name in wanted)
    if len(axes) != 3 or len(set(axes)) != 3:
        raise DetectionError(f"{flag} takes three different columns for x, y and z, such as 2,3,4.")
    return axes


def chosen_column(layout: Layout, wanted: str, flag: str) -> int:
    if wanted.isdecimal() and 1 <= int(wanted) <= max(layout.width, len(layout.names)):
        return int(wanted) - 1
    for names in (layout.names, [_BRACKETS.sub("", name) for name in layout.names]):
        matches = [index for index, name in enumerate(names) if name.strip().lower() == wanted.lower()]
        if len(matches) == 1:
            return matches[0]
    raise DetectionError(f"{flag} names {wanted!r}, which is not one column of the file. {_listing(layout)}")


def time_unit_of(layout: Layout, column: int | None) -> str | None:
    units = {
        "ns": r"\bns\b|nano",
        "us": r"\b[uµμ]s\b|micro",
        "ms": r"\bms(ec)?\b|milli",
        "s": r"\bs(ecs?|econds)?\b",
    }
    return None if column is None else _stated(layout, (column,), units)


def _words(name: str) -> str:
    name = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]{2}|[XYZ]\b)|(?<=\b[XYZxyz])(?=[Aa]cc|[Gg]yr|[Aa]xis)", " ", name)
    return " ".join(re.sub(r"[_.]", " ", name).lower().split())


def _triples(layout: Layout) -> dict[str, dict[str, Axes]]:
    """Sets of x, y and z columns by their kind, then by the rest of their name."""
    groups: dict[str, dict[str, int]] = {}
    for index, name in enumerate(map(_words, layout.names)):
        if match := _LONE_AXIS.search(name) or _JOINED_AXIS.search(name):
            stem = " ".join((name[: match.start(1)] + name[match.end(1) :]).split()).strip("- ")
            while match[1] in groups.get(stem, {}):
                stem += " "  # The same names again belong to another sensor.
            groups.setdefault(stem, {})[match[1]] = index
    found: dict[str, dict[str, Axes]] = {}
    for stem, axes in groups.items():
        if len(axes) == 3:
            kind = next((kind for kind, pattern in _KINDS.items() if re.search(pattern, stem)), "unknown")
            found.setdefault(kind, {})[stem] = (axes["x"], axes["y"], axes["z"])
    if "acc" in found and "g" in found.get("bare", {}):  # Beside ax, gx is a gyroscope.
        found.setdefault("gyro", {})["g"] = found["bare"].pop("g")
    return found


def _acceleration(
    layout: Layout, found: dict[str, dict[str, Axes]], position: str | None
) -> tuple[Axes, Axes]:
    for kind in ("total", "acc", "bare", "unknown"):
        candidates = found.get(kind, {})
        at_position = [axes for stem, axes in candidates.items() if (position or "waist") in stem]
        if len(choice := at_position or list(candidates.values())) == 1:
            return choice[0], ()
        if choice:
            raise DetectionError(
                f"Several sensors may be meant. Choose one with --columns. {_listing(layout)}"
            )
    if "linear" in found:
        linear = next(iter(found["linear"].values()))
        if "gravity" not in found:
            raise no_gravity(f"The column {layout.names[linear[0]]!r} is acceleration without gravity.")
        return linear, next(iter(found["gravity"].values()))
    if any(re.fullmatch(r"axis ?1|.*counts?\b.*", name.lower()) for name in layout.names):
        raise DetectionError(
            "The file holds activity counts, which sum up movement and hide any impact. Export the raw "
            "samples instead, or name their columns with --columns."
        )
    raise DetectionError(
        f"No columns are named as acceleration in x, y and z. Name them with --columns. {_listing(layout)}"
    )


def _refuse_misleading_header(layout: Layout) -> None:
    if any(map(layout.is_numeric, range(len(layout.names), layout.width))):
        raise DetectionError(
            f"The header has {len(layout.names)} names but the rows have {layout.width} cells. If commas are "
            "both separator and decimal mark, export again with semicolons; otherwise give --columns."
        )
    for index, name in enumerate(map(_words, layout.names)):
        if re.fullmatch(r"(sensor|device)( ?(type|name|id))?|type|tag", name):
            cells = layout.cells(index)
            if sum(one != other for one, other in pairwise(cells)) > 5:
                raise DetectionError(
                    f"The column {layout.names[index]!r} shows that rows of several sensors are mixed. "
                    "Export one accelerometer alone."
                )


def _by_place(layout: Layout, options: ReadOptions) -> Axes:
    numeric = [index for index in range(layout.width) if layout.is_numeric(index)]
    if options.time_column:
        time = chosen_column(layout, options.time_column, "--time-column")
        numeric = [index for index in numeric if index != time]
    elif len(numeric) == 4:
        numeric = [index for index in numeric if not _rises(layout, index)]
    if len(numeric) != 3:
        raise DetectionError(
            "The file has no header, so it is not clear which columns are x, y and z. "
            f"Give their numbers, such as --columns 2,3,4. {_listing(layout)}"
        )
    return tuple(numeric)


def _time(layout: Layout, options: ReadOptions, taken: set[int]) -> int | None:
    if options.rate_hz:
        return None
    if options.time_column:
        return chosen_column(layout, options.time_column, "--time-column")
    ranks = {}
    for index in set(range(layout.width)) - taken:
        cells = layout.cells(index)
        name = _words(layout.names[index]) if index < len(layout.names) else ""
        named = bool(_TIME.search(name))
        numeric = layout.is_numeric(index)
        if numeric and not (named if layout.names else _rises(layout, index)):
            continue
        if cells and (numeric or named or is_stamp(cells[len(cells) // 2])):
            # A spreadsheet rounds long stamps until they are all alike, and the sensor's own clock
            # is steadier than the time at which a phone received the row.
            own_clock = "sensor" in name or "elapsed" in name
            ranks[index] = (
                len(set(cells)) > len(cells) / 2,
                _rises(layout, index),
                own_clock,
                len(set(cells)),
            )
    return max(sorted(ranks), key=ranks.__getitem__, default=None)


def _rises(layout: Layout, column: int) -> bool:
    """Whether a column runs one way, as a clock does."""
    cells = layout.cells(column)
    if not layout.is_numeric(column):
        return len(set(cells)) > 1 and is_stamp(cells[len(cells) // 2])
    values = layout.numbers(column)
    ups, downs = sum(a < b for a, b in pairwise(values)), sum(a > b for a, b in pairwise(values))
    return max(ups, downs) > 9 * min(ups, downs) and (ups + downs > len(values) / 10 or values[0] > 1e6)


def _stated(layout: Layout, axes: Axes, patterns: dict[str, str]) -> str | None:
    name = _words(layout.names[axes[0]]) if axes and axes[0] < len(layout.names) else ""
    return next((unit for unit, pattern in patterns.items() if re.search(pattern, name)), None)


def _listing(layout: Layout) -> str:
    cells = ", ".join(
        f"{number} {cell!r}" for number, cell in enumerate((layout.names or layout.rows[0])[:20], 1)
    )
    return f"The columns are {cells}." if layout.names else f"The first row is {cells}."
