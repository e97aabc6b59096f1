"""Decides whose messages go into the next commit, when more are waiting than one can take."""

from collections import Counter, deque
from threading import Lock
from typing import Generic, TypeVar

T = TypeVar("T")

ONE_COMMIT = 500  # By weight, beside its first message. An emergency has to wait for the commit before it.


class Line(Generic[T]):
    """Emergencies go first, then the gateways that have least waiting. So live data passes a backlog.

    The gateway that has waited longest always gets one message in, so that none starves.
    """

    def __init__(self) -> None:
        self._lock = Lock()
        self._emergencies: list[T] = []
        self._waiting: dict[int, deque[tuple[T, int]]] = {}  # By gateway, the longest unserved first.
        self._weights: Counter[int] = Counter()
        self.weight = 0

    def weight_of(self, gateway: int) -> int:
        return self._weights[gateway]

    @property
    def is_pressing(self) -> bool:
        return bool(self._emergencies) or self.weight >= ONE_COMMIT

    def join(self, entry: T, gateway: int, weight: int, *, is_emergency: bool = False) -> None:
        with self._lock:
            if is_emergency:
                self._emergencies.append(entry)
            else:
                self._waiting.setdefault(gateway, deque()).append((entry, weight))
                self._weights[gateway] += weight
                self.weight += weight

    def take(self) -> list[T]:
        with self._lock:
            taken, self._emergencies = self._emergencies, []
            if self._waiting:
                taken.append(self._serve(next(iter(self._waiting))))
                leave = self.weight - ONE_COMMIT
                for gateway in sorted(self._waiting, key=self.weight_of):
                    while gateway in self._waiting and self.weight - self._waiting[gateway][0][1] >= leave:
                        taken.append(self._serve(gateway))
            return taken

    def _serve(self, gateway: int) -> T:
        messages = self._waiting.pop(gateway)
        entry, weight = messages.popleft()
        self.weight -= weight
        self._weights[gateway] -= weight
        if messages:
            self._waiting[gateway] = messages
        else:
            del self._weights[gateway]
        return entry
