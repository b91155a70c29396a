"""One run of one job, inside a worker."""

import os
import threading
import time
from contextlib import suppress
from dataclasses import replace

from filelock import BaseFileLock

from ...analysis.errors import InputError
from ...analysis.resampling import Runner, running_with
from .. import files
from ..logs import log
from ..serial import pack_result, write_zip
from ..store import Store, Workspace
from ..work import compute
from . import records
from .records import Job, Record

_REPORT_SECONDS = 0.2
# Compiled code cannot be interrupted. If a stopped job goes on for this long, its process ends.
_GRACE_SECONDS = 2.0


class StoppedError(BaseException):
    """The job is no longer wanted. No analysis should catch this."""


class Attempt:
    def __init__(self, workspace: Workspace, record: Record, lock: BaseFileLock) -> None:
        self.workspace = workspace
        self.record = record
        self.folder = records.folder_of(workspace, record.job.id)
        self._lock = lock
        self._latest = record.job
        self._stopped = threading.Event()
        self._ended = threading.Event()

    @classmethod
    def take_next(cls, store: Store) -> "Attempt | None":
        """Claim the job that has waited longest, of the users who have the fewest running."""
        for ticket, workspace, job_id in records.in_turn(store):
            with workspace.locked():
                record, attempt = records.read(workspace, job_id), None
                if record and record.job.state == "queued":
                    job = Job(job_id, "running", label="Working")
                    record = replace(record, job=job, attempt=records.new_attempt(workspace))
                    lock = files.lock_on(records.running_lock(store, record.attempt))
                    lock.acquire()
                    records.write(workspace, record)
                    attempt = cls(workspace, record, lock)
                files.discard(ticket)
            if attempt:
                return attempt
        return None

    def run(self, runner: Runner) -> None:
        watcher = threading.Thread(target=self._watch, name="job-watch", daemon=True)
        watcher.start()
        try:
            self._compute(runner)
        finally:
            self._ended.set()
            watcher.join()
            self._lock.release()
            files.discard(records.running_lock(self.workspace.store, self.record.attempt))

    def progress(self, label: str, share: float) -> None:
        if self._stopped.is_set():
            raise StoppedError
        self._latest = replace(self._latest, label=label, progress=share)

    def give_back(self) -> None:
        """Return the job to the queue, for a worker that is being shut down."""
        with self.workspace.locked():
            if self._is_wanted():
                job = Job(self.record.job.id, "queued", label="Starting again")
                records.enqueue(self.workspace, job.id)
                records.write(self.workspace, replace(self.record, job=job, changed=time.time()))

    def _compute(self, runner: Runner) -> None:
        try:
            with running_with(runner):
                packed = pack_result(compute(self.workspace, self.record.work))
            with self.workspace.locked():
                if self._is_wanted():
                    self.workspace.require_room(sum(map(len, packed.values())))
                    with files.replacing(self.folder / "result.zip") as file:
                        write_zip(packed, file)
                    done = Job(self.record.job.id, "done", 1.0)
                    records.write(self.workspace, replace(self.record, job=done))
        except StoppedError:
            pass
        except InputError as error:
            self._fail(str(error))
        except MemoryError:
            self._fail("The server ran out of memory. Try fewer rows, resamples or grid points.")
        except Exception:
            log.exception("The analysis '%s' failed.", self.record.work.analysis)
            self._fail(
                "This calculation met a fault in Centilia, and the server's log says where. "
                "Your data are unharmed. Try other settings, and please report it."
            )

    def _watch(self) -> None:
        """Publish the progress, and stop the work once it is cancelled, deleted or overdue."""
        minutes = self.workspace.config.job_minutes
        deadline = time.monotonic() + 60 * minutes
        published = self.record.job
        while not self._ended.wait(_REPORT_SECONDS):
            if time.monotonic() > deadline:
                self._fail(
                    f"This was stopped at the limit of {minutes:g} minutes. "
                    "Ask for fewer resamples, or run it from the command line."
                )
            if self._latest != published:
                published = self._latest
                self._publish(published)
            if not self._is_wanted():
                self._stopped.set()
                if not self._ended.wait(_GRACE_SECONDS):
                    os._exit(0)

    def _fail(self, message: str) -> None:
        self._publish(Job(self.record.job.id, "failed", message=message))

    def _publish(self, job: Job) -> None:
        # With no room even for this, the job is seen to have failed once its lock is free.
        with suppress(files.NoRoomError), self.workspace.locked():
            if self._is_wanted():
                records.write(self.workspace, replace(self.record, job=job))

    def _is_wanted(self) -> bool:
        now = records.read(self.workspace, self.record.job.id)
        return bool(now and now.attempt == self.record.attempt and now.job.state == "running")
