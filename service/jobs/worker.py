"""The process that `LocalWorkers` starts: it holds a slot and takes jobs until its parent ends."""

import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

from filelock import Timeout

from ...analysis.catalogue import analyses
from .. import files
from ..config import Config
from ..logs import start_logging
from ..processes import follow_parent
from ..store import Store
from ..threads import on_threads
from ..upkeep import start_upkeep
from .attempt import Attempt

_POLL_SECONDS = 0.05


class Worker:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._attempt: Attempt | None = None
        self._taking = threading.Lock()

    def work(self) -> None:
        threads = self._store.config.job_threads
        list(analyses())  # imported now, so that the first job need not wait for it
        while True:
            with self._taking, suppress(files.NoRoomError):
                self._attempt = None
                self._attempt = Attempt.take_next(self._store)
            if self._attempt:
                self._attempt.run(lambda attempt: on_threads(threads, attempt.progress))
            else:
                time.sleep(_POLL_SECONDS)

    def leave(self) -> None:
        self._taking.acquire()
        if self._attempt:
            self._attempt.give_back()


def main(slot: Path) -> None:
    config = Config.from_environment()
    start_logging(config.log_details)
    store = Store(config)
    worker = Worker(store)
    follow_parent(worker.leave)
    # Two web processes may start a worker for one slot at once. The second gives up.
    with suppress(Timeout), files.lock_on(slot).acquire(timeout=1):
        start_upkeep(store, threading.Event())
        worker.work()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
