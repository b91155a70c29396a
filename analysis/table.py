"""A file's cells, typed, with the account of how they were read."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

import pandas as pd

T = TypeVar("T")


class Memo:
    """The most recently used results of a pure computation. Safe between threads."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._kept: OrderedDict[Hashable, Any] = OrderedDict()
        self._lock = threading.Lock()

    def __call__(self, key: Hashable, compute: Callable[[], T]) -> T:
        with self._lock:
            if key in self._kept:
                self._kept.move_to_end(key)
                return cast(T, self._kept[key])
        value = compute()
        with self._lock:
            self._kept[key] = value
            while len(self._kept) > self._size:
                self._kept.popitem(last=False)
        return value

    def clear(self) -> None:
        with self._lock:
            self._kept.clear()


@dataclass(frozen=True, eq=False)
class Table:
    """One table of a user's file. Nothing changes it once it is made.

    Attributes:
        frame: columns of float64, datetime64 or text (`category`), with unique names. Its index,
            named `line`, is each row's line in the file.
        name: the file's name, or the example's title.
        notes: how the file was read.
        details: whatever else the reader learnt, as plain JSON.
        linked: the second tables that the settings name, by setting.
        memo: keeps what a slider would otherwise compute again, for as long as the table lives.
    """

    frame: pd.DataFrame = field(default_factory=pd.DataFrame)
    name: str = ""
    notes: tuple[str, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict)
    linked: Mapping[str, "Table"] = field(default_factory=dict)
    memo: Memo = field(default_factory=lambda: Memo(24), repr=False)
