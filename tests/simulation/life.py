"""The days of one home. Each generator here yields the seconds that it waits."""

from collections import Counter
from dataclasses import replace
from datetime import UTC, datetime
from heapq import heappop, heappush
from itertools import count
from math import inf
from random import Random

from tests.simulation.carers import Carers
from tests.simulation.clocks import BAD_CLOCKS
from tests.simulation.events import Incident, calm_report
from tests.simulation.gateway import Gateway
from tests.simulation.history import DAY_S, History
from tests.simulation.homes import make_home
from tests.simulation.server import simulated_server
from wecare.demo.motion import RATE_HZ

FIRST_DAY = datetime(2027, 1, 1, tzinfo=UTC).timestamp()
OTHER_DAMAGE = {
    "repeat": 3,
    "gap": 3,
    "gateway restart": 3,
    "server restart": 2,
    "server's clock corrected": 2,
}
DAMAGE = dict.fromkeys(BAD_CLOCKS, 1) | OTHER_DAMAGE
LAST_INCIDENT_S, HEARTBEAT_S, LEAD_IN_S = 3600, 60, 150
MOST_MESSAGES_A_DAY = 300


def live(seed, number, days, busy):
    """The history of a seed's home of this number, with an incident on a share `busy` of its days."""
    random = Random(f"{seed}/{number}")
    with simulated_server(FIRST_DAY + random.uniform(0, 365 * DAY_S)) as server:
        life = Life(server, random)
        life.run(days, busy)
    return life.history, life.counts


