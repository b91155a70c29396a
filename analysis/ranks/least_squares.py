"""Three ways to fit a straight line to right-censored y by least squares.

x is one covariate, or a column for each of several. The line is then that along the first.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.special import stdtrit

from ..arrays import Bools, Floats, Ints, kernel
from ..uncertainty import normal_quantile

Ending = Literal["direct", "converged", "cycled", "wandered", "failed"]

_MOST_STEPS = 300
# As shares of SD(y) / SD(x): the same iterate, too close to tell apart, and close enough to use.
_REPEATED, _SETTLED, _USABLE = 1e-7, 1e-4, 1e-2
_COLLINEAR = 1e-10


@dataclass(frozen=True)
class Line:
    """A fitted line. `cycle` holds the slopes that were averaged where there was no one answer.

    `further` holds the slope and its standard error for each further column of x.
    """

    slope: float = np.nan
    intercept: float = np.nan
    se: float = np.nan
    ending: Ending = "failed"
    cycle: tuple[float, ...] = ()
    further: tuple[tuple[float, float], ...] = ()

    def limits(self, level: float, df: int | None = None) -> tuple[float, float]:
        """From the normal distribution, or from t on `df` degrees of freedom."""
        quantile = normal_quantile(level) if df is None else float(stdtrit(df, 0.5 + level / 2))
        return self.slope - quantile * self.se, self.slope + quantile * self.se


def ordinary(x: Floats, y: Floats) -> Line:
    """Least squares, as if nothing were censored."""
    if not identifies(x):
        return Line()
    slopes = _slopes(x, y)
    return _line(slopes, (y - along(x, slopes)).mean(), _standard_errors(x, y, slopes), "direct")


def buckley_james(x: Floats, y: Floats, observed: Bools) -> Line:
    """Replace each censored y by its expectation, refit, and repeat (Buckley and James 1979).

    The expectation comes from the Kaplan–Meier curve of the residuals, with the largest taken as
    an event. The start is least squares on all rows. The variance is the usual one, from the
    uncensored rows alone at the final slope, as in R's `rms::bj`.
    """
    if not identifies(x[observed]):
        return Line()

    def expected(b: Floats) -> Floats:
        residuals = y - along(x, b)
        return _redistribute(residuals, observed, np.argsort(residuals))[1]

    slopes, ending, cycle = _iterate(
        lambda b: _slopes(x, along(x, b) + expected(b)), _slopes(x, y), x, y
    )
    if ending == "failed":
        return Line()
    errors = _standard_errors(x[observed], y[observed], slopes)
    return _line(slopes, expected(slopes).mean(), errors, ending, cycle)


def with_robust_errors(line: Line, x: Floats, y: Floats, observed: Bools) -> Line:
    """A Buckley–James line with the sandwich standard errors, where they are the larger.

    The usual ones are too small when the survival curve levels off, or the trend is not straight.
    In the sandwich A⁻¹VA⁻ᵀ, A is the slope of the estimating equation across one usual standard
    error each way, and V sums the squares of the patients' shares in that equation. A share is the
    patient's own event, less what was expected of them at each event for which they were at risk.
    """
    slopes, steps = np.array([(line.slope, line.se), *line.further]).T
    if observed.all() or not (steps > 0).all():
        return line
    x = (x - x.mean(axis=0)).reshape(len(y), -1)

    def equation(b: Floats) -> Floats:
        residuals = y - along(x, b)
        return x.T @ _redistribute(residuals, observed, np.argsort(residuals))[1]

    rises = np.array([equation(slopes + h) - equation(slopes - h) for h in np.diag(steps)])
    residuals = y - along(x, slopes)
    falling = np.lexsort((observed, -residuals))
    mass = _redistribute(residuals, observed, np.argsort(residuals))[0][falling]
    x, residuals, events = x[falling], residuals[falling], observed[falling][1:]
    beyond = np.cumsum(mass * residuals)[:-1] / np.cumsum(mass)[:-1]
    weights, at_risk = (events * (residuals[1:] - beyond))[:, None], np.arange(1, len(y))[:, None]
    mean = np.cumsum(x, axis=0)[:-1] / at_risk

    def outlived(values: Floats) -> Floats:
        return np.cumsum((weights * values / at_risk)[::-1], axis=0)[::-1]

    scores = np.zeros(x.shape)
    scores[1:] = weights * (x[1:] - mean)
    scores[:-1] -= x[:-1] * outlived(np.ones(1)) - outlived(mean)
    sandwich = 2 * steps * np.linalg.norm(scores @ np.linalg.pinv(rises), axis=0)
    (_, se), *further = zip(slopes.tolist(), np.maximum(steps, sandwich).tolist(), strict=True)
    return replace(line, se=se, further=tuple(further))


def miller(x: Floats, y: Floats, observed: Bools) -> Line:
    """Weigh the uncensored rows by the Kaplan–Meier jumps of the residuals (Miller 1976).

    The start is least squares on those rows. With weights w that sum to 1 over them, and
    residuals e, the variance is Σw²e² / Σw (x − x̄)², or its matrix form.
    """
    known_x, known_y = x[observed], y[observed]
    if not identifies(known_x):
        return Line()

    def jumps(b: Floats) -> Floats:
        residuals = y - along(x, b)
        return _redistribute(residuals, observed, np.argsort(residuals))[0]

    def refit(b: Floats) -> Floats:
        return _slopes(known_x, known_y, jumps(b)[observed])

    slopes, ending, cycle = _iterate(refit, _slopes(known_x, known_y), x, y)
    if ending == "failed":
        return Line()
    mass = jumps(slopes)
    intercept = float(mass @ (y - along(x, slopes)))
    weights = mass[observed] / mass[observed].sum()
    scatter = weights**2 @ (known_y - intercept - along(known_x, slopes)) ** 2
    scatter = scatter if len(known_x) > len(slopes) + 1 else np.nan
    return _line(slopes, intercept, np.sqrt(scatter / _spreads(known_x, weights)), ending, cycle)


def koul_susarla_van_ryzin(x: Floats, y: Floats, observed: Bools) -> Line:
    """Least squares on δy / (1 − G(y)) (Koul, Susarla and Van Ryzin 1981), with no truncation.

    1 − G(t) = Π (1 + N) / (2 + N) over the censored values up to and including t, where N counts
    the values that are greater. There is no standard error.
    """
    if not identifies(x[observed]):
        return Line()
    order = np.lexsort((observed, y))
    greater = np.arange(len(y))[::-1]
    uncensored = np.cumprod(np.where(observed[order], 1, (1 + greater) / (2 + greater)))
    fit = ordinary(x[order], observed[order] * y[order] / uncensored)
    return Line(fit.slope, fit.intercept, ending="direct")


def identifies(x: Floats) -> bool:
    """Whether these rows fix every slope: each column varies, and none follows from the others."""
    if len(x) < 2 or not np.ptp(x, axis=0).all():
        return False
    return x.ndim == 1 or bool(np.linalg.eigvalsh(np.corrcoef(x.T))[0] > _COLLINEAR)


def along(x: Floats, slopes: Floats) -> Floats:
    """Row by row, so that equal rows stay exactly tied."""
    return x * slopes if x.ndim == 1 else np.sum(x * slopes, axis=1)


def _line(
    slopes: Floats, intercept: float, errors: Floats, ending: Ending, cycle: tuple[float, ...] = ()
) -> Line:
    (slope, se), *further = zip(slopes.tolist(), errors.tolist(), strict=True)
    return Line(slope, float(intercept), se, ending, cycle, tuple(further))


def _slopes(x: Floats, y: Floats, weights: Floats | None = None) -> Floats:
    if weights is None:
        centred = x - x.sum(axis=0) / len(x)
        leverage = centred.T
    else:
        centred = x - weights @ x / weights.sum()
        leverage = weights * centred.T
    if x.ndim == 1:
        return np.array([leverage @ y / (leverage @ centred)])
    return np.asarray(np.linalg.solve(leverage @ centred, leverage @ y), dtype=np.float64)


def _spreads(x: Floats, weights: Floats) -> Floats:
    """Each column's weighted sum of squares, less what the other columns explain of it."""
    centred = (x - weights @ x / weights.sum()).reshape(len(x), -1)
    return np.asarray(1 / np.diagonal(np.linalg.inv(weights * centred.T @ centred)))


