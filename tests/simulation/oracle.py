"""Judges a history. It knows nothing of the product but what a home is promised."""

from collections import Counter
from dataclasses import dataclass
from math import inf

TOLD_S, CALLED_S, EVERYONE_S, AGAIN_S, ROUND_S = 20, 60, 180, 120, 320
SHOWN_S, FALL_SHOWN_S = 2, 15  # A fall is judged on the seconds after its impact.
FILLS_IN_S = 20  # In a backlog, it waits up to 33 s for samples that it lacks.
PULSE_LASTS_S, CALM_S, ONE_PRESS_S = 300, 60, 30
SERVER_CLOCK_OFF_S, DAY_S = 3600, 86_400
LINGERS_S = 2 * 3600  # Or an emergency that was missed would spoil every later day.

TOLD = "someone is told"
CALLED = "someone is called"
EVERYONE = "everyone is told"
RETURNS = "a cause that returns or grows calls again"
HOLDS = "a cause that holds after a resolve calls again"
STALE = "a stale page resolves nothing"
NOT_GREEN = "the overview is not green in an emergency"
ALERT_HAS_CAUSE = "a message has a cause"
ALARM_HAS_CAUSE = "an alarm has a cause"
CHECKS = (TOLD, CALLED, EVERYONE, RETURNS, HOLDS, STALE, NOT_GREEN, ALERT_HAS_CAUSE, ALARM_HAS_CAUSE)
CALM_GREEN = "green overviews in calm times"


@dataclass(frozen=True)
class Failure:
    check: str
    at: float
    about: str


@dataclass(frozen=True)
class Evidence:
    """When the server could know of an emergency."""

    first_at: float  # From here an alarm is right,
    sure_at: float  # from here it is owed,
    last_at: float  # and after this a new one is not right.


def judge(history):
    """The failures, and how often each check was made."""
    oracle = Oracle(history)
    for emergency, evidence in oracle.evidence.items():
        if evidence.sure_at < inf:
            oracle.check_reaching(emergency, evidence)
            oracle.check_resolves(emergency, evidence)
    oracle.check_looks()
    oracle.check_causes()
    return sorted(oracle.failures, key=lambda failure: failure.at), oracle.counts


