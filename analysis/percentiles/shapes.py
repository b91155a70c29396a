"""Wright's four simulated shapes (1995, 3.2.1 to 3.2.4), with their true percentiles.

She marks patients as censored by the toss of a coin, which leaves the times' distribution unknown.
Here a censoring time has the survivor function S(t | z)^θ (Koziol and Green's model). Each patient
still has the same chance of being censored, and the true curves are those of the event times.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from ..arrays import Bools, Floats


@dataclass(frozen=True)
class Shape:
    """A distribution of the covariate z, and the event time's quantile function given z."""

    title: str
    description: str
    size: int
    covariate: Callable[[np.random.Generator, int], Floats]
    quantile: Callable[[Floats, Floats], Floats]

    def draw(
        self, generator: np.random.Generator, size: int | None = None, censored: float = 0.2
    ) -> tuple[Floats, Bools, Floats]:
        """Time, event and covariate, with the share `censored` expected to be censored."""
        z = self.covariate(generator, size or self.size)
        first = 1 - generator.random(len(z)) ** (1 - censored)
        return self.quantile(first, z), generator.random(len(z)) >= censored, z

    def truth(self, percentiles: ArrayLike, at: ArrayLike) -> Floats:
        """The true times, with a row for each value of `at` and a column for each percentile."""
        p, z = np.asarray(percentiles, np.float64) / 100, np.asarray(at, np.float64)
        return self.quantile(*np.broadcast_arrays(p[None, :], z[:, None]))


def example_name(shape: str) -> str:
    return f"simulated_{shape}"


def _positive_normal(p: Floats, mean: Floats | float, sd: Floats | float) -> Floats:
    negative = ndtr(-mean / sd)
    return np.asarray(mean + sd * ndtri(negative + p * (1 - negative)))


SHAPES: Mapping[str, Shape] = {
    "no_effect": Shape(
        "no effect",
        "Times are uniform from 0.5 to 10, whatever the measurement.",
        100,
        lambda generator, size: generator.uniform(0, 6, size),
        lambda p, z: 0.5 + 9.5 * p,
    ),
    "quadratic": Shape(
        "a U shape",
        "Times are normal around (z − 3)² + 5, with variance 2.5.",
        100,
        lambda generator, size: generator.uniform(0, 6, size),
        lambda p, z: _positive_normal(p, (z - 3) ** 2 + 5, 2.5**0.5),
    ),
    "ph": Shape(
        "proportional hazards",
        "Times are exponential with mean exp(z), so the Cox model is true.",
        100,
        lambda generator, size: generator.uniform(0, 1, size),
        lambda p, z: -np.log1p(-p) * np.exp(z),
    ),
    "non_ph": Shape(
        "a narrowing spread",
        "Times are normal around 20 with standard deviation 6 exp(−z), so only the spread changes.",
        150,
        lambda generator, size: generator.exponential(0.5, size),
        lambda p, z: _positive_normal(p, 20.0, 6 * np.exp(-z)),
    ),
}
