"""A local server that speaks Twilio's protocol, and a real SMTP server."""

import json
import time
from base64 import b64encode
from contextlib import contextmanager
from email import message_from_bytes, policy
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread
from urllib.parse import parse_qsl

from aiosmtpd.controller import Controller

from tests.support.processes import free_port

ACCOUNT, SECRET = "AC" + "0" * 32, "not-a-real-token"


class Twilio(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _TwilioHandler)
        self.messages = []
        self.refusals = []  # The status and error code of each of the next answers, or None to hang up.
        self.settings = {
            "TWILIO_ACCOUNT_SID": ACCOUNT,
            "TWILIO_AUTH_TOKEN": SECRET,
            "TWILIO_FROM": "+12025550100",
            "TWILIO_API_URL": f"http://127.0.0.1:{self.server_port}",
        }


class _TwilioHandler(BaseHTTPRequestHandler):
    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        if self.path != f"/2010-04-01/Accounts/{ACCOUNT}/Messages.json":
            self._refuse(404, 20404)
        elif self.headers["Authorization"] != "Basic " + b64encode(f"{ACCOUNT}:{SECRET}".encode()).decode():
            self._refuse(401, 20003)
        elif self.server.refusals:
            if refusal := self.server.refusals.pop(0):
                self._refuse(*refusal)
        else:
            self.server.messages.append(form | {"at": time.monotonic()})
            self._answer(201, {"sid": f"SM{len(self.server.messages):032x}", "status": "queued"})

    def _refuse(self, status, code):
        self._answer(status, {"code": code, "message": "Refused", "status": status})

    def _answer(self, status, content):
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.end_headers()
        self.wfile.write(json.dumps(content).encode())

    def log_message(self, *args):
        pass


@contextmanager
def twilio_server():
    with Twilio() as server:
        Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


class Mailbox:
    def __init__(self):
        self.port = free_port()
        self.messages = []
        self.refusals = []

    async def handle_DATA(self, server, session, envelope):
        if self.refusals:
            return self.refusals.pop(0)
        self.messages.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"


@contextmanager
def smtp_server():
    mailbox = Mailbox()
    controller = Controller(mailbox, hostname="127.0.0.1", port=mailbox.port, server_hostname="localhost")
    controller.start()
    try:
        yield mailbox
    finally:
        controller.stop()
