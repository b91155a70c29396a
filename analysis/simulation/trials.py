"""Two-group trials under Yun and Park's four alternatives, timed in control medians."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from ..arrays import Floats, Ints
from ..censored import Censored

AlternativeName = Literal["lehmann", "logistic", "scale", "translation"]
Pattern = Literal["uniform", "exponential", "fixed"]

ALTERNATIVE_NAMES: tuple[AlternativeName, ...] = get_args(AlternativeName)
TESTS = ("logrank", "gehan", "tarone-ware", "probit")
PATTERN_TITLES = {
    "uniform": "Staggered entry",
    "exponential": "Steady drop-out",
    "fixed": "One closing time",
}

_LN2 = float(np.log(2))
_NEGLIGIBLE = 1e-9
_GRID = 4_000


@dataclass(frozen=True)
class Alternative:
    """How the treated differ from Weibull controls, given the ratio k of their medians.

    Attributes:
        control_time, treated_time: take a time in one group to its like in the other.
        effect: the change in the log hazard at t as k leaves 1, up to a constant.
    """

    title: str
    shape: int
    treated_time: Callable[[Floats, float], Floats]
    control_time: Callable[[Floats, float], Floats]
    effect: Callable[[Floats], Floats]

    def survival(self, time: Floats, ratio: float = 1.0) -> Floats:
        return np.exp(-_LN2 * self.control_time(time, ratio) ** self.shape)

    def time_at(self, survival: Floats, ratio: float = 1.0) -> Floats:
        return self.treated_time((-np.log2(survival)) ** (1 / self.shape), ratio)


def _odds_times(time: Floats, factor: float) -> Floats:
    """When the survival 2^−t, with its odds multiplied by `factor`, is what it was at `time`."""
    return time + np.log2(factor + (1 - factor) * np.exp2(-time))


def _stretched(title: str, shape: int) -> Alternative:
    return Alternative(title, shape, lambda t, k: t * k, lambda t, k: t / k, np.ones_like)


ALTERNATIVES: dict[str, Alternative] = {
    "lehmann": _stretched("Constant hazard ratio (Lehmann)", 1),
    "logistic": Alternative(
        "Benefit that fades (logistic)",
        1,
        lambda t, k: _odds_times(t, 2**k - 1),
        lambda t, k: np.maximum(_odds_times(t, 1 / (2**k - 1)), 0),
        lambda t: np.exp2(-t),
    ),
    "scale": _stretched("Time stretched (scale)", 2),
    "translation": Alternative(
        "Fixed delay (translation)",
        2,
        lambda t, k: t + (k - 1),
        lambda t, k: np.maximum(t - (k - 1), 0),
        lambda t: 1 / t,
    ),
}


@dataclass(frozen=True)
class Trial:
    """A trial's design.

    Censoring is uniform up to `reach`, has it as its mean, or falls on it. Infinite is none.
    """

    alternative: str
    ratio: float
    treated_share: float
    pattern: str
    reach: float

    @classmethod
    def censoring(
        cls, share: float, alternative: str, ratio: float, treated_share: float, pattern: str
    ) -> "Trial":
        """The design in which this share of all patients is expected to be censored."""
        from scipy.optimize import brentq

        def design(log_reach: float) -> "Trial":
            return cls(alternative, ratio, treated_share, pattern, float(np.exp(log_reach)))

        def excess(log_reach: float) -> float:
            return 1 - float(design(log_reach).course()[2].sum()) - share

        if share == 0 or excess(12) > 0:
            return design(np.inf)
        return design(brentq(excess, -10, 12, xtol=1e-8))

    def course(self) -> tuple[Floats, Floats, Floats]:
        """Times, and the shares of all patients in each group (rows) at risk and dying at them."""
        law = ALTERNATIVES[self.alternative]
        last_seen = self.reach * (-np.log(_NEGLIGIBLE) if self.pattern == "exponential" else 1)
        end = min(last_seen, law.time_at(np.array([_NEGLIGIBLE]), self.ratio)[0])
        edges = np.linspace(0, end, _GRID + 1)
        time = (edges[1:] + edges[:-1]) / 2
        followed = {
            "uniform": 1 - time / self.reach,
            "exponential": np.exp(-time / self.reach),
            "fixed": np.ones(_GRID),
        }[self.pattern]
        groups = ((1 - self.treated_share, 1.0), (self.treated_share, self.ratio))
        at_risk = [share * law.survival(time, k) * followed for share, k in groups]
        dying = [-share * np.diff(law.survival(edges, k)) * followed for share, k in groups]
        return time, np.array(at_risk), np.array(dying)

    def groups(self, patients: int) -> Ints:
        treated = int(np.clip(round(patients * self.treated_share), 1, patients - 1))
        return np.repeat([0, 1], [patients - treated, treated])

    def draw(self, group: Ints, generator: np.random.Generator) -> tuple[Censored, Censored]:
        """One trial, and the same patients had the treatment done nothing."""
        law = ALTERNATIVES[self.alternative]
        untreated = law.time_at(1 - generator.random(len(group)))
        life = np.where(group == 1, law.treated_time(untreated, self.ratio), untreated)
        chance = 1 - generator.random(len(group))
        shares = {"uniform": chance, "exponential": -np.log(chance), "fixed": np.ones(len(group))}
        end = self.reach * shares[self.pattern]
        with_effect, without = (Censored(np.minimum(t, end), t <= end) for t in (life, untreated))
        return with_effect, without
