"""Kendall's test with each way of scoring censored pairs, and which of them to believe."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..resampling import resample
from ..table import Table
from .fill_in import FillIn, random_fill_ins
from .kendall import MOST_EXACT, kendall_test, permutation_p_values
from .pairs import Pairs, pair_key
from .scores import Scores, km_scores, simple_scores
from .settings import AssociationSettings

METHOD_TITLES = {
    "simple": "Simple scores",
    "km": "Kaplan–Meier scores",
    "conditional-random": "Conditional, random fill-in",
    "conditional": "Conditional, median fill-in",
}

_USUAL_PERMUTATIONS, _USUAL_MOST_ROWS = 2_000, 500
# Rows times resamples: a few minutes' work.
_MOST_WORK = 200_000_000
# Censoring is taken to depend on the covariate below this p-value.
_DEPENDENT = 0.01
# With fewer uncensored values than this, the normal approximation is rough.
_FEW_EVENTS = 15


@dataclass(frozen=True, eq=False)
class FourTests:
    """The tests of one covariate. `method`, `r` and `p_value` are those that a sentence quotes.

    Attributes:
        fill_ins: S, z, r and p for each random fill-in. Empty without censoring.
        censoring_p: for the censoring times being independent of the other variable.
        dependent: they are not, or the covariate is a date, so patients are not exchangeable.
    """

    tests: pd.DataFrame
    fill_ins: pd.DataFrame
    censoring_p: float
    dependent: bool
    by_permutation: bool

    @property
    def method(self) -> str:
        return "conditional-random" if self.dependent else "simple"

    @property
    def r(self) -> float:
        return self._cell(self.method, "r")

    @property
    def p_value(self) -> float:
        return self._p_value(self.method)

    @property
    def simple_p(self) -> float:
        """What `p_value` would be, were the simple scores quoted."""
        return self._p_value("simple")

    def _p_value(self, method: str) -> float:
        return self._cell(method, "p_permutation" if self.by_permutation else "p_value")

    def _cell(self, method: str, column: str) -> float:
        return float(self.tests.set_index("method").loc[method, column])


def resample_counts(settings: AssociationSettings, rows: int) -> dict[str, int]:
    """The numbers of permutations and of fill-ins: as asked, or as many as take a moment."""
    usual = {
        "permutations": _USUAL_PERMUTATIONS if rows <= _USUAL_MOST_ROWS else 0,
        "fill_ins": int(np.clip(200_000 // rows, 5, 200)) | 1,
    }
    counts = {
        k: v if getattr(settings, k) is None else getattr(settings, k) for k, v in usual.items()
    }
    for name, count in counts.items():
        if count * rows > _MOST_WORK:
            raise InputError(
                f"{count:,} {name.replace('_', '-')} of {rows:,} patients would take too long.",
                f"Ask for at most {_MOST_WORK // rows:,}. With so many patients they add little.",
                setting=name,
            )
    return counts


def four_tests(table: Table, pairs: Pairs, settings: AssociationSettings) -> FourTests:
    """`settings` has its numbers of permutations and fill-ins."""
    own = (settings.permutations, settings.fill_ins, settings.tail, settings.seed)
    return table.memo(("four tests", pair_key(settings), own), lambda: _run(pairs, settings))


def _run(pairs: Pairs, settings: AssociationSettings) -> FourTests:
    x, y, direction = pairs.x_sign * pairs.x, pairs.sign * pairs.y, pairs.x_sign * pairs.sign
    a, b = simple_scores(x, pairs.x_observed), simple_scores(y, pairs.observed)
    for scores, name in ((b, pairs.outcome), (a, f"'{pairs.name}'")):
        if not scores.moments.squares:
            raise InputError(
                f"No two patients can be put in order of {name}: their values are tied, or "
                "censored before every uncensored one.",
                "Check the chosen columns and the filters.",
            )

    def row(a: Scores, b: Scores) -> dict[str, Any]:
        test, permuted = kendall_test(a, b), (np.nan, np.nan)
        if settings.permutations or len(a) <= MOST_EXACT:
            permuted = permutation_p_values(a, b, settings.permutations or 0, settings.seed)
        return {
            "s": direction * test.s + 0.0,
            "z": direction * test.z + 0.0,
            "r": direction * test.r + 0.0,
            "p_value": test.p_value,
            "p_permutation": permuted[0],
            "p_one_sided": test.p_value / 2,
            "p_permutation_one_sided": permuted[1],
        }

    rows = dict.fromkeys(METHOD_TITLES, row(a, b))
    drawn, censoring_p = np.empty((0, 4)), np.nan
    censored = not (pairs.observed.all() and pairs.x_observed.all())
    if censored:
        rows["km"] = row(km_scores(x, pairs.x_observed), km_scores(y, pairs.observed))
        payload = {"x": x, "x_observed": pairs.x_observed, "y": y, "y_observed": pairs.observed}
        draws = resample(
            random_fill_ins,
            {**payload, "tail": settings.tail},
            settings.fill_ins or 1,
            seed=settings.seed,
            stream=1,
            label="Fill-ins",
        )
        drawn = draws["tests"] * [direction, direction, direction, 1]
        middle = draws["seed"][np.argsort(draws["tests"][:, 0], kind="stable")[len(drawn) // 2]]
        u, v = (
            FillIn.of(x, pairs.x_observed, settings.tail),
            FillIn.of(y, pairs.observed, settings.tail),
        )
        rows["conditional-random"] = row(
            simple_scores(u.draw(middle, 1)), simple_scores(v.draw(middle))
        )
        rows["conditional"] = row(simple_scores(u.median()), simple_scores(v.median()))
        censoring_p = _censoring_p(pairs, a, b)
    tests = pd.DataFrame([{"method": method, **values} for method, values in rows.items()])
    few = min(pairs.events, int(pairs.x_observed.sum())) < _FEW_EVENTS
    return FourTests(
        tests,
        pd.DataFrame(drawn, columns=["s", "z", "r", "p_value"]),
        censoring_p,
        dependent=censored and (pairs.kind == "date" or censoring_p < _DEPENDENT),
        by_permutation=few and bool(tests["p_permutation"].notna().all()),
    )


def _censoring_p(pairs: Pairs, a: Scores, b: Scores) -> float:
    """The same test with censoring as the event; Bonferroni's bound if both are censored."""
    x_ends = simple_scores(pairs.x_sign * pairs.x, ~pairs.x_observed)
    y_ends = simple_scores(pairs.sign * pairs.y, ~pairs.observed)
    p_values = [
        kendall_test(first, second).p_value
        for first, second in ((a, y_ends), (x_ends, b), (x_ends, y_ends))
        if first.moments.squares and second.moments.squares
    ]
    return min(1.0, len(p_values) * min(p_values)) if p_values else np.nan
