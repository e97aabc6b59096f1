"""Starts `wecare` commands as forks of a process that has done the imports, which are most of a start.

They are real processes all the same, with their own connections and threads.
"""

import gc
import json
import os
import subprocess
import sys
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from threading import Lock

from tests.support.processes import wait_for
from wecare import cli

ROOT = Path(__file__).resolve().parents[2]
IMPORTS = ("wecare.asgi", "wecare.urls", "wecare.runtime.processes", "celery.apps.worker", "uvicorn")


class Parent:
    def __init__(self, process):
        self._process, self._lock = process, Lock()

    def ask(self, **request):
        with self._lock:
            print(json.dumps(request), file=self._process.stdin, flush=True)
            return json.loads(self._process.stdout.readline())

    def start(self, arguments, *, stdout, stderr, env):
        """`env` is added too late for Django's settings."""
        arguments, outputs = list(map(str, arguments)), [str(stdout), str(stderr)]
        return Fork(self, self.ask(arguments=arguments, outputs=outputs, env=env))


class Fork:
    """As much of `Popen` as the faults need."""

    def __init__(self, parent, pid):
        self._parent, self.pid, self.returncode = parent, pid, None

    def poll(self):
        if self.returncode is None:
            self.returncode = self._parent.ask(poll=self.pid)
        return self.returncode

    def send_signal(self, signal):
        if self.poll() is None:  # Until its parent has collected it, its id cannot be another's.
            os.kill(self.pid, signal)

    def wait(self, timeout):
        wait_for(lambda: self.poll() is not None, f"process {self.pid} to end", timeout)
        return self.returncode


@contextmanager
def parent(env, cwd):
    command = [sys.executable, "-c", f"from {__name__} import serve; serve()"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=env | {"PYTHONPATH": str(ROOT)}, cwd=cwd, **pipes) as process:
        yield Parent(process)


def serve():
    os.environ["DJANGO_SETTINGS_MODULE"] = "wecare.settings"
    gc.disable()
    for module in IMPORTS:
        import_module(module)
    gc.freeze()
    gc.enable()
    for request in map(json.loads, sys.stdin):
        if "poll" in request:
            has_ended, status = os.waitpid(request["poll"], os.WNOHANG)
            answer = os.waitstatus_to_exitcode(status) if has_ended else None
        elif not (answer := os.fork()):
            return _become(**request)
        print(json.dumps(answer), flush=True)


def _become(arguments, outputs, env):
    os.environ.update(env)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    for descriptor, path in enumerate(outputs, start=1):
        os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_APPEND), descriptor)
    cli.main(arguments)
