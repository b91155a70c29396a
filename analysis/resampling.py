"""Seeded resampling in chunks, with the same answer however the chunks are spread."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

# Arrays of numbers and plain JSON values only, so that it can cross a network without pickles.
Payload = Mapping[str, Any]
Draws = dict[str, NDArray[Any]]
Task = Callable[[Payload, np.random.Generator, int], Draws]


@dataclass(frozen=True)
class Chunk:
    """A share of the resamples, with a random stream of its own."""

    seed: int
    stream: int
    index: int
    count: int

    def run(self, task: Task, payload: Payload) -> Draws:
        seeds = np.random.SeedSequence(self.seed, spawn_key=(self.stream, self.index))
        return task(payload, np.random.default_rng(seeds), self.count)


# Runs every chunk and gives their draws in order. The last argument names the work, for progress.
Runner = Callable[[Task, Payload, Sequence[Chunk], str], list[Draws]]


def run_in_turn(task: Task, payload: Payload, chunks: Sequence[Chunk], label: str) -> list[Draws]:
    return [chunk.run(task, payload) for chunk in chunks]


_runner: ContextVar[Runner] = ContextVar("runner", default=run_in_turn)


@contextmanager
def running_with(runner: Runner) -> Iterator[None]:
    """Send the resampling within this block to `runner`."""
    token = _runner.set(runner)
    try:
        yield
    finally:
        _runner.reset(token)


def resample(
    task: Task,
    payload: Payload,
    count: int,
    *,
    seed: int,
    label: str,
    stream: int = 0,
    chunk_size: int = 50,
) -> Draws:
    """Call `task(payload, generator, n)` until `count` draws are made, and join them on axis 0.

    `task` is a module-level function under `centilia.analysis`, so that a worker finds it by name.
    Procedures that share a seed stay independent by taking different streams.
    """
    sizes = [min(chunk_size, count - start) for start in range(0, count, chunk_size)]
    chunks = [Chunk(seed, stream, index, size) for index, size in enumerate(sizes)]
    parts = _runner.get()(task, payload, chunks, label)
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def resampling_p_value(observed: float, resampled: ArrayLike) -> float:
    """(1 + as large or larger) / (1 + resamples). A difference within rounding is a tie."""
    if np.isnan(observed):
        return float("nan")
    draws = np.asarray(resampled, dtype=np.float64)
    slack = 1e-10 * max(1.0, abs(observed)) if np.isfinite(observed) else 0.0
    return float((1 + np.count_nonzero(draws >= observed - slack)) / (1 + len(draws)))
