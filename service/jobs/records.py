"""A job's state on disk, which every web process and every worker can see.

    <workspace>/jobs/<id>/job.json, result.zip
    <data_dir>/queue/<time>-<workspace>-<id>     one empty file for each job that waits
    <data_dir>/running/<attempt>                 locked by the worker for as long as it lives

A record is changed only under its workspace's lock.
"""

import secrets
import time
from collections import Counter
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Literal

from .. import files
from ..store import Store, Workspace, is_key
from ..work import Work

State = Literal["queued", "running", "done", "failed", "cancelled"]


@dataclass(frozen=True)
class Job:
    """What a page shows of a job.

    Attributes:
        progress: the share that is done of the step that `label` names, from 0 to 1.
        message: why it failed, and what to do.
    """

    id: str
    state: State
    progress: float = 0.0
    label: str = ""
    message: str = ""

    @property
    def active(self) -> bool:
        return self.state in ("queued", "running")


@dataclass(frozen=True)
class Record:
    """A job with what a worker needs.

    Attributes:
        attempt: new for each run, so that a worker that was cancelled cannot write over a retry.
        datasets: the keys that it reads. Removing one of them deletes the job.
        changed: when it was queued, or last seen to have workers to wait for.
    """

    job: Job
    work: Work
    attempt: str
    datasets: list[str]
    changed: float


def folder_of(workspace: Workspace, job_id: str) -> Path:
    return workspace.folder / "jobs" / job_id


def read(workspace: Workspace, job_id: str) -> Record | None:
    stored = files.read_record(folder_of(workspace, job_id) / "job.json") if is_key(job_id) else {}
    if not stored:
        return None
    parts: dict[str, Any] = {"job": Job(**stored["job"]), "work": Work(**stored["work"])}
    return Record(**stored | parts)


def write(workspace: Workspace, record: Record) -> None:
    folder = files.private_folder(folder_of(workspace, record.job.id))
    if record.job.state != "running":
        for batch in filter(Path.is_dir, files.children(folder)):  # left by a worker that died
            files.discard(batch)
    files.write_record(folder / "job.json", asdict(record), durable=False)


def enqueue(workspace: Workspace, job_id: str) -> None:
    queue = files.private_folder(workspace.store.folder / "queue")
    (queue / f"{time.time_ns():020d}-{workspace.id}-{job_id}").touch(mode=0o600)


def waiting(store: Store) -> list[tuple[Path, Workspace, str]]:
    """Each ticket in the queue with its workspace and job, oldest first."""
    tickets = [(path, path.name.split("-")[1:]) for path in files.children(store.folder / "queue")]
    return [
        (path, Workspace(store, ids[0]), ids[1])
        for path, ids in tickets
        if len(ids) == 2 and all(map(is_key, ids))
    ]


def in_turn(store: Store) -> list[tuple[Path, Workspace, str]]:
    tickets = waiting(store)
    locks = files.children(store.folder / "running") if tickets else []
    running = Counter(lock.name.partition("-")[0] for lock in locks)
    return sorted(tickets, key=lambda ticket: running[ticket[1].id])


def new_attempt(workspace: Workspace) -> str:
    return f"{workspace.id}-{secrets.token_hex(8)}"


def running_lock(store: Store, attempt: str) -> Path:
    return store.folder / "running" / attempt
