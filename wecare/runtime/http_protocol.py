"""uvicorn's fast HTTP parser, which by itself would keep a stranger's endless headers in memory."""

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

MOST_HEAD_BYTES = 64 * 1024


class BoundedHeads(HttpToolsProtocol):
    _held_bytes = 0  # Since the application was last given anything, so a body's trailers count too.

    def data_received(self, data: bytes) -> None:
        self._held_bytes += len(data)
        super().data_received(data)
        if self._held_bytes > MOST_HEAD_BYTES and not self.transport.is_closing():
            self.send_400_response(f"The address and headers are larger than {MOST_HEAD_BYTES >> 10} KiB.")

    def on_headers_complete(self) -> None:
        self._held_bytes = 0
        super().on_headers_complete()

    def on_body(self, body: bytes) -> None:
        self._held_bytes = 0
        super().on_body(body)
