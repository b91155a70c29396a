"""Workers on this machine, with no set-up.

There are as many slots as jobs may run at once, and a worker holds one by locking its file. Any
web process starts a worker for a slot that is free, and the worker ends when that process does.
"""

import socket
import subprocess
import threading
from pathlib import Path

from .. import files
from ..config import Config
from ..processes import start_module, stop_process
from ..store import Store
from . import records


def slots(config: Config) -> list[Path]:
    folder = config.data_dir / "slots"
    return [folder / f"{socket.gethostname()}-{number}" for number in range(config.jobs)]


class LocalWorkers:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._started: dict[Path, subprocess.Popen[bytes]] = {}
        self._lock = threading.Lock()
        # Whether a spare worker is kept ready, with its kernels loaded.
        self._warm = False

    def start(self) -> None:
        self._warm = True
        self.wake()

    def wake(self, *, again: bool = False) -> None:
        running = files.children(self._store.folder / "running")
        jobs = len(records.waiting(self._store)) + sum(map(files.is_locked, running))
        self._fill(jobs + 1 if self._warm else jobs)

    def alive(self) -> bool:
        return any(map(files.is_locked, slots(self._store.config)))

    def close(self) -> None:
        with self._lock:
            while self._started:
                stop_process(self._started.popitem()[1])

    def process_ids(self) -> list[int]:
        return [process.pid for process in self._started.values() if process.poll() is None]

    def _fill(self, wanted: int) -> None:
        with self._lock:
            for slot, process in list(self._started.items()):
                if process.poll() is not None:
                    stop_process(self._started.pop(slot))
            every = slots(self._store.config)
            free = [s for s in every if s not in self._started and not files.is_locked(s)]
            for slot in free[: max(0, wanted - (len(every) - len(free)))]:
                arguments = [str(slot), "--warm"] if self._warm else [str(slot)]
                self._started[slot] = start_module("jobs.worker", self._store.config, *arguments)
