"""Resampling on this machine's cores. The kernels release the GIL, so threads are enough."""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar

from ..analysis.errors import InputError
from ..analysis.resampling import Chunk, Draws, Payload, Runner, Task, run_in_turn, running_with

T = TypeVar("T")

# Told the label and the share that is done. It may raise, to stop the work.
Progress = Callable[[str, float], None]


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def run_chunk(chunk: Chunk, task: Task, payload: Payload) -> Draws:
    """A chunk that itself resamples does so in its own thread."""
    with running_with(run_in_turn):
        return chunk.run(task, payload)


def map_on_threads(
    work: Callable[[Chunk], T], chunks: Sequence[Chunk], threads: int | None
) -> Iterator[T]:
    """Results in order. Chunks that have not started are dropped when the caller stops asking."""
    pool = ThreadPoolExecutor(threads or cores(), thread_name_prefix="resampling")
    try:
        for future in [pool.submit(copy_context().run, work, chunk) for chunk in chunks]:
            yield future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def on_threads(threads: int | None = None, progress: Progress | None = None) -> Runner:
    """A runner for `analysis.resampling.running_with`. By default it uses every core."""
    report = progress or (lambda label, share: None)

    def run(task: Task, payload: Payload, chunks: Sequence[Chunk], label: str) -> list[Draws]:
        report(label, 0.0)
        draws = []
        for part in map_on_threads(lambda chunk: run_chunk(chunk, task, payload), chunks, threads):
            draws.append(part)
            report(label, len(draws) / len(chunks))
        return draws

    return run


def within(seconds: float) -> Runner:
    """A runner in the calling thread, which refuses as soon as it sees that it would be late."""

    def run(task: Task, payload: Payload, chunks: Sequence[Chunk], label: str) -> list[Draws]:
        draws = [chunk.run(task, payload) for chunk in chunks[:1]]  # this one may compile
        start = time.thread_time()
        for done, chunk in enumerate(chunks[1:], 1):
            draws.append(chunk.run(task, payload))
            spent = time.thread_time() - start
            if spent > seconds / 100 and spent / done * len(chunks) > seconds:
                raise InputError(
                    f"So many resamples would take over {seconds:g} seconds on these data.",
                    "Ask for fewer, or run this from the command line.",
                )
        return draws

    return run
