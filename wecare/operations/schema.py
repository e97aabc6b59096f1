"""The database's tables as its migrations have left them, which need not be how this release has them."""

from functools import cache

from django.db import connection, models
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from wecare.runtime.database import migrate

Migration = tuple[str, str]  # An app, and a name.


def applied() -> frozenset[Migration]:
    return frozenset(MigrationRecorder(connection).applied_migrations())


@cache
def known() -> frozenset[Migration]:
    return frozenset(MigrationLoader(None).graph.nodes)


@cache
def tables_at(migrations: frozenset[Migration]) -> dict[str, type[models.Model]]:
    state = MigrationLoader(None).project_state(sorted(migrations))
    return {model._meta.db_table: model for model in state.apps.get_models(include_auto_created=True)}


def rebuild_at(migrations: frozenset[Migration]) -> None:
    """For an empty database. It starts afresh rather than go back, since a migration may have no way back."""
    if applied() - migrations:
        migrate()  # So that the tables to drop are those of today's models.
        tables = [*connection.introspection.django_table_names(only_existing=True), "django_migrations"]
        with connection.schema_editor() as editor:
            for table in tables:
                editor.execute(editor.sql_delete_table % {"table": editor.quote_name(table)})
    if applied() != migrations:
        executor = MigrationExecutor(connection)
        graph = executor.loader.graph
        latest = [
            key for key in migrations if not any(n.key in migrations for n in graph.node_map[key].children)
        ]
        executor.migrate(sorted(latest))
