"""Picks the samples that are happening now out of what home-built wearables publish."""

from collections import defaultdict
from collections.abc import Collection, Iterator

from wecare.gateway.device_clock import DeviceClock
from wecare.gateway.translation import home_built, own_name
from wecare.gateway.translation.items import Publication, Samples
from wecare.gateway.translation.timing import epoch_s

STEADY_S, SLEW = 2, 0.03  # A cheap sensor's rate can be a few per cent off.


class LiveSamples:
    def __init__(self, own_topic: str, sensors: Collection[str]) -> None:
        self._own_topic, self._sensors = own_topic, sensors
        self._clocks: dict[str, DeviceClock] = defaultdict(lambda: DeviceClock(STEADY_S, SLEW))
        self._sent_s: dict[str, float] = defaultdict(float)

    def within(self, message: Publication) -> Iterator[Samples]:
        """With `t0` in epoch seconds. What cannot be read is left for the bridge to complain of."""
        if message.retained or not (name := own_name(message, self._own_topic)):
            return
        for given in home_built.samples_in(name, message):
            if given.sensor in self._sensors:
                t0 = self._by_pace(given, message.arrived_at) if given.t0 is None else epoch_s(given.t0)
                if t0 is not None:
                    yield given.starting_at(t0)

    def _by_pace(self, given: home_built.GivenSamples, arrived_at: float) -> float | None:
        """A wearable with no clock cannot say that it is sending a backlog, but its pace gives it away."""
        clock, duration_s = self._clocks[given.sensor], len(given.acc) / given.rate_hz
        self._sent_s[given.sensor] += duration_s
        last_at = clock.place(self._sent_s[given.sensor], arrived_at)
        return last_at - duration_s + 1 / given.rate_hz if clock.is_steady() else None
