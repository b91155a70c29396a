"""Censored samples about the line 30 + 0.2x, as in chapter 4 of the slope dissertation."""

from dataclasses import dataclass
from typing import Literal, Self, get_args

import numpy as np
from scipy.special import ndtri

from ..arrays import Bools, Floats

ErrorName = Literal["normal", "double-exponential", "exponential", "uniform"]
LinePattern = Literal["parallel", "trial", "fixed"]

ERROR_NAMES: tuple[ErrorName, ...] = get_args(ErrorName)
ERROR_TITLES = {
    "normal": "Normal",
    "double-exponential": "Heavy tails",
    "exponential": "Skewed",
    "uniform": "Light tails",
}
LINE_PATTERN_TITLES = {
    "parallel": "Parallel to line",
    "trial": "Closing date",
    "fixed": "Fixed limit",
}

INTERCEPT, SLOPE, SD = 30.0, 0.2, 10.0
FEWEST_EVENTS = 3
# The dissertation prints neither constant. This rate gives the gradient of censoring in its
# Table 3, and the width is a choice.
_ENTRY_RATE, _HALF_WIDTH = 0.018, 20.0


def covariate_of(size: int) -> Floats:
    return np.linspace(40.0, 100.0, size)


def error_quantile(errors: str, share: Floats) -> Floats:
    """Each law has mean 0 and standard deviation 10."""
    if errors == "normal":
        standard = ndtri(share)
    elif errors == "double-exponential":
        standard = np.sign(0.5 - share) * np.log(2 * np.minimum(share, 1 - share)) / np.sqrt(2)
    elif errors == "exponential":
        standard = -np.log1p(-share) - 1
    else:
        standard = np.sqrt(3) * (2 * share - 1)
    return np.asarray(SD * standard)


@dataclass(frozen=True)
class LineDesign:
    """One kind of sample.

    Censoring is uniform about `limit` + 0.2x (`parallel`), has a density that rises exponentially
    from 0 to `limit` (`trial`), or falls on `limit` (`fixed`).
    """

    errors: str
    pattern: str
    size: int
    limit: float

    @classmethod
    def censoring(cls, share: float, errors: str, pattern: str, size: int) -> Self:
        """The design in which this share is expected to be censored."""
        from scipy.optimize import brentq

        x = covariate_of(min(size, 101))[:, None]
        life = INTERCEPT + SLOPE * x + error_quantile(errors, (np.arange(1_000) + 0.5) / 1_000)

        def excess(limit: float) -> float:
            return float(cls(errors, pattern, size, limit)._chance(x, life).mean()) - share

        return cls(errors, pattern, size, brentq(excess, 1, 2_000, xtol=1e-4) if share else 2_000)

    def draw(self, generator: np.random.Generator) -> tuple[Floats, Floats, Bools]:
        """The true times, the censored times and the events. Samples with too few are redrawn."""
        x = covariate_of(self.size)
        while True:
            first, second = generator.uniform(1e-12, 1, (2, self.size))
            life = INTERCEPT + SLOPE * x + error_quantile(self.errors, first)
            end = {
                "parallel": self.limit + SLOPE * x + _HALF_WIDTH * (2 * second - 1),
                "trial": np.log1p(second * np.expm1(_ENTRY_RATE * self.limit)) / _ENTRY_RATE,
                "fixed": np.full(self.size, self.limit),
            }[self.pattern]
            if np.count_nonzero(life <= end) >= FEWEST_EVENTS:
                return life, np.minimum(life, end), life <= end

    def _chance(self, x: Floats, life: Floats) -> Floats:
        """That follow-up ends before `life`."""
        if self.pattern == "parallel":
            return np.clip((life - SLOPE * x - self.limit) / (2 * _HALF_WIDTH) + 0.5, 0, 1)
        if self.pattern == "trial":
            chance: Floats = np.expm1(_ENTRY_RATE * life) / np.expm1(_ENTRY_RATE * self.limit)
            return np.clip(chance, 0, 1)
        return (life > self.limit).astype(np.float64)
