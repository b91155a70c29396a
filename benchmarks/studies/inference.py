"""The simulation study of docs/validation.md: `python -m benchmarks.studies.inference`.

It prints that page's tables. Each finished part is kept in .scratch/inference-study, so that
`--resume` goes on from where a run stopped. Words after the command choose parts by name.
"""

import argparse
import sys
import time
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from centilia.analysis.arrays import Floats

from .inference_trials import TRUTHS, band_trial, bandwidth_trial, p_value_trial

KEPT = Path(__file__).parents[2] / ".scratch" / "inference-study"
CENSORING = (0.2, 0.5)


@dataclass(frozen=True)
class Part:
    """One row of a table, run at each level of censoring."""

    table: str
    title: str
    trial: Callable[[np.random.Generator, float], list[float]]
    samples: int = 500

    def name(self, censored: float) -> str:
        words = f"{self.table} {self.title} {100 * censored:.0f}"
        return "-".join("".join(c if c.isalnum() else " " for c in words.lower()).split())


def _test(table: str, title: str, samples: int, **how: object) -> Part:
    return Part(table, title, partial(p_value_trial, **how), samples)  # type: ignore[arg-type]


def _band(form: str, truth: str, size: int = 300) -> Part:
    title = f"{form.upper() if form != 'smooth' else form} | {TRUTHS[truth].title} | {size}"
    return Part("bands", title, partial(band_trial, form=form, truth=truth, size=size))  # type: ignore[arg-type]


PARTS = (
    _test("size", "`no-effect` | no effect", 1000, test="no-effect", truth="no_effect"),
    _test("size", "`ph` | proportional hazards", 1000, test="ph", truth="ph"),
    _test("size", "`sph` | a curved hazard", 1000, test="sph", truth="curved"),
    _test("size", "`groups` | a U shape", 1000, test="groups", truth="quadratic", twist="alike"),
    _test(
        "size",
        "`groups` | a U shape, one group older",
        1000,
        test="groups",
        truth="quadratic",
        twist="confounded",
    ),
    _test("size", "`parallel` | hazard ratio 2", 500, test="parallel", truth="ph", twist="shifted"),
    _test(
        "size",
        "`parallel`, SPH | curved, hazard ratio 2",
        500,
        test="parallel",
        truth="curved",
        twist="shifted",
        method="sph",
        resamples=19,
    ),
    _test(
        "dependent",
        "`no-effect` | no effect",
        500,
        test="no-effect",
        truth="no_effect",
        twist="dependent",
    ),
    _test("power", "`ph` | a U shape", 500, test="ph", truth="quadratic"),
    _test("power", "`no-effect` | a narrowing spread", 500, test="no-effect", truth="non_ph"),
    _test("power", "`ph` | a narrowing spread", 500, test="ph", truth="non_ph"),
    *(_band("smooth", truth) for truth in ("no_effect", "quadratic", "ph", "non_ph")),
    _band("smooth", "quadratic", 100),
    _band("ph", "ph"),
    _band("sph", "curved"),
    *(
        Part("bandwidth", TRUTHS[truth].title, partial(bandwidth_trial, truth=truth))
        for truth in ("no_effect", "quadratic", "ph", "non_ph")
    ),
)


def results(part: Part, censored: float, resume: bool) -> Floats:
    """A row for each sample. The part's name is its seed."""
    name = part.name(censored)
    path = KEPT / f"{name}.npy"
    if not (resume and path.exists()):
        start, generator = time.process_time(), np.random.default_rng(zlib.crc32(name.encode()))
        rows = [part.trial(generator, censored) for _ in range(part.samples)]
        KEPT.mkdir(parents=True, exist_ok=True)
        np.save(path, np.array(rows, np.float64))
        print(f"{name}: {time.process_time() - start:.0f} s", file=sys.stderr, flush=True)
    return np.asarray(np.load(path))


def _percent(shares: Iterable[float], low: float = 0, high: float = 100) -> list[str]:
    """In bold where the target is missed."""
    values = [round(100 * share, 1) for share in shares]
    return [f"{v:.1f}" if low <= v <= high else f"**{v:.1f}**" for v in values]


def _rejected(p_values: Floats) -> Floats:
    """Of the samples in which there was something to test."""
    return np.asarray((p_values <= 0.05).sum(axis=0) / np.isfinite(p_values).sum(axis=0).clip(1))


def _size(rows: Floats) -> list[str]:
    return [f"{len(rows):,}", *_percent(_rejected(rows)[[0, 1, 2, 4]], 3, 7)]


def _dependent(rows: Floats) -> list[str]:
    return [*_percent(_rejected(rows)[:2], 3, 7), *_percent(_rejected(rows)[-1:])]


def _bands(rows: Floats) -> list[str]:
    cells = _percent(rows.mean(axis=0), 92, 98)
    return [" / ".join(pair) for pair in zip(cells[:5], cells[5:], strict=True)]


def _bandwidth(rows: Floats) -> list[str]:
    errors = np.sqrt(rows.mean(axis=0))
    ratios = errors[:3] / errors[3:].min()
    return [
        f"{errors[3:].min():.3f}",
        *(f"{r:.2f}" if r <= 1.2 else f"**{r:.2f}**" for r in ratios),
    ]


TABLES: dict[str, tuple[str, Callable[[Floats], list[str]]]] = {
    "size": ("Test | Truth | Censored | Samples | Overall | Any percentile | 10th | 50th", _size),
    "dependent": ("Test | Truth | Censored | Overall | Any percentile | Warned", _dependent),
    "power": (
        "Test | Truth | Censored | Overall | Any percentile | 10th | 50th",
        lambda rows: _percent(_rejected(rows)[[0, 1, 2, 4]]),
    ),
    "bands": ("Curves | Truth | Patients | Censored | 10th | 25th | 50th | 75th | 90th", _bands),
    "bandwidth": ("Truth | Censored | Best fixed error | `cv` | `ph` | Starting h1", _bandwidth),
}


def report(words: Sequence[str], resume: bool) -> Iterator[str]:
    for table, (headings, cells) in TABLES.items():
        yield f"\n{table}\n\n| {headings} |\n{'|---' * (headings.count('|') + 1)}|"
        for part in (part for part in PARTS if part.table == table):
            for censored in CENSORING:
                if not words or any(word in part.name(censored) for word in words):
                    row = [part.title, f"{censored:.0%}", *cells(results(part, censored, resume))]
                    yield f"| {' | '.join(row)} |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="run only the parts whose names hold one of these")
    parser.add_argument("--resume", action="store_true", help="keep the parts that are finished")
    options = parser.parse_args()
    for line in report(options.words, options.resume):
        print(line, flush=True)
