"""`wecare gateway` as a process, and a line to its server that can be cut."""

import socket
import sys
from contextlib import contextmanager, suppress
from socketserver import BaseRequestHandler, ThreadingTCPServer
from threading import Thread

from tests.needs import ROOT
from tests.support.processes import running, wait_for


class GatewayProcess:
    def __init__(self, folder, cleanup, url, token, broker):
        self.folder, self.cleanup, self.broker = folder, cleanup, broker
        self.config, self.markers = folder / "gateway.toml", 0
        self.config.write_text(
            f'[server]\nurl = "{url}"\ntoken = "{token}"\nheartbeat_s = 0.2\n'
            f'[mqtt]\nhost = "127.0.0.1"\nport = {broker.port}\n'
            f"[spool]\npath = '{folder / 'spool.sqlite3'}'\n"
        )
        (folder / "gateway.log").touch()

    @property
    def log(self):
        return (self.folder / "gateway.log").read_text()

    def start(self, until="Connected to the MQTT broker"):
        before = self.log.count(until)
        command = [sys.executable, "-m", "wecare", "gateway", self.config]
        self.process = self.cleanup.enter_context(running(command, self.folder / "gateway.log", cwd=ROOT))
        wait_for(lambda: self.log.count(until) > before, f"the gateway to say {until!r}")

    def kill(self):
        self.process.kill()
        self.process.wait()

    def catch_up(self):
        """Waits until all that was published is spooled. The log names each topic that it cannot read."""
        for _ in range(2):  # The first is logged before the messages that came with it are written.
            self.markers += 1
            topic = f"wecare/marker-{self.markers}"
            self.broker.publish(topic, "not JSON")
            wait_for(lambda topic=topic: repr(topic) in self.log, "the gateway to catch up")


class Line(ThreadingTCPServer):
    """A TCP proxy. While it is `frozen`, connections stay open and carry nothing."""

    daemon_threads = True

    def __init__(self, target_port):
        super().__init__(("127.0.0.1", 0), _Relay)
        self.target = ("127.0.0.1", target_port)
        self.url = f"http://127.0.0.1:{self.server_address[1]}"
        self.is_cut, self.open, self.frozen = False, [], []

    def cut(self):
        self.is_cut = True
        for end in self.open:
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)

    def mend(self):
        self.is_cut = False

    def freeze(self):
        self.frozen = list(self.open)


class _Relay(BaseRequestHandler):
    def handle(self):
        self.server.open.append(self.request)
        if not self.server.is_cut:
            with socket.create_connection(self.server.target) as far:
                Thread(target=self._copy, args=[far, self.request], daemon=True).start()
                self._copy(self.request, far)

    def _copy(self, source, sink):
        with suppress(OSError):
            while data := source.recv(65536):
                if self.request not in self.server.frozen:
                    sink.sendall(data)
        with suppress(OSError):
            sink.shutdown(socket.SHUT_RDWR)


@contextmanager
def line_to(port):
    with Line(port) as line:
        Thread(target=line.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield line
        finally:
            line.shutdown()
            line.cut()
