"""A local server that answers a GET as it is told to: a monitor, a proxy, or a provider's account page."""

import json
from http.server import BaseHTTPRequestHandler, HTTPServer

from tests.support.providers import serving


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        status, content = self.server.answers.get(self.path, (404, {}))
        self.send_response(status)
        self.end_headers()
        self.wfile.write(json.dumps(content).encode())

    def log_message(self, *args):
        pass


def answering(answers):
    """`answers` has a status and a JSON body by each path, and may be changed later."""
    server = HTTPServer(("127.0.0.1", 0), _Handler)
    server.answers, server.asked, server.origin = answers, [], f"http://127.0.0.1:{server.server_port}"
    return serving(server)
