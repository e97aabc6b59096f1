from collections import deque
from threading import Condition


class Turns:
    """A lock that goes to whoever has waited longest."""

    def __init__(self) -> None:
        self._changed = Condition()
        self._queue: deque[object] = deque()

    def wait(self, who: object, timeout_s: float) -> bool:
        """Whether the turn has come. Either way, `leave` must follow."""
        with self._changed:
            self._queue.append(who)
            return self._changed.wait_for(lambda: self._queue[0] is who, timeout_s)

    def leave(self, who: object) -> None:
        with self._changed:
            if who in self._queue:
                self._queue.remove(who)
                self._changed.notify_all()
