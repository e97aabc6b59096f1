"""A nurse with one page open in a real browser, which she never reloads."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from threading import Event

import requests

from tests.faults.site import PATIENCE_S
from tests.support.processes import wait_for

OPEN_ALARMS = """() => window.neverReloaded && Array.from(
  document.querySelectorAll("#open-alarms li"), (alarm) => [parseInt(alarm.dataset.key), alarm.textContent]
)"""


class Nurse:
    """She resolves an alarm once she has seen it and had its SMS, so that no second one can hide in it."""

    def __init__(self, site, browser):
        self._site, self._browser = site, browser
        self.seen_at = {}  # By resident.
        self.heard_at = 0  # When the page's socket last brought anything.
        self._resolved = set()
        self._leaving, self._thread = Event(), ThreadPoolExecutor(1)

    def __enter__(self):
        self._watching = self._thread.submit(self._watch)
        return self

    def __exit__(self, *error):
        self._leaving.set()
        self._thread.shutdown()

    def wait_until_connected(self):
        wait_for(lambda: self.check() or self.heard_at, "the page's socket", PATIENCE_S)

    def check(self):
        if self._watching.done():
            self._watching.result()

    def texted_at(self, resident):
        to_epoch = time.time() - time.monotonic()
        messages = self._site.twilio.messages
        return [sms["at"] + to_epoch for sms in messages if f"fall alarm: {resident} may" in sms["Body"]]

    def _watch(self):
        page = self._browser.new_page()
        self._browser.do(self._open, page)
        while not self._leaving.wait(0.25):
            alarms = self._browser.do(page.evaluate, OPEN_ALARMS)
            assert alarms is not None, f"The page has gone to {page.url}"
            for alarm_id, title in alarms:
                self._see(alarm_id, resident=title.split()[0])
        self._browser.do(page.close)

    def _open(self, page):
        page.set_default_timeout(PATIENCE_S * 1000)
        page.goto(self._site.carer["sign_in_url"])
        page.wait_for_selector("#open-alarms", state="attached")
        page.on("websocket", lambda socket: socket.on("framereceived", lambda _: self._hear()))
        page.goto(f"{self._site.url}/alarms/?state=open")
        page.evaluate("window.neverReloaded = true")

    def _hear(self):
        self.heard_at = time.time()

    def _see(self, alarm_id, resident):
        self.seen_at.setdefault(resident, time.time())
        if alarm_id not in self._resolved and self.texted_at(resident):
            with suppress(requests.RequestException):
                self._site.api(f"alarms/{alarm_id}/resolve", "POST")
                self._resolved.add(alarm_id)
