"""An installation whose every part can be stopped and started, and whose database is read from outside."""

import json
import signal
import sqlite3
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime
from subprocess import CompletedProcess

import psycopg
import requests

from tests.faults import forks
from tests.faults.disk import small_disk
from tests.support.databases import Postgres, postgres_url, redis_server
from tests.support.installation import DATABASE_FILE, Installation, migrated_database
from tests.support.processes import free_port, running, wait_for
from tests.support.providers import twilio_server

PATIENCE_S = 90  # For what must happen at all, on however busy a machine.
GATEWAYS = ("websocket", "rest")
DATABASE_ERRORS = (psycopg.OperationalError, sqlite3.OperationalError)
COMMANDS = {"web": "serve", "worker": "worker", "clock": "clock"}


class Site(Installation):
    """Each of `wearables` has a resident of the same name. A second process is called "web 2" and so on."""

    def __init__(self, stack, folder, cleanup, wearables, *, forked):
        super().__init__(folder, cleanup)
        self.is_distributed, self.wearables = stack == "distributed", wearables
        self.ports = {"web": self.port, "web 2": free_port(), "redis": free_port()}
        self.disk = cleanup.enter_context(small_disk())
        self.twilio = cleanup.enter_context(twilio_server())
        self.env |= self.twilio.settings
        if self.is_distributed:
            self.postgres = Postgres(self.disk.folder, folder / "postgres.log")
            self.env["DATABASE_URL"] = postgres_url(self.postgres.port)
            self.env["REDIS_URL"] = f"redis://127.0.0.1:{self.ports['redis']}/0"
            self.launch("postgres", "redis")
        else:
            self.env["WECARE_DATA_DIR"] = str(self.disk.folder)
            (self.disk.folder / DATABASE_FILE).write_bytes(migrated_database())
        self._parent = forked and cleanup.enter_context(forks.parent(self.env, folder))
        (folder / "home.yaml").write_text(json.dumps({"homes": [_home(wearables)]}))
        self.provision(folder / "home.yaml")
        self.launch(*(COMMANDS if self.is_distributed else ["web"]))

    def run(self, *arguments):
        if not self._parent:
            return super().run(*arguments)
        stdout, stderr = (self.folder / f"{arguments[0]}.{ending}" for ending in ("out", "log"))
        code = self._parent.start(arguments, stdout=stdout, stderr=stderr, env={}).wait(PATIENCE_S)
        assert code == 0, stderr.read_text()
        return CompletedProcess(arguments, code, stdout.read_text())

    def launch(self, *names):
        """Start these parts, and wait for those that listen."""
        for name in names:
            self.processes[name] = self.cleanup.enter_context(self._running(name))
        for name in {"web", "web 2"}.intersection(names):
            health = f"http://127.0.0.1:{self.ports[name]}/healthz"
            wait_for(lambda url=health: requests.get(url, timeout=30).ok, name, PATIENCE_S)

    def stop(self, name, how=signal.SIGKILL):
        process = self.processes.pop(name)
        assert process.poll() is None, f"{name} had died by itself"
        process.send_signal(how)
        process.wait(PATIENCE_S)

    def dead(self):
        return [name for name, process in self.processes.items() if process.poll() is not None]

    @contextmanager
    def database(self):
        if self.is_distributed:
            connection = psycopg.connect(self.env["DATABASE_URL"], autocommit=True)
        else:
            connection = sqlite3.connect(self.disk.folder / DATABASE_FILE, timeout=30)
        with closing(connection):
            yield connection

    def query(self, sql):
        with self.database() as database:
            return database.execute(sql).fetchall()

    def has_connected(self, name):
        return (name,) in self.query("SELECT application_name FROM pg_stat_activity")

    def oldest_pulse(self):
        """Since when the clock has run, and a task has gone through Redis and a worker on every queue."""
        parts = ("clock", "detection", "sending") if self.is_distributed else ("clock",)
        with suppress(*DATABASE_ERRORS):
            pulses = dict(self.query("SELECT part, at FROM runtime_pulse"))
            if pulses.keys() >= set(parts):
                return min(_epoch(pulses[part]) for part in parts)
        return 0

    def _running(self, name):
        if name == "postgres":
            return self.postgres.running("-c", "max_wal_size=64MB")
        if name == "redis":
            return redis_server(self.folder, self.ports[name])
        arguments = [COMMANDS[name.split()[0]], *(["--port", self.ports[name]] if name in self.ports else [])]
        log, env = self.folder / f"{name}.log", {"PGAPPNAME": name}
        if self._parent:
            return _killed_at_last(self._parent.start(arguments, stdout=log, stderr=log, env=env))
        return running([*self.command, *arguments], log, signal.SIGKILL, env=self.env | env, cwd=self.folder)


@contextmanager
def _killed_at_last(process):
    try:
        yield process
    finally:
        process.send_signal(signal.SIGKILL)
        process.wait(PATIENCE_S)


def _epoch(at):
    return (datetime.fromisoformat(at).replace(tzinfo=UTC) if isinstance(at, str) else at).timestamp()


def _home(wearables):
    nurse = {"email": "nurse@example.org", "name": "Nurse", "role": "nurse", "phone": "+12025550101"}
    return {
        "slug": "elm-house",
        "name": "Elm House",
        "timezone": "UTC",
        "default_rules": False,  # Or each wearable that has played its part would be reported as silent.
        "gateways": GATEWAYS,
        "residents": [{"slug": name, "name": name} for name in wearables],
        "sensors": [
            {"slug": name, "kind": "wearable", "resident": name, "position": "waist"} for name in wearables
        ],
        "people": [nurse | {"api_token": True}],
        "rules": [
            {"name": "Falls", "predefined": "fall", "notify": [{"people": [nurse["email"]], "by": ["sms"]}]}
        ],
    }