class Life:
    def __init__(self, server, random):
        self._server, self._random, self.counts = server, random, Counter()
        home = make_home(random)
        secrets = server.provision(home)
        staff = [person["name"] for person in home["people"] if "phone" in person]
        self.history = History(staff, began_at=server.now)
        self._sensors = {sensor["slug"]: sensor for sensor in home["sensors"]}
        self._gateways = [Gateway(server, token, self.history, random) for token in secrets.gateways.values()]
        self._gateway_of = {slug: random.choice(self._gateways) for slug in self._sensors}
        # With chance of their own, so that what happens in the home does not depend on what the product does.
        self._chance = Random(random.random())
        self._carers = Carers(server, home["people"], secrets.people, self.history, self._chance, self._tally)
        self._clocks, self._doubted = (
            {},
            set(),
        )  # Bad clocks by sensor, and sensors whose stamps prove nothing.
        self._queue, self._serials, self._samples_at = [], count(), []

    def run(self, days, busy):
        server, history = self._server, self.history
        server.start()
        for day in range(days):
            self._plan_day(server.now, is_busy=self._random.random() < busy, is_last=day == days - 1)
            sent_before = len(history.messages)
            self._run_until(history.began_at + (day + 1) * DAY_S, sent_before + MOST_MESSAGES_A_DAY)
            self._tally("days")
        history.ended_at = server.now
        history.alarms = [
            (alarm["kind"], datetime.fromisoformat(alarm["raised_at"]).timestamp())
            for alarm in self._carers.emergencies_in_the_api()
        ]

    def _run_until(self, end, most_messages):
        server, answers, seen = self._server, self.history.answers, len(self.history.answers)
        while True:
            due_at = server.work()
            for topic in self._carers.read_phones():
                self._at(server.now, self._carers.see_to(topic))
            if any(answer.has_resolved for answer in answers[seen:]):  # When it is most likely to be green.
                self._at(server.now + self._chance.uniform(1, 50), self._look())
            seen = len(answers)
            assert len(self.history.messages) < most_messages, "The messages do not stop."
            next_at = self._queue[0][0] if self._queue else inf
            server.move_to(max(server.now, min(due_at, next_at, end)))
            if server.now >= end:
                return
            if next_at < due_at:
                process = heappop(self._queue)[2]
                if (wait_s := next(process, None)) is not None:
                    self._at(server.now + wait_s, process)

    def _at(self, moment, process):
        heappush(self._queue, (moment, next(self._serials), process))

    def _tally(self, name):
        self.counts[name] += 1

    # What happens

    def _plan_day(self, start, *, is_busy, is_last):
        random = self._random
        self._at(start + 1, self._check_in(self._sensors))
        if random.random() < 0.05:
            self._at(start + 5, self._look())
        if not is_busy and not is_last:
            return
        at = start + (DAY_S - LAST_INCIDENT_S if is_last else random.uniform(2, 18) * 3600)
        incident = Incident(random, list(self._sensors.values()), at, self._tally)
        if not is_last and random.random() < 0.08:
            incident.add_warming()
        else:
            incident.add_danger()
            if random.random() < 0.1:
                incident.add_danger(but=[incident.emergencies[0].kind])
        self._doubted = set(self._clocks)
        self.history.emergencies += incident.emergencies
        self._samples_at = [each.made_at for each in incident.reports if isinstance(each.value, list)]
        if is_last:  # A gateway that has sent one heartbeat owes one every minute from then on.
            self._at(at - 2 * LEAD_IN_S, self._heartbeats(until=incident.ended_at + 300))
        if random.random() < 0.6:
            self._at(at - random.uniform(60, LEAD_IN_S - 10), self._check_in(incident.slugs))
        for report in incident.reports:
            self._at(report.made_at, self._report([report]))
        for emergency in incident.emergencies:
            if random.random() < 0.3:
                self._at(emergency.began_at + random.uniform(3, 40), self._look())
        for name in dict.fromkeys(
            random.choices(list(DAMAGE), DAMAGE.values(), k=random.choice([0, 1, 2, 2, 3]))
        ):
            self._plan_damage(name, incident)
        self._at(incident.ended_at + 1500, self._put_right(incident.slugs, mends=random.random() < 0.8))

    def _check_in(self, slugs):
        now = self._server.now
        yield from self._report([calm_report(self._chance, self._sensors[slug], now) for slug in slugs])

    def _report(self, reports):
        stamped = []
        for each in reports:
            begins_at = each.made_at - (len(each.value) / RATE_HZ if isinstance(each.value, list) else 0)
            stamp = self._clocks.get(each.sensor, float)(begins_at)
            stamped.append(replace(each, stamp=stamp, has_good_stamp=each.sensor not in self._doubted))
        for gateway in self._gateways:
            gateway.send([each for each in stamped if self._gateway_of[each.sensor] is gateway])
        yield from ()

    def _heartbeats(self, until):
        while self._server.now < until:
            for gateway in self._gateways:
                gateway.beat()
            yield HEARTBEAT_S

    def _look(self):
        """Wearables send just before, or their silence alone might keep the page from being green."""
        if all(abs(at - self._server.now) > 10 for at in self._samples_at):
            yield from self._check_in([slug for slug in self._sensors if slug.endswith("wearable")])
        self._carers.look()

    def _put_right(self, slugs, *, mends):
        for slug in [slug for slug in self._clocks if mends]:
            self._note(f"{slug}: clock put right")
            del self._clocks[slug]
        yield from self._check_in(slugs)

    # What goes wrong

    def _plan_damage(self, name, incident):
        random = self._random
        self._tally(name)
        report = random.choice(incident.reports)
        gateway, before = self._gateway_of[report.sensor], incident.began_at - LEAD_IN_S
        lasts_s = random.choice([20, 100, 100, 300, 900])
        around = report.made_at - lasts_s * random.uniform(-0.2, 1)
        if name in BAD_CLOCKS:
            self._doubted.add(report.sensor)
            since = report.made_at - random.uniform(0, 30) if "steps" in name else before
            self._at(since, self._break_clock(name, report.sensor, BAD_CLOCKS[name](random, since)))
        elif name == "repeat":
            self._at(report.made_at + random.choice([2, 8, 40, 400]), self._repeat(gateway))
        elif name == "gap":
            self._at(around, self._gap(gateway, lasts_s))
        elif name == "gateway restart":
            self._at(around, self._restart_gateway(gateway, lasts_s))
        elif name == "server restart":
            self._at(around + random.uniform(0, 60), self._restart_server(lasts_s))
        else:
            self._doubted |= set(self._sensors)
            wrong_for_s = report.made_at + random.uniform(0, 60) - before
            self._at(before, self._correct_server(random.choice([3600, 3600, 300, -300, -3600]), wrong_for_s))

    def _note(self, words):
        self.history.damage.append((self._server.now, words))

    def _break_clock(self, name, slug, clock):
        self._note(f"{slug}: {name}")
        self._clocks[slug] = clock
        yield from ()

    def _repeat(self, gateway):
        gateway.repeat()
        yield from ()

    def _gap(self, gateway, lasts_s):
        self._note(f"a gateway is cut off for {lasts_s} s")
        gateway.cut_off = True
        yield lasts_s
        gateway.cut_off = False
        gateway.flush()

    def _restart_gateway(self, gateway, lasts_s):
        self._note(f"a gateway restarts, which takes {lasts_s} s")
        gateway.restarting = True
        yield lasts_s
        gateway.restarting = False
        gateway.replay_retained()

    def _restart_server(self, lasts_s):
        self._note(f"the server is down for {lasts_s} s")
        self.history.downtimes.append((self._server.now, self._server.now + lasts_s))
        self._server.is_up = False
        yield lasts_s
        self._server.start()
        yield 5
        for gateway in self._gateways:
            gateway.flush()

    def _correct_server(self, off_s, after_s):
        self._note(f"the server's clock goes wrong by {off_s:+} s")
        self._server.set_clock(off_s)
        yield after_s
        self._note("the server's clock is corrected")
        self._server.set_clock(0)