class Oracle:
    def __init__(self, history):
        self.history, self.failures, self.counts = history, [], Counter()
        self.alerts = [message for message in history.messages if message.is_alert]
        self.evidence = {each: found for each in history.emergencies if (found := self._evidence(each))}

    def check_reaching(self, emergency, evidence):
        if not self._is_news(emergency):
            return
        alerts = [each for each in self.alerts if each.topic == emergency.topic]
        answers = [
            each for each in self.history.answers if each.topic == emergency.topic and not each.was_refused
        ]
        alerted_at = max((each.at for each in alerts if each.at < evidence.first_at), default=-inf)
        is_calling = alerted_at > -inf and not any(alerted_at <= a.at <= evidence.first_at for a in answers)
        # Whoever has not seen this emergency cannot answer it, unless people were being called anyway.
        answered_at = min(
            (a.at for a in answers if (a.at if is_calling else a.seen_at) >= evidence.first_at), default=inf
        )

        def expect(check, within_s, is_enough):
            deadline = self._deadline(evidence.sure_at, within_s)
            if deadline < min(answered_at, self.history.ended_at) or (check == TOLD and answered_at < inf):
                sent = [each for each in alerts if evidence.first_at <= each.at <= deadline]
                self._check(check, is_enough(sent), deadline, emergency)

        if is_calling:
            expect(RETURNS, ROUND_S, bool)
            return
        expect(RETURNS if alerted_at > evidence.first_at - 3600 else TOLD, TOLD_S, bool)
        expect(CALLED, CALLED_S, lambda sent: any(each.is_call for each in sent))
        expect(EVERYONE, EVERYONE_S, lambda sent: {each.to for each in sent} >= set(self.history.staff))

    def check_resolves(self, emergency, evidence):
        for answer in self.history.answers:
            if answer.topic != emergency.topic or answer.at < evidence.sure_at:
                continue
            is_unseen = answer.seen_at < evidence.first_at and answer.at > self._shown_at(emergency)
            if is_unseen and self._is_news(emergency):
                self._check(STALE, not answer.has_resolved, answer.at, emergency)
            deadline = self._deadline(answer.at, AGAIN_S)
            if answer.has_resolved and deadline < min(emergency.ended_at, self.history.ended_at):
                again = (
                    each.topic == emergency.topic and answer.at < each.at <= deadline for each in self.alerts
                )
                self._check(HOLDS, any(again), deadline, emergency)

    def check_looks(self):
        for look in self.history.looks:
            if ongoing := [each for each in self.evidence if self._is_ongoing(each, look.at)]:
                self._check(NOT_GREEN, not look.is_green, look.at, ongoing[0])
            else:
                self.counts[CALM_GREEN] += look.is_green

    def check_causes(self):
        for alert in self.alerts:
            resolved_at = max((at for at in self._resolves(alert.topic) if at < alert.at), default=-inf)
            has_cause = any(
                emergency.topic == alert.topic and each.first_at <= alert.at and each.last_at >= resolved_at
                for emergency, each in self.evidence.items()
            )
            self._check(ALERT_HAS_CAUSE, has_cause, alert.at, alert)
        off_s = SERVER_CLOCK_OFF_S + AGAIN_S
        for kind, raised_at in self.history.alarms:
            has_cause = any(
                emergency.kind == kind and each.first_at - off_s <= raised_at <= each.last_at + off_s
                for emergency, each in self.evidence.items()
            )
            self._check(ALARM_HAS_CAUSE, has_cause, raised_at, kind)

    def _check(self, check, holds, at, about):
        self.counts[check] += 1
        if not holds:
            self.failures.append(Failure(check, at, str(about)))

    def _evidence(self, emergency):
        reports = [
            each
            for each in self.history.reports
            if each.cause is emergency and not (each.is_repeat and each.has_good_stamp)
        ]
        if not reports:
            return None
        deciding = [each for each in reports if each.decides]
        if emergency.kind == "heart_rate":
            timed = [each for each in reports if not each.is_retained and not self._has_gone_back(each)]
            deciding = [each for each in deciding if not each.is_retained and _has_lasted(each, timed)]
        elif emergency.kind == "fall":
            deciding = [each for each in deciding if not self._hides_silence(each)]
        last_at = reports[-1].at + (2 * FALL_SHOWN_S if emergency.kind == "fall" else SHOWN_S)
        if emergency.ended_at > emergency.began_at:
            calm = [each for each in self._calm_after(emergency) if not (each.is_retained or each.is_repeat)]
            # One whose stamp has gone back may be an old one that came late, so it takes another.
            if calm and calm[0].stamp < max(each.stamp for each in reports):
                del calm[0]
            last_at = max(last_at, calm[0].at if calm else inf)
        sure_at = deciding[0].at if deciding else inf
        if emergency.kind == "fall" and deciding and sure_at > deciding[0].made_at + 1:
            sure_at, last_at = sure_at + FILLS_IN_S, last_at + FILLS_IN_S
        return Evidence(reports[0].at, sure_at, self._deadline(last_at, 0))

    def _has_gone_back(self, report):
        """The first stamp after a clock has gone back looks like one that came late."""
        before = [
            each for each in self.history.reports if each.sensor == report.sensor and each.at < report.at
        ]
        other = [each.stamp for each in before if each.stamp != report.stamp]
        return not report.has_good_stamp and bool(other) and report.stamp < other[-1]

    def _hides_silence(self, chunk):
        """Without good stamps, a backlog cannot show that what follows this chunk was made much later."""
        together = (e for e in self.history.reports if e.sensor == chunk.sensor and e.at == chunk.at)
        next_at = min((each.made_at for each in together if each.made_at > chunk.made_at), default=0)
        return not chunk.has_good_stamp and next_at > chunk.made_at + 5

    def _calm_after(self, emergency):
        return [
            each
            for each in self.history.reports
            if each.sensor == emergency.sensor and not each.cause and each.made_at >= emergency.ended_at
        ]

    def _is_news(self, emergency):
        """Whether what arrived sets it apart from the one before at its sensor."""
        earlier = [
            e for e in self.evidence if e.sensor == emergency.sensor and e.began_at < emergency.began_at
        ]
        if not earlier or emergency.kind == "fall":
            return True
        before, first_at = max(earlier, key=lambda each: each.began_at), self.evidence[emergency].first_at
        if emergency.kind == "sos":
            presses = [each for each in self.history.reports if each.cause is before]
            stamp = next(each.stamp for each in self.history.reports if each.cause is emergency)
            if stamp == presses[0].stamp and abs(stamp - first_at) < DAY_S:
                return False  # From a clock that froze at a true time, it is the same press sent again.
            return all(each.has_good_stamp or not 0 < first_at - each.at <= ONE_PRESS_S for each in presses)
        return any(
            each.made_at < emergency.began_at
            and not self._has_gone_back(each)
            and (not emergency.is_measured or each.has_good_stamp or each.at + CALM_S <= first_at)
            for each in self._calm_after(before)
        )

    def _is_ongoing(self, emergency, at):
        if not self._shown_at(emergency) <= at < emergency.ended_at + LINGERS_S:
            return False
        first_at = self.evidence[emergency].first_at
        is_resolved = any(first_at <= each <= at for each in self._resolves(emergency.topic))
        return at < emergency.ended_at or (not is_resolved and self._is_news(emergency))

    def _shown_at(self, emergency):
        within_s = FALL_SHOWN_S if emergency.kind == "fall" else SHOWN_S
        return self._deadline(self.evidence[emergency].sure_at, within_s)

    def _resolves(self, topic):
        return [each.at for each in self.history.answers if each.topic == topic and each.has_resolved]

    def _deadline(self, since, within_s):
        """The time for which the server is down does not count."""
        deadline = since + within_s
        for start, end in self.history.downtimes:
            if since < end and start <= deadline:
                deadline += end - max(start, since)
        return deadline


def _has_lasted(report, reports):
    """A pulse is dangerous once it has lasted. Without good stamps, only arrivals can show that."""
    return any(
        report.at - each.at >= PULSE_LASTS_S
        or (report.has_good_stamp and each.at <= report.at and report.made_at - each.made_at >= PULSE_LASTS_S)
        for each in reports
    )
