"""Moves whole tables out of and into either database, past every signal, default and `auto_now`."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from django.db import connection, models, transaction
from django.db.models.functions import Cast

from wecare.operations.backups.archive import Row

Model = type[models.Model]
Field = models.Field[Any, Any]

STORED_DIFFERENTLY = (models.DateField, models.TimeField, models.UUIDField, models.DecimalField)


@contextmanager
def snapshot() -> Iterator[None]:
    """All reads within see one moment, and no writer waits for them."""
    if connection.vendor == "postgresql":
        with transaction.atomic():
            _execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            wait_without_limit()
            yield
    else:
        _execute("BEGIN DEFERRED")  # `atomic` would take the write lock.
        try:
            yield
        finally:
            _execute("ROLLBACK")


def wait_without_limit() -> None:
    """Within this transaction. What is too long for a request is not for a whole table, or a slow disk."""
    if connection.vendor == "postgresql":
        _execute("SET LOCAL statement_timeout = 0")
        _execute("SET LOCAL idle_in_transaction_session_timeout = 0")


def columns(model: Model) -> dict[str, Field]:
    return {str(field.column): field for field in model._meta.local_concrete_fields}


def parents(model: Model) -> set[str]:
    """The tables that its rows point to."""
    keys = (field for field in columns(model).values() if isinstance(field, models.ForeignKey))
    return {key.target_field.model._meta.db_table for key in keys}


def read(model: Model) -> Iterator[Row]:
    """JSON travels as its text, which keeps its null apart from SQL's, and any number as it was."""
    wanted = [
        Cast(field.name, models.TextField()) if isinstance(field, models.JSONField) else field.attname
        for field in columns(model).values()
    ]
    return model._base_manager.order_by().values_list(*wanted).iterator(200)


def write(model: Model, names: list[str], parts: Iterable[list[list[Any]]]) -> None:
    """After the tables that it points to."""
    fields, quote = columns(model), connection.ops.quote_name
    into = f"{quote(model._meta.db_table)} ({', '.join(map(quote, names))})"
    adapters = {
        place: _adapter(fields[name])
        for place, name in enumerate(names)
        if isinstance(fields[name], STORED_DIFFERENTLY)
    }
    with connection.cursor() as cursor, connection.wrap_database_errors:
        for rows in parts:
            for place, adapt in adapters.items():
                for row in rows:
                    row[place] = adapt(row[place])
            if connection.vendor == "postgresql":
                with cursor.copy(f"COPY {into} FROM STDIN") as copy:
                    for row in rows:
                        copy.write_row(row)
                if model._meta.db_table not in parents(model):
                    connection.check_constraints()  # Or the server keeps a check in memory for every row.
            else:
                cursor.executemany(f"INSERT INTO {into} VALUES ({', '.join(['%s'] * len(names))})", rows)


def last_id(model: Model) -> int | None:
    if not (field := model._meta.auto_field):
        return None
    table = model._meta.db_table
    if connection.vendor == "postgresql":
        sql = "SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s))"
        return _execute(sql, table, field.column)
    return _execute("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", table)


def continue_ids(model: Model, last: int | None) -> None:
    if not (field := model._meta.auto_field):
        return
    table = model._meta.db_table
    last = max(last or 0, model._base_manager.aggregate(id=models.Max("pk"))["id"] or 0)
    if connection.vendor == "postgresql":
        sql = "SELECT setval(pg_get_serial_sequence(%s, %s), %s, %s)"
        _execute(sql, table, field.column, max(last, 1), last > 0)
    else:
        _execute("DELETE FROM sqlite_sequence WHERE name = %s", table)
        _execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", table, last)


def _adapter(field: Field) -> Callable[[Any], Any]:
    database = transaction.get_connection()
    return lambda value: field.get_db_prep_save(field.to_python(value), database)


def _execute(sql: str, *parameters: Any) -> Any:
    with connection.cursor() as cursor:
        cursor.execute(sql, parameters or None)
        return cursor.fetchone()[0] if cursor.description else None
