"""The other estimators of the slope, as rows and lines to set beside the rank slope."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats
from ..censored import Censored
from ..errors import InputError
from ..estimators.cox_fit import fit_cox
from ..percentiles.cohort import Cohort
from ..percentiles.ph import baseline_hazard
from ..wording import format_number
from .least_squares import (
    Line,
    along,
    buckley_james,
    koul_susarla_van_ryzin,
    miller,
    ordinary,
    with_robust_errors,
)

SLOPE_TITLES = {
    "kendall": "Rank slope (Kendall)",
    "buckley-james": "Buckley–James",
    "buckley-james-t": "Buckley–James, t interval",
    "miller": "Miller",
    "ksv": "Koul–Susarla–Van Ryzin",
    "cox": "Cox median line",
}
ROBUST, UNADJUSTED = "buckley-james-robust", "buckley-james-unadjusted"
# A standard error that is too small by this factor doubles the false alarms.
_TOO_NARROW = 1.2


@dataclass(frozen=True, eq=False)
class CoxLine:
    """The log hazard ratio for each unit of x, and the medians: NaN where one is not reached."""

    coef: float
    se: float
    medians: Floats


@dataclass(frozen=True, eq=False)
class Comparators:
    """Fits to right-censored y. The Cox line's slope is least squares through its medians.

    `robust` is the Buckley–James line with its robust standard errors.
    """

    lines: dict[str, Line]
    robust: Line
    cox: CoxLine | None
    grid: Floats


def fit_comparators(
    x: Floats, y: Floats, observed: Bools, adjusters: Floats | None = None
) -> Comparators:
    """The lines are for a patient whose `adjusters` are all 0."""
    distinct = np.unique(x)
    alone = {}
    if adjusters is not None and adjusters.size:
        alone[UNADJUSTED] = with_robust_errors(buckley_james(x, y, observed), x, y, observed)
        x = np.column_stack([x, adjusters])
    grid = distinct if len(distinct) == 2 else np.linspace(distinct[0], distinct[-1], 101)
    cox = cox_line(x, y, observed, grid)
    medians = cox.medians if cox else np.full(len(grid), np.nan)
    reached = ~np.isnan(medians)
    through, fit = ordinary(grid[reached], medians[reached]), buckley_james(x, y, observed)
    robust = with_robust_errors(fit, x, y, observed)
    lines = {
        **({ROBUST: robust} if alone else {}),
        "buckley-james": fit,
        "buckley-james-t": fit,
        "miller": miller(x, y, observed),
        "ksv": koul_susarla_van_ryzin(x, y, observed),
        "cox": Line(through.slope, through.intercept, ending=through.ending),
        **alone,
    }
    return Comparators(lines, robust, cox, grid)


def remark_on(method: str, fits: Comparators, sign: int, fittable: bool) -> str:
    """Why a figure is blank, that an iteration never settled, or that limits are too close."""
    remark, se = _on_fit(method, fits, sign, fittable), fits.lines[method].se
    if method in ("buckley-james", "buckley-james-t") and fits.robust.se > _TOO_NARROW * se:
        remark += f" May be too narrow: the robust SE is {fits.robust.se / se:.1f} times as large."
    return remark.strip()


def _on_fit(method: str, fits: Comparators, sign: int, fittable: bool) -> str:
    line = fits.lines[method]
    if method == "cox":
        if not fits.cox:
            return "The Cox model has no finite fit."
        if line.ending == "failed":
            return "The median is not reached."
        where = ", where the median is reached" if np.isnan(fits.cox.medians).any() else ""
        return f"Its average slope{where}; no interval."
    if line.ending == "failed":
        return "Did not converge." if fittable else "Needs uncensored values at two points."
    if method == "ksv":
        return "No interval."
    if line.cycle:
        ends = sorted((sign * line.cycle[0], sign * line.cycle[-1]))
        span = " to ".join(format_number(end, 4) for end in ends)
        if line.ending == "cycled":
            return f"Cycles among {len(line.cycle)} slopes, {span}; their mean is shown."
        return f"Does not settle, but stays within {span}; the mean is shown."
    return "An interval needs three uncensored values." if np.isnan(line.se) else ""


def cox_line(x: Floats, y: Floats, observed: Bools, at: Floats) -> CoxLine | None:
    """With Efron's ties and Kalbfleisch and Prentice's baseline. None if there is no finite fit."""
    try:
        fit = fit_cox(Censored(y, observed), x)
    except InputError:
        return None
    if not fit.finite:
        return None
    middle = np.atleast_1d(x.mean(axis=0))
    coef, cohort = float(fit.coef[0]), Cohort.of(y, observed, along(x - middle, fit.coef))
    hazard = baseline_hazard(cohort.slot, cohort.event, cohort.z, len(cohort.times))
    needed = np.log(2) * np.exp(np.clip(fit.coef @ middle - coef * at, -300, 300))
    medians = np.append(cohort.times, np.nan)[np.searchsorted(hazard, needed * (1 - 1e-12))]
    return CoxLine(coef, float(fit.se[0]), medians)
