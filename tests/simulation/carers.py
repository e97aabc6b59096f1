"""The staff, who answer early, late, wrongly or never. Their generators yield the seconds that they wait."""

from functools import cache
from xml.etree import ElementTree

from django.contrib.auth import get_user_model
from django.test import Client

from tests.simulation.answering import Answerer
from tests.simulation.history import Look, Message
from tests.simulation.pages import visit

WAITS_S = {"early": (2, 40), "late": (50, 170), "never": (200, 280)}
HABITS = ("resolves when it is over", "resolves at once", "resolves from an old page", "forgets to resolve")
WAYS = ("reply", "key", "link", "dashboard", "API")
ANSWERS = (*WAITS_S, *HABITS, "resolves without taking", *WAYS)
GREEN = '<section id="summary" class="summary ok"'


class Carers:
    def __init__(self, server, people, tokens, history, random, tally):
        self._server, self._history, self._random, self._tally = server, history, random, tally
        self._people = {person["name"]: person | tokens[person["email"]] for person in people}
        self._names = {person.get("phone"): person["name"] for person in people}
        self._admin = people[0]["name"]
        self._alerts = {}  # By topic, those that nobody has acted on: each with the provider's own record.
        self._browser = cache(self._sign_in)

    def read_phones(self):
        """Take what the provider has been sent, and return the topics that someone must now see to."""
        twilio, new = self._server.twilio, []
        for sent in twilio.messages + twilio.calls:
            is_call = "Twiml" in sent
            text = " ".join(ElementTree.fromstring(sent["Twiml"]).itertext()) if is_call else sent["Body"]
            message = Message(self._server.now, self._names[sent["To"]], text, is_call)
            self._history.messages.append(message)
            if message.is_alert and (message.topic in self._alerts or not is_call):
                new += [message.topic] * (message.topic not in self._alerts)
                self._alerts.setdefault(message.topic, []).append((message, sent))
        twilio.messages.clear()
        twilio.calls.clear()
        return new

    def see_to(self, topic):
        """If nobody answers the messages, someone at last finds the alarm on the dashboard."""
        random = self._random
        [pace] = random.choices(list(WAITS_S), [6, 2, 1])
        [habit] = random.choices(HABITS, [7, 6, 6, 1])
        self._tally(pace)
        yield from self._wait(*WAITS_S[pace])
        alerts = self._alerts.pop(topic)
        text = random.choice([message for message, _ in alerts if not message.is_call])
        calls = [sent for message, sent in alerts if message.is_call]
        ways = (
            ["dashboard"]
            if pace == "never"
            else ["reply", "link", "dashboard", "API", *["key"] * 4 * bool(calls)]
        )
        way = random.choice(ways)
        carer = Answerer(self._server, self._history, self._people[text.to], self._browser(text.to), text)
        if habit == "resolves at once" and random.random() < 0.4:
            self._tally("resolves without taking")
            way = random.choice(["dashboard", "API"])
        else:
            self._tally(way)
            carer.take(way, calls)
            way = way if way in ("dashboard", "API") else "link"
        self._tally(habit)
        if habit == "forgets to resolve":
            return
        if habit == "resolves from an old page":
            way = "link" if way == "API" else way
            page, seen_at = carer.open(way), self._server.now
            yield from self._wait(30, 240)
            if carer.resolve_on(page, seen_at, way):
                return
        yield from self._wait(3, 30)
        while habit == "resolves when it is over" and self._holds(topic):
            yield from self._wait(30, 60)
        if topic not in self._alerts:  # Otherwise it is open again, and someone else's to see to.
            carer.resolve(way)

    def look(self):
        if self._server.is_up:
            page = visit(self._browser(self._admin), "/")
            assert "Simulated House" in page.text
            self._history.looks.append(Look(self._server.now, GREEN in page.text))

    def emergencies_in_the_api(self):
        token, page = self._people[self._admin]["api_token"], {"next": "/api/v1/alarms?urgency=emergency"}
        while page["next"]:
            page = self._server.api(token, "GET", page["next"].partition("/api/v1/")[2])
            yield from page["results"]

    def _sign_in(self, name):
        client = Client(enforce_csrf_checks=True)
        client.force_login(get_user_model().objects.get(email=self._people[name]["email"]))
        return client

    def _wait(self, least_s, most_s):
        yield self._random.uniform(least_s, most_s)
        while not self._server.is_up:
            yield 20

    def _holds(self, topic):
        now = self._server.now
        return any(
            each.topic == topic and each.began_at <= now < each.ended_at for each in self._history.emergencies
        )
