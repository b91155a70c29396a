"""The median that a Cox model gives at each value of the covariate."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats
from ..censored import Censored
from ..errors import InputError
from ..percentiles.cohort import Cohort
from ..percentiles.ph import baseline_hazard
from ..survival.cox.fit import fit_cox


@dataclass(frozen=True, eq=False)
class CoxLine:
    """The log hazard ratio for each unit of x, and the medians: NaN where one is not reached."""

    coef: float
    se: float
    medians: Floats


def cox_line(x: Floats, y: Floats, observed: Bools, at: Floats) -> CoxLine | None:
    """With Efron's ties and Kalbfleisch and Prentice's baseline. None if there is no finite fit."""
    try:
        fit = fit_cox(Censored(y, observed), x)
    except InputError:
        return None
    if not fit.finite:
        return None
    coef, cohort = float(fit.coef[0]), Cohort.of(y, observed, x - x.mean())
    hazard = baseline_hazard(cohort.slot, cohort.event, coef * cohort.z, len(cohort.times))
    needed = np.log(2) * np.exp(np.clip(-coef * (at - x.mean()), -300, 300))
    medians = np.append(cohort.times, np.nan)[np.searchsorted(hazard, needed * (1 - 1e-12))]
    return CoxLine(coef, float(fit.se[0]), medians)
