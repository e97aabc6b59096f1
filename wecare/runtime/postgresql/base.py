from contextlib import suppress
from typing import Any

from django.db.backends.postgresql import base
from psycopg import OperationalError, adapters
from psycopg.pq import Format
from psycopg_pool import PoolTimeout

TIMESTAMP = adapters.types["timestamptz"].oid
TRIES = 10  # Each as long as the pool's timeout.


class DatabaseWrapper(base.DatabaseWrapper):
    def create_cursor(self, name: str | None = None) -> Any:
        """Django reads times in Python, to set their zone. Ours is UTC already, so psycopg's C can do it."""
        cursor: Any = super().create_cursor(name)
        cursor.adapters.register_loader(TIMESTAMP, adapters.get_loader(TIMESTAMP, Format.TEXT))
        return cursor

    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        """Asking anew makes the pool connect anew. By itself it would pause for ever longer in an outage."""
        for _ in range(TRIES - 1):
            with suppress(PoolTimeout):
                return self._live_connection(conn_params)
        return self._live_connection(conn_params)

    def _live_connection(self, conn_params: dict[str, Any]) -> Any:
        """One dead connection means that all are. The pool would find them one by one, pausing between."""
        connection = super().get_new_connection(conn_params)
        if pool := self.pool:
            try:
                pool.check_connection(connection)
            except OperationalError:
                pool.putconn(connection)
                pool.drain()
                return super().get_new_connection(conn_params)
        return connection
