"""Makes up what truly happens, and the reports that sensors make of it."""

import numpy as np

from tests.simulation.history import Emergency, Report
from wecare.demo import motion

CALM = {
    "sos": False,
    "smoke": False,
    "co": False,
    "leak": False,
    "temperature": 20,
    "co_level": 0,
    "heart_rate": 70,
}
ALARMS = {"wearable": "fall", "smoke": "fire", "temperature": "fire", "co_level": "co"}
SECOND_SENSORS = {"smoke": "temperature", "temperature": "smoke", "co": "co_level", "co_level": "co"}
KINDS = {
    "wearable": 4,
    "sos": 4,
    "smoke": 5,
    "temperature": 2,
    "co": 2,
    "co_level": 2,
    "leak": 2,
    "heart_rate": 3,
}
EVENTS = (*KINDS, "impact, then silence", "return", "second sensor", "harmless warming")
IMPACT_S = 4


class Incident:
    """One to three spells of one danger. `tally` is told of each event."""

    def __init__(self, random, sensors, at, tally):
        self.emergencies, self.reports = [], []
        self._random, self._sensors, self._tally = random, sensors, tally
        self.began_at = at

    @property
    def ended_at(self):
        return max(report.made_at for report in self.reports)

    @property
    def slugs(self):
        return sorted({report.sensor for report in self.reports})

    def add_danger(self, but=()):
        random = self._random
        kinds = [kind for kind in KINDS if ALARMS.get(kind, kind) not in but]
        [kind] = random.choices(kinds, [KINDS[kind] for kind in kinds])
        sensor, at = self._sensor(kind), self.began_at + random.uniform(0, 20)
        first = self._spell(sensor, at)
        if kind in SECOND_SENSORS and random.random() < 0.3:
            self._tally("second sensor")
            self._spell(self._sensor(SECOND_SENSORS[kind]), at + random.uniform(10, 120))
        for _ in range(random.choice([0, 0, 1, 1, 2]) if kind != "heart_rate" else random.choice([0, 0, 1])):
            self._tally("return")
            soonest_s = 90 if first.is_measured else 35 if kind in ("sos", "wearable") else 5
            last_at = max(report.made_at for report in self.reports if report.sensor == sensor["slug"])
            self._spell(sensor, last_at + soonest_s + random.choice([5, 30, 100, 300]) * random.random())

    def add_warming(self):
        self._tally("harmless warming")
        slug = self._sensor("temperature")["slug"]
        for step, value in enumerate([17, 19.5, 22, 24.5, 26, 27, 22]):
            self.reports.append(Report(slug, self.began_at + 2400 * step, value))

    def _sensor(self, kind):
        return self._random.choice([sensor for sensor in self._sensors if sensor["kind"] == kind])

    def _spell(self, sensor, at):
        random, kind, slug = self._random, sensor["kind"], sensor["slug"]
        self._tally(kind)
        place = sensor.get("room") or sensor["resident"].title()
        emergency = Emergency(ALARMS.get(kind, kind), place, slug, at, at)
        self.emergencies.append(emergency)
        if kind == "wearable":
            self._fall(emergency)
        elif kind == "sos":
            self.reports.append(Report(slug, at, True, emergency, decides=True))
        else:
            lasts_s = random.choice([20, 60, 200, 400]) * random.uniform(0.7, 1)
            emergency.ended_at = at + lasts_s + 330 * (kind == "heart_rate")
            emergency.is_measured = CALM[kind] is not False
            for after_s, value, decides in self._course(kind):
                if at + after_s < emergency.ended_at:
                    self.reports.append(Report(slug, at + after_s, value, emergency, decides))
            self.reports.append(Report(slug, emergency.ended_at, CALM[kind]))
        return emergency

    def _course(self, kind):
        """When a sensor reports, what, and whether that is past doubt."""
        if kind == "temperature":
            return [(0, 45, False), (10, 80, True), (40, 140, True), (150, 160, True)]
        if kind == "co_level":
            return [(0, 350, True), (45, 600, True), (150, 900, True)]
        if kind == "heart_rate":
            first, then = self._random.choice([(135, 210), (35, 25), (150, 150)])
            return [(101 * step, first if step < 4 else then, True) for step in range(8)]
        says_again = self._random.random() < 0.4
        return [(0, True, True), *[(60, True, True), (180, True, True)] * says_again]

    def _fall(self, emergency):
        noise, chunk_s = _noise(self._random), self._random.choice([2, 3, 4])
        acc_g = np.vstack([motion.walking(IMPACT_S - 2, noise), motion.falling(noise)])
        impact, sure_s = IMPACT_S * motion.RATE_HZ, IMPACT_S + 4
        ending = self._random.choices(["silence", "stays down", "gets up"], [1, 1, 3])[0]
        if ending == "silence":
            self._tally("impact, then silence")
            acc_g, sure_s = acc_g[: impact + 6], IMPACT_S + 0.1
            acc_g[impact - 2 : impact + 3] *= 2.8
        else:
            acc_g = acc_g[: 12 * motion.RATE_HZ]
            if ending == "gets up":
                acc_g = np.vstack([acc_g, motion.getting_up(noise), motion.walking(6, noise)])
        for first in range(0, len(acc_g), chunk_s * motion.RATE_HZ):
            chunk = acc_g[first : first + chunk_s * motion.RATE_HZ]
            end_s = (first + len(chunk)) / motion.RATE_HZ
            cause = emergency if end_s >= IMPACT_S and end_s - chunk_s < sure_s else None
            at, rows = emergency.began_at + end_s - IMPACT_S, chunk.round(3).tolist()
            self.reports.append(Report(emergency.sensor, at, rows, cause, bool(cause) and end_s >= sure_s))


def calm_report(random, sensor, at):
    if sensor["kind"] == "wearable":
        return Report(sensor["slug"], at, motion.resting(1, _noise(random)).round(3).tolist())
    return Report(sensor["slug"], at, CALM[sensor["kind"]])


def _noise(random):
    return np.random.default_rng(random.getrandbits(32))
