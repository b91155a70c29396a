"""The simulation study of docs/validation.md: `python -m benchmarks.studies.inference`.

It prints that page's tables. Each finished part is kept in .scratch/inference-study, so that
`--resume` goes on from where a run stopped. Words after the command choose parts by name.
"""

import argparse
import sys
import time
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from centilia.analysis.arrays import Floats
from centilia.analysis.percentiles.inference.settings import Test

from .inference_designs import DESIGNS
from .inference_trials import band_trial, bandwidth_trial, p_value_trial, spline_trial

KEPT = Path(__file__).parents[2] / ".scratch" / "inference-study"


@dataclass(frozen=True)
class Part:
    """One row of a table."""

    table: str
    title: str
    trial: Callable[[np.random.Generator], list[float]]
    samples: int = 500

    @property
    def name(self) -> str:
        words = f"{self.table} {self.title}"
        return "-".join("".join(c if c.isalnum() else " " for c in words.lower()).split())


def _title(what: str, key: str, options: dict[str, Any]) -> str:
    scale = {"auto": ", log scale", "linear": ", linear scale"}.get(
        options.get("covariate_scale", ""), ""
    )
    return f"{what} | {DESIGNS[key].title}{scale} | {DESIGNS[key].size:,}"


def _tests(table: str, test: Test, *keys: str, samples: int = 600, **options: Any) -> list[Part]:
    what = f"`{test}`" + (", SPH" if "method" in options else "")
    trial = partial(p_value_trial, test=test, **options)
    return [
        Part(table, _title(what, key, options), partial(trial, design=DESIGNS[key]), samples)
        for key in keys
    ]


def _bands(method: str, *keys: str, samples: int = 200, **options: Any) -> list[Part]:
    what = method if method == "smooth" else method.upper()
    trial = partial(band_trial, method=method, **options)
    return [
        Part("bands", _title(what, key, options), partial(trial, design=DESIGNS[key]), samples)
        for key in keys
    ]


def _bandwidth_part(key: str, censored: float) -> Part:
    design = replace(DESIGNS[key], censored=censored)
    title = f"{design.title} | {censored:.0%}"
    return Part("bandwidth", title, partial(bandwidth_trial, study=design))


_REAL = ("year", "ties", "score", "count", "rare")
_NULL, _COX = ([f"{truth}_{name}" for name in _REAL] for truth in ("null", "cox"))

PARTS = (
    *_tests("size", "no-effect", "no_effect", "null_marker", *_NULL),
    *_tests("size", "ph", "ph", *_COX),
    *_tests("size", "ph", "cox_marker", covariate_scale="auto"),
    *_tests("size", "sph", "curved", "cox_year", "cox_ties", "cox_score", "cox_rare", samples=400),
    *_tests("size", "sph", "cox_marker", samples=400, covariate_scale="linear"),
    *_tests("size", "sph", "cox_marker", samples=400, covariate_scale="auto"),
    *_tests("size", "groups", "alike", "older", "unequal", "unequal_u"),
    *_tests("size", "parallel", "shifted", "shifted_year", samples=400),
    *_tests("size", "parallel", "shifted_curved", samples=200, method="sph"),
    *_tests("power", "no-effect", "spread", "cox_year", samples=200),
    *_tests("power", "ph", "u", "spread", samples=200),
    *_tests("power", "sph", "spread", samples=200),
    *_bands("smooth", "no_effect", "u", "u_300", "spread_300", "cox_marker", *_COX),
    *_bands("smooth", "cox_marker", covariate_scale="linear"),
    *_bands("ph", "ph_300", *_COX),
    *_bands("sph", "curved_300", "cox_ties", "cox_score", "cox_rare"),
    *_bands("sph", "cox_marker", samples=100),
    *_bands("ph", "parallel", structure="parallel"),
    *_bands("ph", "adjusted"),
    *(
        Part("spline", DESIGNS[key].title, partial(spline_trial, design=DESIGNS[key]), 100)
        for key in ("cox_marker", *_COX)
    ),
    *(
        _bandwidth_part(key, censored)
        for key in ("no_effect", "u", "ph", "spread")
        for censored in (0.2, 0.5)
    ),
)


def results(part: Part, resume: bool) -> Floats:
    """A row for each sample. The part's name is its seed."""
    name, path = part.name, KEPT / f"{part.name}.npy"
    if not (resume and path.exists()):
        start, generator = time.process_time(), np.random.default_rng(zlib.crc32(name.encode()))
        rows = [part.trial(generator) for _ in range(part.samples)]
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
    rates = _rejected(rows)
    answered = np.isfinite(rows[:, 0]).sum()
    samples = f"{answered:,} of " * int(answered < len(rows)) + f"{len(rows):,}"
    return [samples, *_percent(rates[:1], 3, 7), *_percent(rates[1:])]


def _coverage(rows: Floats) -> list[str]:
    """Over all drawn curves, and then the range over the percentiles that are mostly drawn."""
    curves = pd.DataFrame(rows.reshape(len(rows), 4, -1).swapaxes(1, 2).reshape(-1, 4)).dropna()
    each = curves.groupby(0)[3]
    usual = each.mean()[each.size() > len(rows) / 2]
    spread = " to ".join(f"{100 * share:.0f}" for share in (usual.min(), usual.max()))
    return [f"{len(rows):,}", *_percent(curves.mean()[1:], 92, 98), spread]


def _bandwidth(rows: Floats) -> list[str]:
    errors = np.sqrt(rows.mean(axis=0))
    ratios = errors[:3] / errors[3:].min()
    return [
        f"{errors[3:].min():.3f}",
        *(f"{r:.2f}" if r <= 1.2 else f"**{r:.2f}**" for r in ratios),
    ]


_KINDS = "Answer | Likelihood alone | Percentiles alone"
TABLES: dict[str, tuple[str, Callable[[Floats], list[str]]]] = {
    "size": (f"Test | Design | Patients | Samples | {_KINDS}", _size),
    "power": (f"Test | Truth | Patients | {_KINDS}", lambda rows: _percent(_rejected(rows))),
    "bands": (
        "Curves | Design | Patients | Samples | Pointwise | Ends | Whole curve | By percentile",
        _coverage,
    ),
    "spline": (
        "Design | At a value | All along a curve",
        lambda rows: _percent(np.nanmean(rows, 0)),
    ),
    "bandwidth": ("Truth | Censored | Best fixed error | `cv` | `ph` | Starting h1", _bandwidth),
}


def report(words: Sequence[str], resume: bool) -> Iterator[str]:
    for table, (headings, cells) in TABLES.items():
        yield f"\n{table}\n\n| {headings} |\n{'|---' * (headings.count('|') + 1)}|"
        for part in (part for part in PARTS if part.table == table):
            if not words or any(word in part.name for word in words):
                yield f"| {' | '.join([part.title, *cells(results(part, resume))])} |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="run only the parts whose names hold one of these")
    parser.add_argument("--resume", action="store_true", help="keep the parts that are finished")
    options = parser.parse_args()
    for line in report(options.words, options.resume):
        print(line, flush=True)
