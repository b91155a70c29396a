"""A process that runs one job at a time. As a script, it is what `LocalWorkers` starts."""

import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from filelock import Timeout

from ...analysis.resampling import Runner
from .. import files
from ..config import Config
from ..kernels import load_in_background
from ..logs import start_logging
from ..processes import follow_parent, lower_priority
from ..store import Store
from ..threads import on_threads
from ..upkeep import start_upkeep
from .attempt import Attempt

_POLL_SECONDS = 0.05


class Worker:
    def __init__(self, store: Store, runner_for: Callable[[Attempt], Runner]) -> None:
        self.leaving = False
        self._store = store
        self._runner_for = runner_for
        self._attempt: Attempt | None = None
        self._taking = threading.Lock()

    def run_next(self) -> bool:
        """Run the job whose turn it is. False if there was none."""
        attempt = None
        with self._taking, suppress(files.NoRoomError):
            attempt = self._attempt = None if self.leaving else Attempt.take_next(self._store)
        if attempt:
            attempt.run(self._runner_for(attempt))
            self._attempt = None
        return attempt is not None

    def leave(self) -> None:
        """Take no more jobs, and return the one in hand to the queue."""
        with self._taking:
            self.leaving = True
            if attempt := self._attempt:
                attempt.give_back()


def main(slot: Path, warm: bool) -> None:
    config = Config.from_environment()
    start_logging(config.log_details)
    store = Store(config)
    worker = Worker(store, lambda attempt: on_threads(config.job_threads, attempt.progress))
    follow_parent(worker.leave)
    # Two web processes may start a worker for one slot at once. The second gives up.
    with suppress(Timeout), files.lock_on(slot).acquire(timeout=1):
        start_upkeep(store)
        if warm:
            load_in_background(config)
        lower_priority()  # only now, so that a busy server does not hold up the start
        while True:
            if not worker.run_next():
                time.sleep(_POLL_SECONDS)


if __name__ == "__main__":
    main(Path(sys.argv[1]), warm="--warm" in sys.argv)
