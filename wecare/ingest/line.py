"""Decides whose messages go into the next commit, when more are waiting than one can take."""

from collections import Counter, deque
from threading import Lock
from typing import Generic, NamedTuple, TypeVar

T = TypeVar("T")

ONE_COMMIT = 500  # By weight. An emergency has to wait for the commit before it.
MOST_PASSED_OVER = 10  # Commits.


class _Place(NamedTuple, Generic[T]):
    entry: T
    gateway: int
    weight: int


class Line(Generic[T]):
    """Emergencies go first, then small messages as they came. So live data passes every backlog.

    Gateways take turns with their bulky messages. While live data is behind, they get one now and then.
    """

    def __init__(self) -> None:
        self._lock = Lock()
        self._emergencies: list[T] = []
        self._small: deque[_Place[T]] = deque()
        self._bulky: dict[int, deque[_Place[T]]] = {}  # By gateway, the longest unserved first.
        self._weights: Counter[int] = Counter()
        self._passed_over = 0
        self.weight = 0

    def weight_of(self, gateway: int) -> int:
        return self._weights[gateway]

    @property
    def is_pressing(self) -> bool:
        return bool(self._emergencies) or self.weight >= ONE_COMMIT

    def join(
        self, entry: T, gateway: int, weight: int, *, is_bulky: bool = False, is_emergency: bool = False
    ) -> None:
        with self._lock:
            if is_emergency:
                return self._emergencies.append(entry)
            queue = self._bulky.setdefault(gateway, deque()) if is_bulky else self._small
            queue.append(_Place(entry, gateway, weight))
            self._weights[gateway] += weight
            self.weight += weight

    def take(self) -> list[T]:
        with self._lock:
            taken, self._emergencies = self._emergencies, []
            leave = self.weight - ONE_COMMIT
            while self._small and self.weight > leave:
                taken.append(self._serve(self._small))
            self._passed_over = (self._passed_over + 1) % MOST_PASSED_OVER if self._small else 0
            while self._bulky and not self._passed_over:
                queue = self._bulky.pop(gateway := next(iter(self._bulky)))
                taken.append(self._serve(queue))
                if queue:
                    self._bulky[gateway] = queue
                if self.weight <= leave + ONE_COMMIT / 2:  # Live data that comes meanwhile must wait.
                    break
            return taken

    def _serve(self, queue: deque[_Place[T]]) -> T:
        entry, gateway, weight = queue.popleft()
        self.weight -= weight
        self._weights[gateway] -= weight
        return entry
