"""Maximum likelihood by lifelines, accepted only where it has reached a maximum."""

import threading
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import Self

import numpy as np
import pandas as pd

from ...arrays import Bools, Floats, Ints
from ...censored import Censored
from .distributions import Distribution, DistributionName, parameter_count

TOO_FEW, NO_MAXIMUM = "too few events", "did not converge"

_MOST_EXACT_ROWS = 2000
_BINS = 400
# What one more step of Newton's method may add to the log-likelihood, and to any parameter.
_SETTLED_GAIN, _SETTLED_STEP = 1e-4, 5e-3
_DIFFERENCE = 2e-4
# lifelines swaps the warning filters, which all threads share.
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class ParametricFit:
    """A fitted distribution with the standard errors of μ, σ and Q, or else the `problem`."""

    distribution: Distribution | None = None
    se: tuple[float, ...] = ()
    loglik: float = np.nan
    problem: str = ""


@dataclass(frozen=True, eq=False)
class _Rows:
    """Positive times, each of which stands for `count` patients. An entry of 0 is none."""

    time: Floats
    event: Bools
    entry: Floats
    count: Floats

    def loglik(self, of: Distribution) -> float:
        """Σ log f(t) over events + Σ log S(t) over the censored − Σ log S(entry)."""
        event, late = self.event, self.entry > 0
        with np.errstate(all="ignore"):
            return float(
                self.count[event] @ of.log_density(self.time[event])
                + self.count[~event] @ of.log_survival(self.time[~event])
                - self.count[late] @ of.log_survival(self.entry[late])
            )

    def limit_loglik(self) -> float:
        """That of the best Pareto law, S(t) ∝ t⁻ᵃ, to which each family tends if all enter late."""
        if not (self.entry > 0).all():
            return -np.inf
        events, logs = self.count @ self.event, self.count * np.log(self.time)
        exposure = logs.sum() - self.count @ np.log(self.entry)
        return float(events * (np.log(events / exposure) - 1) - logs @ self.event)

    def pooled(self) -> Self:
        """Equal rows as one. If they are still many, near ones too, at their mean log time.

        The likelihood does not depend on which entry goes with which time, so they are paired in
        order, which makes few distinct pairs.
        """
        order = np.argsort(self.time)
        time, event, entry = self.time[order], self.event[order], np.sort(self.entry)
        late = entry > 0
        logs = np.log(time), np.log(np.where(late, entry, time[0]))
        cell = _cells(event, time, entry)
        if cell.max() >= _MOST_EXACT_ROWS:
            cell = _cells(event, late, *map(_bins, logs))
        count = np.bincount(cell).astype(np.float64)
        time, entry = (np.exp(np.bincount(cell, each) / count) for each in logs)
        event, late = (np.bincount(cell, each) > 0 for each in (event, late))
        return type(self)(time, event, entry * late, count)


def fit_distribution(data: Censored, name: DistributionName) -> ParametricFit:
    """Fit the distribution to the rows whose time is above 0."""
    data = data.take(data.time > 0)
    if len(np.unique(data.time[data.event])) <= parameter_count(name):
        return ParametricFit(problem=TOO_FEW)
    entry = np.zeros(len(data)) if data.entry is None else np.maximum(data.entry, 0)
    rows = _Rows(data.time, data.event, entry, np.ones(len(data)))
    pooled = rows.pooled()
    for start in _starts(pooled, name):
        found = _by_lifelines(pooled, start)
        # The ridge towards that limit is so narrow and bent that it can pass for a maximum.
        if not found or pooled.loglik(found) <= pooled.limit_loglik():
            continue
        if se := _standard_errors(pooled, found):
            return ParametricFit(found, se, rows.loglik(found))
    return ParametricFit(problem=NO_MAXIMUM)


def _starts(rows: _Rows, name: DistributionName) -> Iterator[Distribution]:
    """The two likeliest points of a coarse grid about the events' log times."""
    logs, weights = np.log(rows.time[rows.event]), rows.count[rows.event]
    mean = float(np.average(logs, weights=weights))
    spread = float(np.sqrt(np.average((logs - mean) ** 2, weights=weights)))
    grid = [
        Distribution(name, mean + shift * spread, stretch * spread, q)
        for shift in (-2, -0.5, 0.1, 0.5, 1, 2, 4)
        for stretch in (0.5, 1, 2)
        for q in ((-1.5, -0.5, 0.5, 1.5) if name == "gengamma" else (np.nan,))
    ]
    logliks = np.array([rows.loglik(each) for each in grid])
    order = np.argsort(np.where(np.isfinite(logliks), -logliks, np.inf), kind="stable")
    return (grid[place] for place in order[:2])


