"""Throw-away PostgreSQL and Redis servers."""

import os
import shutil
import signal
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import psycopg
import redis

from tests.needs import program
from tests.support.processes import free_port, running, wait_for


class Postgres:
    """A new cluster in an empty folder. The user `wecare` needs no password."""

    def __init__(self, folder, log=None):
        debian = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
        self._binaries = Path(program("initdb", also_in=debian)).resolve().parent
        self.port, self._log, self._options = free_port(), log or folder / "log", {"cwd": folder}
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root.
            shutil.chown(folder, self._options.setdefault("user", "nobody"))
        initdb = [self._binaries / "initdb", "-D", "data", "-U", "wecare", "-A", "trust", "-E", "UTF8"]
        subprocess.run(
            [*initdb, "--no-sync", "--no-locale"], check=True, capture_output=True, **self._options
        )

    @contextmanager
    def running(self, *arguments):
        serve = [self._binaries / "postgres", "-D", "data", "-h", "127.0.0.1", "-p", self.port, "-k", ""]
        with running([*serve, *arguments], self._log, signal.SIGINT, **self._options) as process:
            wait_for(self.answers, "PostgreSQL")
            yield process

    def answers(self):
        return _answers(lambda: psycopg.connect(postgres_url(self.port)).close())


@contextmanager
def postgres_server():
    """Gives the port."""
    with tempfile.TemporaryDirectory(prefix="wecare-postgres-") as folder:
        postgres = Postgres(Path(folder))
        with postgres.running():
            yield postgres.port


def postgres_url(port):
    return f"postgres://wecare@127.0.0.1:{port}/postgres"


@contextmanager
def redis_server(folder, port):
    command = [program("redis-server"), "--bind", "127.0.0.1", "--port", port, "--save", "", "--dir", folder]
    with running(command, folder / "redis.log") as process:
        wait_for(lambda: _answers(redis.Redis("127.0.0.1", port).ping), "Redis")
        yield process


def _answers(call):
    try:
        call()
    except (psycopg.OperationalError, redis.ConnectionError):
        return False
    return True
