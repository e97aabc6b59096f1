"""Maps a device's own clock to the gateway's."""

from collections import deque

STEP_S = 0.5  # A larger error is put right at once.


class DeviceClock:
    """Delay only ever adds, so the message that was least delayed gives the truest offset.

    The offset follows that by at most `slew` seconds a second, which keeps the samples evenly spaced.
    """

    def __init__(self, window_s: float, slew: float) -> None:
        self._window_s, self._slew = window_s, slew
        self._arrivals: deque[float] = deque()
        self._lags_s: deque[float] = deque()  # Each arrival, less the device's time.
        self._offset_s = 0.0

    def place(self, device_s: float, arrived_at: float) -> float:
        """When, by the gateway's clock, the device's read `device_s`."""
        if self._arrivals and arrived_at < self._arrivals[-1]:  # The gateway's clock was set back.
            self._arrivals.clear()
            self._lags_s.clear()
        most_s = self._slew * (arrived_at - self._arrivals[-1]) if self._arrivals else None
        self._arrivals.append(arrived_at)
        self._lags_s.append(arrived_at - device_s)
        while len(self._arrivals) > 1 and self._arrivals[1] <= arrived_at - self._window_s:
            self._arrivals.popleft()
            self._lags_s.popleft()
        error_s = min(self._lags_s) - self._offset_s
        at_once = most_s is None or abs(error_s) > STEP_S
        self._offset_s += error_s if most_s is None or at_once else max(-most_s, min(error_s, most_s))
        return device_s + self._offset_s

    def is_steady(self) -> bool:
        """Whether messages have kept pace with the clock for a whole window, as a backlog never does."""
        is_long_enough = self._arrivals[-1] - self._arrivals[0] >= self._window_s
        return is_long_enough and max(self._lags_s) - min(self._lags_s) <= STEP_S