def _by_lifelines(rows: _Rows, start: Distribution) -> Distribution | None:
    """lifelines' tolerances are absolute, so it is given times on which `start` is standard.

    That is (t / e^μ)^(1/σ) · e, on which each family keeps its form, and starts at μ = σ = 1.
    """
    # Importing it takes about a second, and brings in Matplotlib.
    import lifelines
    from lifelines.exceptions import ConvergenceError

    fitter, point = {
        "weibull": (lifelines.WeibullFitter, [np.e, 1]),
        "lognormal": (lifelines.LogNormalFitter, [1, 1]),
        "loglogistic": (lifelines.LogLogisticFitter, [np.e, 1]),
        "gengamma": (lifelines.GeneralizedGammaFitter, [1, 0.01, start.q]),
    }[start.name]
    with _ONE_AT_A_TIME, warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        time, entry = (
            np.exp(1 + (np.log(each) - start.mu) / start.sigma) for each in (rows.time, rows.entry)
        )
        try:
            fitted = fitter().fit(
                time,
                rows.event,
                entry=entry,
                weights=rows.count,
                timeline=[1.0],
                initial_point=np.array(point, dtype=np.float64),
                fit_options={"ftol": 1e-14, "maxiter": 100},
            )
        except (ConvergenceError, ArithmeticError, TypeError, ValueError):
            return None
        q = np.nan
        if start.name == "weibull":
            mu, sigma = np.log(fitted.lambda_), 1 / fitted.rho_
        elif start.name == "loglogistic":
            mu, sigma = np.log(fitted.alpha_), 1 / fitted.beta_
        elif start.name == "lognormal":
            mu, sigma = fitted.mu_, fitted.sigma_
        else:
            mu, sigma, q = fitted.mu_, np.exp(fitted.ln_sigma_), fitted.lambda_
    return Distribution(start.name, start.mu + start.sigma * (mu - 1), start.sigma * sigma, q)


def _standard_errors(rows: _Rows, at: Distribution) -> tuple[float, ...]:
    """From the likelihood's curvature, or none if this is not its maximum.

    lifelines reports success wherever its search slows down, as it does on a ridge that rises
    for ever. There Newton's step stays long, while at a maximum it vanishes.
    """
    size = parameter_count(at.name)
    steps = _DIFFERENCE * np.eye(3)[:size]

    def loglik(by: Floats) -> float:
        mu, sigma = at.mu + at.sigma * by[0], at.sigma * np.exp(by[1])
        return rows.loglik(Distribution(at.name, mu, sigma, at.q + by[2]))

    score = np.array([loglik(step) - loglik(-step) for step in steps]) / (2 * _DIFFERENCE)
    information = np.empty((size, size))
    for i, j in combinations_with_replacement(range(size), 2):
        along, across = steps[i] + steps[j], steps[i] - steps[j]
        bend = loglik(across) + loglik(-across) - loglik(along) - loglik(-along)
        information[i, j] = information[j, i] = bend / (2 * _DIFFERENCE) ** 2
    if not np.isfinite([*score, *information.flat]).all():
        return ()
    if np.linalg.eigvalsh(information)[0] <= 1e-7 * np.trace(np.abs(information)):
        return ()
    covariance = np.linalg.inv(information)
    step = covariance @ score
    if step @ score / 2 > _SETTLED_GAIN or np.abs(step).max() > _SETTLED_STEP:
        return ()
    return tuple(np.sqrt(np.diagonal(covariance)) * [at.sigma, at.sigma, 1][:size])


def _bins(logs: Floats) -> Ints:
    """Bins that are both narrow and thinly filled."""
    edges = np.linspace(0, 1, _BINS + 1)
    both = np.union1d(np.quantile(logs, edges), logs.min() + np.ptp(logs) * edges)
    return np.searchsorted(both, logs)


def _cells(*columns: Floats | Ints | Bools) -> Ints:
    frame = pd.DataFrame(dict(enumerate(columns)))
    return np.asarray(frame.groupby(list(frame), sort=False).ngroup())
