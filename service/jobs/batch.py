"""Resampling chunks laid out in the job's folder, so that workers on other machines can help.

Whoever first creates `<n>.taken` runs chunk n. A chunk gives the same draws wherever it runs, so
the job's own worker simply runs again any chunk that a helper took and has not handed in.
"""

import secrets
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import astuple
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import analysis
from ...analysis.resampling import Chunk, Draws, Payload, Runner, Task
from .. import files
from ..logs import log
from ..threads import map_on_threads, on_threads, run_chunk
from .attempt import Attempt


class Batch:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def lay_out(self, task: Task, payload: Payload, chunks: Sequence[Chunk]) -> None:
        arrays: Draws = {}
        record = {
            "task": [task.__module__, task.__qualname__],
            "payload": _encode(payload, arrays),
            "chunks": [astuple(chunk) for chunk in chunks],
        }
        if _find_task(task.__module__, task.__qualname__) is not task:
            raise TypeError("A task must be a module-level function.")
        self.folder.mkdir(mode=0o700)
        self._save("payload", arrays)
        files.write_record(self.folder / "batch.json", record, durable=False)

    def help(self, threads: int | None, should_stop: Callable[[], bool]) -> None:
        """Run chunks that nobody has taken. The folder may go at any moment."""
        with suppress(OSError, files.NoRoomError):
            record = files.read_record(self.folder / "batch.json")
            if record is None:
                return
            task = _find_task(*record["task"])
            payload = _decode(record["payload"], self._load("payload"))

            def run(chunk: Chunk) -> None:
                if not should_stop() and self.take(chunk):
                    self._save(str(chunk.index), run_chunk(chunk, task, payload))

            list(map_on_threads(run, [Chunk(*each) for each in record["chunks"]], threads))

    def take(self, chunk: Chunk) -> bool:
        try:
            (self.folder / f"{chunk.index}.taken").touch(mode=0o600, exist_ok=False)
        except OSError:
            return False
        return True

    def handed_in(self, chunk: Chunk) -> Draws | None:
        try:
            return self._load(str(chunk.index))
        except FileNotFoundError:
            return None

    def _save(self, name: str, arrays: Draws) -> None:
        with files.replacing(self.folder / f"{name}.npz", durable=False) as file:
            np.savez(file, *arrays.values(), names=np.array(list(arrays), str), allow_pickle=False)

    def _load(self, name: str) -> Draws:
        with np.load(self.folder / f"{name}.npz", allow_pickle=False) as stored:
            return {str(key): stored[f"arr_{i}"] for i, key in enumerate(stored["names"])}


def with_helpers(attempt: Attempt, invite: Callable[[Batch], None]) -> Runner:
    """A runner that works through the chunks itself, and lets invited workers take some."""
    threads = attempt.workspace.config.job_threads
    alone = on_threads(threads, attempt.progress)

    def run(task: Task, payload: Payload, chunks: Sequence[Chunk], label: str) -> list[Draws]:
        batch = Batch(attempt.folder / secrets.token_hex(16))

        def run_if_free(chunk: Chunk) -> Draws | None:
            return run_chunk(chunk, task, payload) if batch.take(chunk) else None

        def collect(chunk: Chunk) -> Draws:
            attempt.progress(label, 1.0)
            return own[chunk] or batch.handed_in(chunk) or run_chunk(chunk, task, payload)

        try:
            if len(chunks) < 2 or not _try_to_lay_out(batch, task, payload, chunks):
                return alone(task, payload, chunks, label)
            attempt.progress(label, 0.0)
            invite(batch)
            own: dict[Chunk, Draws | None] = {}
            for chunk, draws in zip(
                chunks, map_on_threads(run_if_free, chunks, threads), strict=True
            ):
                own[chunk] = draws
                attempt.progress(label, len(own) / len(chunks))
            return list(map_on_threads(collect, chunks, threads))
        finally:
            files.discard(batch.folder)

    return run


def _try_to_lay_out(batch: Batch, task: Task, payload: Payload, chunks: Sequence[Chunk]) -> bool:
    try:
        batch.lay_out(task, payload, chunks)
    except (AttributeError, OSError, TypeError, ValueError):
        log.warning("These chunks cannot be shared, so one worker runs them all.", exc_info=True)
        return False
    return True


def _find_task(module: str, name: str) -> Task:
    if not module.startswith(f"{analysis.__name__}."):
        raise TypeError("A task must belong to the analyses.")
    task: Task = getattr(import_module(module), name)
    return task


def _encode(value: Any, arrays: Draws) -> Any:
    """Plain JSON that keeps each value's type, with the arrays moved into `arrays`."""
    if isinstance(value, np.ndarray | np.generic):
        name = str(len(arrays))
        arrays[name] = np.asarray(value)
        return {"array" if isinstance(value, np.ndarray) else "scalar": name}
    if isinstance(value, Mapping):
        return {"dict": [[_encode(k, arrays), _encode(v, arrays)] for k, v in value.items()]}
    if type(value) in (list, tuple):
        return {type(value).__name__: [_encode(item, arrays) for item in value]}
    if value is None or type(value) in (bool, int, float, str):
        return value
    raise TypeError("A payload holds arrays and plain values only.")


def _decode(value: Any, arrays: Mapping[str, NDArray[Any]]) -> Any:
    match value:
        case {"array": name}:
            return arrays[name]
        case {"scalar": name}:
            return arrays[name][()]
        case {"dict": pairs}:
            return {_decode(key, arrays): _decode(item, arrays) for key, item in pairs}
        case {"list": items}:
            return [_decode(item, arrays) for item in items]
        case {"tuple": items}:
            return tuple(_decode(item, arrays) for item in items)
    return value
