"""The ways in which someone can answer an alarm that they were sent a text about."""

import re
from functools import cached_property
from urllib.parse import urlsplit

from tests.simulation.history import Answer
from tests.simulation.pages import visit


class Answerer:
    def __init__(self, server, history, person, browser, text):
        self._server, self._history, self._person = server, history, person
        self._browser, self._text = browser, text
        self._link = urlsplit(re.search(r"http\S+/a/\S+", self._text.text)[0]).path

    def take(self, way, calls):
        if way == "reply":
            self._server.twilio.text(self._person["phone"], re.search(r"Reply (\d+)", self._text.text)[1])
        elif way == "key":
            self._server.twilio.press(calls[-1], "1")
        elif way == "API":
            self._api("POST", "/acknowledge")
        else:
            self.open(way).press("I am going")
        self._record(f"takes it by {way}", self._server.now)

    def resolve(self, way):
        if way == "API":
            was_resolved = self._is_resolved()
            state = self._api("POST", "/resolve")["state"]
            self._record("resolves by API", self._server.now, state == "resolved" and not was_resolved)
        else:
            self.resolve_on(self.open(way), self._server.now, way)

    def resolve_on(self, page, seen_at, way):
        """Whether the alarm is resolved afterwards."""
        was_resolved = self._is_resolved()
        if not (page := page.press("Resolve")):
            return was_resolved
        is_resolved = self._is_resolved()
        if not is_resolved and page.press("Yes"):
            is_resolved = self._is_resolved()
        if not was_resolved:
            self._record(f"resolves by {way}", seen_at, is_resolved)
        return is_resolved

    def open(self, way):
        return visit(self._browser, self._link if way == "link" else f"/alarms/{self._alarm_id}/")

    @cached_property
    def _alarm_id(self):
        return re.search(r'href="/alarms/(\d+)/"', self.open("link").text)[1]

    def _is_resolved(self):
        return self._api("GET")["state"] == "resolved"

    def _api(self, method, action=""):
        return self._server.api(self._person["api_token"], method, f"alarms/{self._alarm_id}{action}")

    def _record(self, how, seen_at, has_resolved=False):
        how = f"{self._person['name']} {how}"
        self._history.answers.append(Answer(self._server.now, self._text.topic, seen_at, has_resolved, how))
