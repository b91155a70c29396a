"""Workers on this machine, with no set-up.

There are as many slots as jobs may run at once, and a worker holds one by locking its file. Any
web process starts a worker for a slot that is free, and the worker ends when that process does.
"""

import socket
import subprocess
import threading
from pathlib import Path

from ...analysis.errors import InputError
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
        return True  # `wake` starts one, or says that it cannot

    def close(self) -> None:
        with self._lock:
            while self._started:
                stop_process(self._started.popitem()[1])

    def process_ids(self) -> list[int]:
        return [process.pid for process in self._started.values() if process.poll() is None]

    def _fill(self, wanted: int) -> None:
        with self._lock:
            ended = [slot for slot, process in self._started.items() if process.poll() is not None]
            if 1 in [stop_process(self._started.pop(slot)) for slot in ended]:
                raise InputError(
                    "The job worker met a fault, and the server's log says where.",
                    "Try again, or tell whoever runs Centilia.",
                )
            every = slots(self._store.config)
            free = [s for s in every if s not in self._started and not files.is_locked(s)]
            for slot in free[: max(0, wanted - (len(every) - len(free)))]:
                arguments = [str(slot), "--warm"] if self._warm else [str(slot)]
                self._started[slot] = start_module("jobs.worker", self._store.config, *arguments)
