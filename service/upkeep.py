"""Deletes what has expired, and what a killed process left half-written."""

import threading
import time

from . import files
from .logs import log
from .store import Store, Workspace

PRUNE_SECONDS = 2
SWEEP_SECONDS = 600
_ABANDONED_SECONDS = 3600
_DAY = 86_400


def start_upkeep(store: Store, *, sweep_until: threading.Event | None = None) -> None:
    """Keep this process's cache tidy and, until that event is set, the data folder too.

    Job workers do not sweep: one that was given another expiry would delete data early.
    """
    threading.Thread(target=_keep_up, args=(store, sweep_until), name="upkeep", daemon=True).start()


def sweep(store: Store) -> None:
    for workspace in store.workspaces():
        if has_expired(workspace):
            workspace.delete_everything()
        else:
            _remove_leftovers(workspace)
    for record in files.children(store.folder / "attempts"):
        if files.age_of(record) > _DAY:
            files.discard(record)
    for lock in files.children(store.folder / "running") + files.children(store.folder / "workers"):
        if files.age_of(lock) > _ABANDONED_SECONDS and not files.is_locked(lock):
            files.discard(lock)


def has_expired(workspace: Workspace) -> bool:
    return files.age_of(workspace.folder) > workspace.config.keep_days * _DAY


def _remove_leftovers(workspace: Workspace) -> None:
    folder = workspace.folder
    workspace.remove_unfinished()
    with workspace.locked():
        for draft in list(folder.glob(f"*/**/{'?' * 16}{files.UNFINISHED}")):
            if files.age_of(draft) > _ABANDONED_SECONDS and draft.parent.name != "source":
                files.discard(draft)
    for upload in files.children(folder / "uploads"):
        if min(map(files.age_of, [upload, *files.children(upload)])) > _ABANDONED_SECONDS:
            files.discard(upload)


def _keep_up(store: Store, sweep_until: threading.Event | None) -> None:
    stop, due = sweep_until or threading.Event(), 0.0
    while not stop.wait(PRUNE_SECONDS):
        try:
            store.cache.prune()
            if sweep_until and time.monotonic() >= due:
                due = time.monotonic() + SWEEP_SECONDS
                sweep(store)
        except Exception:
            log.exception("Tidying the data folder failed, and will be tried again.")
