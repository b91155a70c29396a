"""The simulation study of docs/validation.md: `python -m benchmarks.studies.growth [PART...]`.

The parts are `coverage`, `groups` and `loss`. The last needs R with quantreg.
"""

import sys
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri

from centilia.analysis.growth.api import growth_bands, growth_difference
from centilia.analysis.growth.references.standards import standard

from .growth_loss import PERCENTILES, loss_table

SAMPLES = 60
RESAMPLES = 79


@dataclass(frozen=True)
class SplineDesign:
    """Boys drawn from the CDC tables. A child's z-scores correlate at 0.9 between visits."""

    measure: str
    children: int
    visits: int
    youngest: float

    def __str__(self) -> str:
        visits = f", {self.visits} visits each" if self.visits > 1 else ""
        return f"{self.measure}, {self.children:,} boys of {self.youngest:g} to 20{visits}"

    def draw(self, generator: np.random.Generator, shift: float = 0) -> pd.DataFrame:
        child = np.repeat(np.arange(self.children), self.visits)
        age = generator.uniform(self.youngest, 20, len(child))
        own, visit = generator.normal(size=self.children)[child], generator.normal(size=len(child))
        # Where L is far below zero, the LMS formula has no value much beyond z = 3.
        z = np.minimum(np.sqrt(0.9) * own + np.sqrt(0.1) * visit + shift, 3)
        size = standard("cdc").value(self.measure, "male", age, z)
        return pd.DataFrame({"id": child, "age": age, "size": size}).dropna()

    @property
    def columns(self) -> dict[str, str]:
        return {"id": "id", "age": "age", "age_unit": "years", self.measure: "size"}


DESIGNS = (
    SplineDesign("height", 300, 1, 2),
    SplineDesign("height", 2_000, 1, 0),
    SplineDesign("weight", 1_500, 1, 2),
    SplineDesign("weight", 300, 5, 0),
    SplineDesign("bmi", 1_000, 1, 2),
    SplineDesign("height", 150, 1, 0),
    SplineDesign("height", 50, 1, 2),
)


def coverage() -> Iterator[str]:
    """Recovery of the tables and coverage of the 95% bands, wherever a curve is drawn."""
    heads = " | ".join(f"P{p}" for p in PERCENTILES)
    yield f"| Simulated | Mean error | Largest bias | Coverage | {heads} | Worst |\n{'|---' * 10}|"
    for number, design in enumerate(DESIGNS):
        generator, at = np.random.default_rng(number), np.arange(design.youngest + 0.5, 20)
        z = np.repeat(ndtri(np.array(PERCENTILES) / 100), len(at))
        truth = standard("cdc").value(design.measure, "male", np.tile(at, len(PERCENTILES)), z)
        errors, hits = [], []
        for seed in range(SAMPLES):
            wanted = {"percentiles": PERCENTILES, "at": tuple(at), "resamples": RESAMPLES}
            bands = growth_bands(
                design.draw(generator), **design.columns, **wanted, seed=seed
            ).bands
            errors.append(100 * (bands["y"] / truth - 1))
            inside = (bands["lower"] <= truth) & (truth <= bands["upper"])
            hits.append(np.where(bands["y"].isna(), np.nan, 100 * inside))
        by_age = np.nanmean(hits, axis=0).reshape(len(PERCENTILES), -1)
        cells = [np.nanmean(np.abs(errors)), np.nanmax(np.abs(np.nanmean(errors, axis=0)))]
        cells += [np.nanmean(by_age), *np.nanmean(by_age, axis=1), np.nanmin(by_age)]
        yield f"| {design} | {' | '.join(f'{cell:.1f}%' for cell in cells)} |"


def groups() -> Iterator[str]:
    """How often two groups' curves are said to differ, and the medians' band's coverage."""
    yield f"| Simulated | Shift in z | p ≤ 0.05: P3 | P50 | Band covers |\n{'|---' * 5}|"
    at = np.arange(4, 18.5)
    for design, shift in (
        (DESIGNS[0], 0),
        (SplineDesign("weight", 150, 4, 0), 0),
        (DESIGNS[-1], 0),
        (DESIGNS[0], 0.35),
    ):
        generator, rejected, hits = np.random.default_rng(10), [], []
        first, second = (standard("cdc").value(design.measure, "male", at, z) for z in (shift, 0))
        for seed in range(2 * SAMPLES):
            parts = [design.draw(generator, z).assign(group=g) for g, z in (("a", shift), ("b", 0))]
            both = pd.concat(parts).assign(id=lambda rows: rows["group"] + rows["id"].astype(str))
            wanted = {"percentiles": (3, 50), "at": tuple(at), "resamples": 39}
            result = growth_difference(both, **design.columns, **wanted, group="group", seed=seed)
            rejected.append(result.tests["p_value"] <= 0.05)
            median = result.difference.query("percentile == 50")
            inside = (median["lower"] <= first - second) & (first - second <= median["upper"])
            hits += inside[median["difference"].notna()].tolist()
        shares = " | ".join(f"{share:.1%}" for share in (*np.mean(rejected, axis=0), np.mean(hits)))
        yield f"| {design} | {shift:g} | {shares} |"


PARTS = {"coverage": coverage, "groups": groups, "loss": loss_table}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        for line in PARTS[name]():
            print(line, flush=True)
        print()
