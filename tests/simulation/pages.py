"""As much of a browser as it takes to press a button."""

from dataclasses import dataclass, field
from functools import cached_property
from html.parser import HTMLParser
from urllib.parse import urljoin


@dataclass
class Form:
    action: str
    hidden: dict = field(default_factory=dict)


class Page(HTMLParser):
    def __init__(self, client, response):
        super().__init__()
        self._client, self._response = client, response
        self._forms, self._buttons, self._form, self._button = {}, [], None, None

    @cached_property
    def text(self):
        """A redirect is followed only if somebody reads on."""
        while self._response.status_code == 302:
            self._response = self._client.get(self._response["Location"])
        return self._response.content.decode()

    def press(self, words):
        """Submit the form of the first button that begins so, and return the next page, if there is one."""
        if not self._buttons:
            self.feed(self.text)
        for button in self._buttons:
            if button["text"].strip().startswith(words):
                form = self._forms[button["form"]]
                data = form.hidden | ({button["name"]: button.get("value", "")} if "name" in button else {})
                url = urljoin(self._response.request["PATH_INFO"], button.get("formaction", form.action))
                return Page(self._client, self._client.post(url, data))
        return None

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        if tag == "form":
            self._form = attrs.get("id", len(self._forms))
            self._forms.setdefault(self._form, Form("")).action = attrs.get("action", "")
        elif tag == "input" and attrs.get("type") == "hidden":
            form = self._forms.setdefault(attrs.get("form", self._form), Form(""))
            form.hidden[attrs["name"]] = attrs.get("value", "")
        elif tag == "button":
            self._button = {"form": self._form, **attrs, "text": ""}
            self._buttons.append(self._button)

    def handle_endtag(self, tag):
        if tag == "button":
            self._button = None

    def handle_data(self, data):
        if self._button:
            self._button["text"] += data


def visit(client, url):
    return Page(client, client.get(url))
