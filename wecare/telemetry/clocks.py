"""What a device's time is worth. Whatever stores or dates a device's data asks here.

A stamp is believed until the clock proves wrong, since data can be held up for hours. A clock that runs
but is set wrongly is corrected by its offset. Of any other, only the order of arrival counts.
"""

from datetime import datetime
from enum import StrEnum

from django.utils.translation import gettext as _
from msgspec import Struct

from wecare.telemetry.times import believable, from_datetime, is_unset, to_datetime, to_us

ON_TIME_S = 60
ON_TIME_US = to_us(ON_TIME_S)
STEADY_US = to_us(5)  # A backlog comes faster than it was made. What keeps pace for this long is live.
JITTER_US = to_us(30)
REPEATS_WITHIN_US = to_us(10)  # For so long, even a stamp that is not believed proves a repeat.
LATEST_ALARM_US, ABSURD_US = to_us(86_400), to_us(366 * 86_400)
FLOAT32_STEP_US = to_us(128)  # Of a present-day time that has been through one.
PLAINLY_NOW_S = 31 * 86_400
PAUSE_US = to_us(10)


def in_seconds(stamp: float, now: float) -> float:
    """If it is plainly a time of these days in milliseconds or a finer unit. Any other stays as it is."""
    scaled = (stamp / per_s for per_s in (1e3, 1e6, 1e9))
    return next((each for each in scaled if abs(each - now) < PLAINLY_NOW_S), stamp)


class Fault(StrEnum):
    AHEAD = "ahead"
    BEHIND = "behind"
    UNSET = "unset"
    STUCK = "stuck"
    RACING = "racing"


