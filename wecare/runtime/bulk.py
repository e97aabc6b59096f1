"""SQL for the few tables that every chunk touches.

The ORM spends some microseconds on each value of a query, which at a thousand chunks a second would be most
of the server's work. These take plain values, and send no signals.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from datetime import UTC, datetime
from itertools import chain
from operator import attrgetter
from typing import Any

import msgspec
from django.db import connection
from django.db.models import BooleanField, Field, Model
from django.db.models.expressions import RawSQL

MOST_ALTERNATIVES = 500  # SQLite refuses an expression that is 1,000 deep.
ROWS_AT_ONCE = 1000  # And more than 32,766 values in a statement.

_FOR_SQLITE: dict[str, Callable[[Any], Any]] = {
    "DateTimeField": lambda moment: str(moment.astimezone(UTC).replace(tzinfo=None)),
    "JSONField": lambda value: msgspec.json.encode(value).decode(),
    "UUIDField": attrgetter("hex"),
}
_FOR_POSTGRESQL: dict[str, Callable[[Any], Any]] = {"BinaryField": lambda data: "\\x" + data.hex()}


def among(ids: Collection[int]) -> RawSQL | list[int]:
    """For the right side of `__in`."""
    return RawSQL(_numbers(ids), []) if ids else []


def pairs(columns: str, values: Collection[tuple[int, str]]) -> RawSQL:
    """A filter for the rows whose two columns hold any of these pairs."""
    if connection.vendor == "postgresql":
        source = "SELECT (pair->>0)::bigint, pair->>1 FROM json_array_elements(%s) pair"
    else:
        source = "SELECT json_extract(value, '$[0]'), json_extract(value, '$[1]') FROM json_each(%s)"
    return RawSQL(f"({columns}) IN ({source})", [msgspec.json.encode(list(values)).decode()], BooleanField())


def any_of(condition: str, rows: Collection[tuple[int, ...]]) -> RawSQL:
    """A filter for what meets the condition with the numbers of any of these rows."""
    assert 0 < len(rows) <= MOST_ALTERNATIVES
    return RawSQL(" OR ".join(f"({condition % row})" for row in rows), [], BooleanField())


def insert(rows: Sequence[Model]) -> None:
    """Gives each its id, in order."""
    if not rows:
        return
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            _insert(cursor, rows, "RETURNING id")
            ids: Iterable[int] = chain.from_iterable(cursor.fetchall())
        else:  # It has one writer at a time, so the ids are a run.
            _insert(cursor, rows, "")
            [last] = cursor.execute("SELECT last_insert_rowid()").fetchone()
            ids = range(last - len(rows) + 1, last + 1)
    for row, pk in zip(rows, ids, strict=True):
        row.pk, row._state.adding = pk, False


def upsert(rows: Sequence[Model], *, unique: Sequence[str]) -> None:
    """Each is added, or takes the place of the one that is the same in these columns."""
    if rows:
        others = (field.column for field in _fields(rows[0]) if field.column not in unique)
        changes = ", ".join(f'"{column}" = excluded."{column}"' for column in others)
        with connection.cursor() as cursor:
            _insert(cursor, rows, f"ON CONFLICT ({_listed(unique)}) DO UPDATE SET {changes}")


def update(rows: Sequence[Model], names: Collection[str]) -> None:
    if not rows:
        return
    meta = rows[0]._meta
    fields = [field for field in meta.concrete_fields if field.name in names]
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            changes = ", ".join(f'"{field.column}" = new."{field.column}"' for field in fields)
            # The list of ids keeps the planner, which cannot see into JSON, from reading the whole table.
            cursor.execute(
                f"UPDATE {meta.db_table} old SET {changes} FROM {_from_json(rows)} new "
                f"WHERE old.id = new.id AND old.id IN ({_numbers(row.pk for row in rows)})",
                [_as_json(rows, [*fields, meta.pk])],
            )
        else:
            changes = ", ".join(f'"{field.column}" = %s' for field in fields)
            values = _values(rows, [*fields, meta.pk], _FOR_SQLITE)
            cursor.executemany(f"UPDATE {meta.db_table} SET {changes} WHERE id = %s", values)


def delete(model: type[Model], pks: Collection[int]) -> None:
    """Only for rows that nothing points to."""
    if pks:
        with connection.cursor() as cursor:
            cursor.execute(f"DELETE FROM {model._meta.db_table} WHERE id IN ({_numbers(pks)})")


def to_moment(value: datetime | str) -> datetime:
    """A time as a plain cursor gives it."""
    moment = datetime.fromisoformat(value) if isinstance(value, str) else value
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def _insert(cursor: Any, rows: Sequence[Model], ending: str) -> None:
    fields = _fields(rows[0])
    columns = _listed(field.column for field in fields)
    into = f"INSERT INTO {rows[0]._meta.db_table} ({columns})"
    if connection.vendor == "postgresql":
        cursor.execute(f"{into} SELECT {columns} FROM {_from_json(rows)} {ending}", [_as_json(rows, fields)])
    else:
        # Not `executemany`, which would hand Python's lock to another thread after every row.
        places, values = f"({','.join(['%s'] * len(fields))})", _values(rows, fields, _FOR_SQLITE)
        for first in range(0, len(values), ROWS_AT_ONCE):
            some = values[first : first + ROWS_AT_ONCE]
            cursor.execute(f"{into} VALUES {','.join([places] * len(some))} {ending}", [*chain(*some)])


def _fields(row: Model) -> list[Field[Any, Any]]:
    return [field for field in row._meta.concrete_fields if field is not row._meta.auto_field]


def _numbers(values: Iterable[Any]) -> str:
    return ",".join(f"{value:d}" for value in values)


def _listed(columns: Iterable[Any]) -> str:
    return ", ".join(f'"{column}"' for column in columns)


def _from_json(rows: Sequence[Model]) -> str:
    return f"json_populate_recordset(NULL::{rows[0]._meta.db_table}, %s)"


def _as_json(rows: Sequence[Model], fields: list[Field[Any, Any]]) -> str:
    columns = [field.column for field in fields]
    records = [dict(zip(columns, each, strict=True)) for each in _values(rows, fields, _FOR_POSTGRESQL)]
    return msgspec.json.encode(records).decode()


def _values(
    rows: Sequence[Model], fields: list[Field[Any, Any]], adapters: dict[str, Callable[[Any], Any]]
) -> list[tuple[Any, ...]]:
    columns = []
    for field in fields:
        column = list(map(attrgetter(field.attname), rows))
        if adapt := adapters.get(field.get_internal_type()):
            column = [None if value is None else adapt(value) for value in column]
        columns.append(column)
    return list(zip(*columns, strict=True))
