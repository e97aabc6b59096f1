"""One Chromium for all installations. Playwright works only on the thread that started it."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

from tests.support.browser import PHONE, chromium_page


class Browser:
    def __enter__(self):
        self._thread, self._cleanup = ThreadPoolExecutor(1), ExitStack()
        self._first_page = self._thread.submit(self._cleanup.enter_context, chromium_page())
        return self

    def __exit__(self, *error):
        self.do(self._cleanup.close)
        self._thread.shutdown()

    def do(self, action, *arguments):
        return self._thread.submit(action, *arguments).result()

    def new_page(self):
        chromium = self._first_page.result().context.browser
        return self.do(lambda: chromium.new_page(viewport=PHONE, reduced_motion="reduce"))
