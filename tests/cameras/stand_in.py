"""A camera on loopback, and made-up pictures for it."""

import hashlib
import io
import time
from base64 import b64encode
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread
from urllib.request import parse_http_list, parse_keqv_list

from PIL import Image

USERNAME, PASSWORD = "viewer", "pa55:w@rd"


def jpeg(colour="green", size=(64, 48), **options):
    file = io.BytesIO()
    Image.new("RGB", size, colour).save(file, "JPEG", **options)
    return file.getvalue()


def with_thumbnail(picture):
    exif = b"Exif\0\0" + jpeg("red", (8, 8))
    return picture[:2] + b"\xff\xe1" + (len(exif) + 2).to_bytes(2) + exif + picture[2:]


class StandIn(ThreadingHTTPServer):
    """Serves /snapshot, /stream, /trickle and /moved, and asks for a password if it has a `scheme`."""

    def __init__(self, scheme):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.scheme = scheme
        self.picture = with_thumbnail(jpeg())
        self.status = 200
        self.authorizations = []  # One for each request.


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        camera, path = self.server, self.path.partition("?")[0]
        camera.authorizations.append(self.headers.get("Authorization", ""))
        with suppress(ConnectionError):
            if not self._is_admitted():
                challenge = f'{camera.scheme} realm="camera", nonce="abc", qop="auth"'
                self._begin(401, {"WWW-Authenticate": challenge})
            elif path == "/stream":
                self._begin(200, {"Content-Type": "multipart/x-mixed-replace; boundary=next"})
                part = b"--next\r\nContent-Type: image/jpeg\r\n\r\n" + camera.picture + b"\r\n"
                self._repeat([part[at : at + 100] for at in range(0, len(part), 100)])
            elif path == "/trickle":
                self._begin(200, {})
                self._repeat([b" "])
            elif path == "/moved":
                self._begin(302, {"Location": "/snapshot"})
            else:
                self._begin(camera.status, {"Content-Type": "image/jpeg"})
                self.wfile.write(camera.picture)

    def _is_admitted(self):
        scheme, _, proof = self.headers.get("Authorization", "").partition(" ")
        if scheme != self.server.scheme:
            return False
        if scheme == "Basic":
            return proof == b64encode(f"{USERNAME}:{PASSWORD}".encode()).decode()
        if scheme == "Digest":
            said = parse_keqv_list(parse_http_list(proof))
            secret, request = _md5(USERNAME, "camera", PASSWORD), _md5("GET", self.path)
            return said["response"] == _md5(secret, "abc", said["nc"], said["cnonce"], "auth", request)
        return True

    def _begin(self, status, headers):
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()

    def _repeat(self, pieces):
        while True:  # Until the gateway hangs up.
            for piece in pieces:
                self.wfile.write(piece)
                time.sleep(0.001)

    def log_message(self, *args):
        pass


def _md5(*parts):
    return hashlib.md5(":".join(parts).encode()).hexdigest()


@contextmanager
def camera_server(scheme=""):
    with StandIn(scheme) as server:
        Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
