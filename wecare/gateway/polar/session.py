"""Turns what a strap sends during one connection into ingest items."""

import time
from collections.abc import Callable

from wecare.gateway.config import Strap
from wecare.gateway.device_clock import DeviceClock
from wecare.gateway.polar.pacing import Pacer, Run
from wecare.gateway.polar.protocol import ECG_RATE_HZ, Measurement, read_frame
from wecare.gateway.translation.items import Ecg, Item, Reading, Samples
from wecare.gateway.translation.slugs import sensor_slug

CLOCK_WINDOW_S, CLOCK_SLEW = 10, 0.001


class Session:
    """`on_live` gets each frame of acceleration at once. The spool gets longer chunks, through `take`."""

    def __init__(self, strap: Strap, on_live: Callable[[Samples], None]) -> None:
        self._strap, self._on_live = strap, on_live
        self._clock = DeviceClock(CLOCK_WINDOW_S, CLOCK_SLEW)  # One for both streams keeps them aligned.
        self._pacers = {Measurement.ACC: Pacer(strap.rate_hz), Measurement.ECG: Pacer(ECG_RATE_HZ)}
        self._runs: dict[Measurement, list[Run]] = {measurement: [] for measurement in Measurement}
        self.heard_at: dict[Measurement, float] = {}  # Monotonic.

    def receive(self, data: bytes, arrived_at: float) -> None:
        frame = read_frame(data)
        self.heard_at[frame.measurement] = time.monotonic()
        run = self._pacers[frame.measurement].lay(frame, self._clock.place(frame.last_at_s, arrived_at))
        if not run.samples:
            return
        runs = self._runs[frame.measurement]
        if runs and run.continues:
            runs[-1].samples.extend(run.samples)
        else:
            runs.append(run)
        if frame.measurement == Measurement.ACC:
            self._on_live(self._samples(run))

    def take(self) -> list[Item]:
        runs, self._runs = self._runs, {measurement: [] for measurement in Measurement}
        return [*map(self._samples, runs[Measurement.ACC]), *map(self._ecg, runs[Measurement.ECG])]

    def battery(self, percent: int) -> Reading:
        sensor = self._strap.sensor
        return Reading(sensor_slug(sensor, "battery"), time.time(), percent, "battery", device=sensor)

    def _samples(self, run: Run) -> Samples:
        sensor, acc = self._strap.sensor, [(x, y, z) for x, y, z in run.samples]
        return Samples(sensor, run.t0, self._strap.rate_hz, list(acc), "mg", device=sensor)

    def _ecg(self, run: Run) -> Ecg:
        return Ecg(self._strap.sensor, run.t0, ECG_RATE_HZ, [value for (value,) in run.samples])
