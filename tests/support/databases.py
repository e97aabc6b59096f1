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


@contextmanager
def postgres_server():
    """Gives the port, at which the user `wecare` needs no password."""
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
    binaries = Path(program("initdb", also_in=debian)).resolve().parent
    with tempfile.TemporaryDirectory(prefix="wecare-postgres-") as name:
        folder, port = Path(name), free_port()
        options = {"cwd": folder}
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root.
            shutil.chown(folder, options.setdefault("user", "nobody"))
        initdb = [binaries / "initdb", "-D", "data", "-U", "wecare", "-A", "trust", "-E", "UTF8", "--no-sync"]
        subprocess.run([*initdb, "--no-locale"], check=True, capture_output=True, **options)
        serve = [binaries / "postgres", "-D", "data", "-h", "127.0.0.1", "-p", port, "-k", ""]
        with running(serve, folder / "log", signal.SIGINT, **options):
            wait_for(lambda: _answers(lambda: psycopg.connect(postgres_url(port)).close()), "PostgreSQL")
            yield port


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
