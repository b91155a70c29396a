"""What one process keeps in memory: the tables in use, and the last few results of each."""

import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from ..analysis.result import Result
from ..analysis.table import Memo, Table

IDLE_SECONDS = 30 * 60
_MOST_TABLES = 200
_RESULTS_PER_TABLE = 6
# A table in use also holds checked samples, fits and results, which grow with it.
_WORKING_COPIES = 6


class Turns:
    """Lets one thread at a time work on each key, so that the others find its answer."""

    def __init__(self) -> None:
        self._guard = threading.Lock()
        self._waiting: dict[Hashable, tuple[threading.Lock, int]] = {}

    @contextmanager
    def __call__(self, key: Hashable) -> Iterator[None]:
        with self._guard:
            lock, count = self._waiting.get(key) or (threading.Lock(), 0)
            self._waiting[key] = lock, count + 1
        try:
            with lock:
                yield
        finally:
            with self._guard:
                count = self._waiting.pop(key)[1] - 1
                if count:
                    self._waiting[key] = lock, count


@dataclass(eq=False)
class Cached:
    """A table, which is forgotten once any of the `files` that it came from is deleted."""

    table: Table
    files: tuple[Path, ...]
    size: int
    used: float = 0.0
    _results: Memo = field(default_factory=lambda: Memo(_RESULTS_PER_TABLE))
    _turns: Turns = field(default_factory=Turns)

    def result(self, key: Hashable, compute: Callable[[], Result]) -> Result:
        with self._turns(key):
            return self._results(key, compute)


class TableCache:
    """The most recently used tables, up to about `limit` bytes. The newest is always kept."""

    def __init__(self, limit: float) -> None:
        self._limit = limit
        self._kept: OrderedDict[tuple[str, Hashable], Cached] = OrderedDict()
        self._lock = threading.Lock()
        self._turns = Turns()

    def __len__(self) -> int:
        return len(self._kept)

    def get(
        self, owner: str, key: Hashable, files: tuple[Path, ...], load: Callable[[], Table]
    ) -> Cached:
        with self._turns((owner, key)):
            cached = self._kept.get((owner, key))
            if cached is None:
                table = load()
                size = _WORKING_COPIES * int(table.frame.memory_usage().sum())
                cached = Cached(table, files, size)
            with self._lock:
                cached.used = time.monotonic()
                self._kept[owner, key] = cached
                self._kept.move_to_end((owner, key))
                while len(self._kept) > 1 and self._is_over():
                    self._kept.popitem(last=False)
            return cached

    def forget(self, owner: str) -> None:
        with self._lock:
            for key in [key for key in self._kept if key[0] == owner]:
                del self._kept[key]

    def prune(self) -> None:
        """Forget what is idle, and what any process has deleted from the disk."""
        with self._lock:
            entries = list(self._kept.items())
        for key, cached in entries:
            idle = time.monotonic() - cached.used > IDLE_SECONDS
            if idle or not all(file.exists() for file in cached.files):
                with self._lock:
                    self._kept.pop(key, None)

    def _is_over(self) -> bool:
        size = sum(cached.size for cached in self._kept.values())
        return size > self._limit or len(self._kept) > _MOST_TABLES