class Clock(Struct, omit_defaults=True):
    """One sensor's, as its feed stores it. Every time is in microseconds."""

    fault: Fault | None = None
    offset: int = 0  # Added to the stamps of a clock that is ahead or behind.
    stamp: int = 0  # The newest in its latest message,
    arrived: int = 0  # and when that first came.
    lag: int = 0  # By how much its messages have trailed,
    lag_since: int = 0  # ever since this time.
    has_seconds: bool = False  # It has given a stamp that no float32 could hold.
    placed: int = 0  # Where its latest data was stored.
    chunk: tuple[int, int, int] | None = None  # A wearable's latest: stamp, length and arrival.
    streak: int = 0  # Of chunks whose pace speaks against what is thought of the clock.

    @property
    def goes_by_arrival(self) -> bool:
        return self.fault not in (None, Fault.AHEAD, Fault.BEHIND)

    @property
    def has_no_pace(self) -> bool:
        """Its stamps do not even say which samples are neighbours."""
        return self.fault in (Fault.STUCK, Fault.RACING)

    def moment(self, stamp: int, arrived: datetime) -> datetime:
        """When something happened."""
        return arrived if self.goes_by_arrival else believable(to_datetime(stamp + self.offset), arrived)

    def compare(self, stamp: int, now: int) -> None:
        """Hold the newest stamp of a message that has news against the server's time."""
        if self.arrived and stamp == self.stamp:
            return
        self.stamp, self.arrived, lag = stamp, now, now - stamp
        self.has_seconds |= stamp % FLOAT32_STEP_US != 0
        is_steady = self._keeps_pace(lag, now)
        if self.fault == Fault.STUCK and not self.has_seconds:
            return  # A float32 that has moved on will stand still again.
        if is_unset(stamp) or -lag > ABSURD_US:
            self._conclude(Fault.UNSET)
        elif abs(lag) <= ON_TIME_US:
            self._conclude(None)
        elif is_steady or lag < (0 if self.goes_by_arrival else self.offset):  # Delay only ever adds.
            self._conclude(Fault.BEHIND if lag > 0 else Fault.AHEAD, lag)

    def _keeps_pace(self, lag: int, now: int) -> bool:
        span = now - self.lag_since
        if abs(lag - self.lag) <= min(span // 4, max(JITTER_US, abs(self.lag) // 100)):
            return span >= STEADY_US
        if span >= STEADY_US or abs(lag - self.lag) > STEADY_US // 4:
            self.lag, self.lag_since = lag, now
        return False

    def _conclude(self, fault: Fault | None, offset: int = 0) -> None:
        self.fault, self.offset = fault, offset

    # Readings

    def proves_repeat(self, ago: int, *, is_danger: bool, switches: bool, has_stood: bool) -> bool:
        """Whether a reading is old news, if the same stamp and value came so long ago.

        `has_stood` says that the all-clear after it bore that stamp too.
        """
        ago = abs(ago)  # The server's own clock can be set back.
        if self.goes_by_arrival:
            return ago <= REPEATS_WITHIN_US and not switches
        may_stand = self.fault and self.arrived - self.lag_since < STEADY_US  # It was never seen to run.
        if is_danger and ago > REPEATS_WITHIN_US and (has_stood or may_stand or not self.has_seconds):
            self._conclude(Fault.STUCK)
            return False
        return True

    def has_gone_wrong(self, stamp: int, now: int) -> bool:
        """Whether only the clock can explain this stamp on a new danger, short of an outage.

        A smoke alarm may say nothing more for a day, so there is no waiting to see whether it keeps pace.
        """
        lateness, was_live = now - stamp - self.offset, self.arrived - self.stamp - self.offset <= ON_TIME_US
        went_back = was_live and stamp < self.stamp and now - self.arrived >= STEADY_US
        return not self.goes_by_arrival and lateness > (ON_TIME_US if went_back else LATEST_ALARM_US)

    def place_reading(self, stamp: int, newest: int, now: int, *, is_wrong: bool, is_danger: bool) -> int:
        """The time at which to store a new one. `newest` is the sensor's last stamp in the same message."""
        step, waited = newest - self.stamp, now - self.arrived
        if self.fault == Fault.UNSET and step < 0 <= waited < REPEATS_WITHIN_US and not is_danger:
            return self.placed - min(self.stamp - stamp, LATEST_ALARM_US)  # A backlog, sent newest first.
        if not step and self.arrived and waited >= STEADY_US:
            self._conclude(Fault.UNSET if is_unset(newest) else Fault.STUCK)
        self.compare(newest, now)
        if is_wrong:
            self._conclude(Fault.UNSET if now - stamp > LATEST_ALARM_US else Fault.BEHIND, now - stamp)
        if not self.goes_by_arrival:
            return self.correct(stamp, now)
        # A backlog that comes in many messages is one moment too, or its slow changes would seem sudden.
        is_backlog = step > ON_TIME_US and waited < STEADY_US and not is_danger
        is_together = -ON_TIME_US // 2 * is_backlog <= self.placed - now < STEADY_US
        self.placed = self.placed + 1 if is_together else now  # Keeps their order.
        return self.placed

    def correct(self, stamp: int, now: int) -> int:
        """As `moment`, but a good stamp stays as it is, so that it can prove a repeat."""
        if not self.fault and not is_unset(stamp) and stamp <= now + ON_TIME_US:
            return stamp
        return from_datetime(self.moment(stamp, to_datetime(now)))

    # Samples

    def place_chunk(self, stamp: int, length: int, newest: int, now: int, *, clashes: bool) -> int:
        """Where new samples begin: at their stamp, or else after those that came before them.

        `clashes` says that other samples are stored at this stamp.
        """
        start = stamp
        if self.chunk:
            last_stamp, last_length, last_arrived = self.chunk
            self._check_pace(stamp, stamp - last_stamp, last_length, now - last_arrived, now, clashes)
            if self.has_no_pace:
                pause = now - last_arrived - length
                start = self.placed + (pause if pause > PAUSE_US else 0)
        if not self.has_no_pace:
            self.compare(newest, now)
        self.chunk, self.placed = (stamp, length, now), start + length
        return start

    def beside_samples(self, stamp: int) -> int:
        """Where to store a wearable's ECG or warning, so that it lines up with its samples."""
        return (
            stamp - self.chunk[0] + self.placed - self.chunk[1] if self.chunk and self.has_no_pace else stamp
        )

    def _check_pace(self, stamp: int, step: int, length: int, waited: int, now: int, clashes: bool) -> None:
        stands = 0 <= step < length / 10 and (clashes or self.has_no_pace)
        is_absurd, in_milliseconds = is_unset(stamp) or stamp > now + ON_TIME_US, 900 < step / length < 1100
        races = step > 50 * max(length, waited) and (is_absurd or in_milliseconds or self.has_no_pace)
        self.streak = self.streak + 1 if (stands or races) != self.has_no_pace else 0
        # One leap may be a hole in a backlog, and one step in time may be chance.
        if self.streak > 1 or (self.streak and (stands or (races and is_absurd and in_milliseconds))):
            self._conclude(Fault.STUCK if stands else Fault.RACING if races else None)
            self.streak = 0

    def problem(self) -> str:
        """To follow "Its clock"."""
        words = {
            Fault.AHEAD: _("is ahead"),
            Fault.BEHIND: _("is behind"),
            Fault.UNSET: _("is not set"),
            Fault.STUCK: _("stands still"),
            Fault.RACING: _("runs far too fast, or counts milliseconds"),
        }
        return words[self.fault] if self.fault else ""
