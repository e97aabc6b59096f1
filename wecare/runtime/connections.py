from django.db import close_old_connections, connection


def rest() -> None:
    """For a thread that will be back soon. PostgreSQL's connection returns to the pool.

    SQLite's stays open, since a new one would have to read the whole schema again.
    """
    if connection.vendor != "sqlite" or connection.errors_occurred:
        close_old_connections()