def _standard_errors(x: Floats, y: Floats, slopes: Floats) -> Floats:
    if (df := len(x) - len(slopes) - 1) < 1:
        return np.full(len(slopes), np.nan)
    squares = len(x) * np.var(y - along(x, slopes))
    return np.asarray(np.sqrt(squares / df / _spreads(x, np.ones(len(x)))))


def _iterate(
    step: Callable[[Floats], Floats], start: Floats, x: Floats, y: Floats
) -> tuple[Floats, Ending, tuple[float, ...]]:
    """Repeat `step` until the slopes come round again, and average the slopes since."""
    scale = y.std() / x.std(axis=0) if y.std() else 1.0
    slopes = np.tile(start, (_MOST_STEPS + 1, 1))
    ending: Ending = "wandered"
    for count in range(1, _MOST_STEPS + 1):
        slopes[count] = step(slopes[count - 1])
        last = slopes[max(0, count - 19) : count + 1]
        seen = (np.abs(slopes[:count] - slopes[count]) < _REPEATED * scale).all(axis=1)
        if seen.any():
            last, ending = slopes[np.flatnonzero(seen)[-1] + 1 : count + 1], "cycled"
            break
    width = np.max(np.ptp(last, axis=0) / scale)
    if width < _SETTLED:
        return last.mean(axis=0), "converged", ()
    if ending == "wandered" and not width < _USABLE:
        return start * np.nan, "failed", ()
    return last.mean(axis=0), ending, tuple(sorted(last[:, 0].tolist()))


@kernel
def _redistribute(values: Floats, observed: Bools, order: Ints) -> tuple[Floats, Floats]:
    """Pass each censored value's mass on to those above it; the largest keeps its own.

    Gives each row's final mass, which is its share of the Kaplan–Meier jump, and its expected
    value. A full curve at every iteration would cost a simulation most of its time.
    """
    n = len(values)
    mass, expected = np.zeros(n), values.copy()
    left, start = 1.0, 0
    while start < n:
        stop = start + 1
        while stop < n and values[order[stop]] == values[order[start]]:
            stop += 1
        share = left / (n - start)
        for place in range(start, stop):
            if observed[order[place]] or stop == n:
                mass[order[place]] = share
                left -= share
        start = stop
    weight = total = weight_above = total_above = 0.0
    for place in range(n - 1, -1, -1):
        row = order[place]
        if place < n - 1 and values[row] < values[order[place + 1]]:
            weight_above, total_above = weight, total
        if mass[row] == 0:
            expected[row] = total_above / weight_above
        weight += mass[row]
        total += mass[row] * values[row]
    return mass, expected
