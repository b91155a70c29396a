"""What a straight-line Cox model finds, where a test for any shape finds nothing.

Those tests go by ranks or by neighbours, so they can miss a hazard that climbs among a few extreme
values. The verdict stays theirs, but it must not be read as the absence of an association.
"""

import math

import numpy as np
from scipy.special import chdtrc

from ..arrays import Floats, Ints
from ..censored import Censored
from ..errors import InputError
from ..estimators.cox_fit import fit_cox
from ..wording import p_phrase
from .cohort import Cohort

# An association is called clear below this p-value.
CLEAR = 0.01


def line_p_value(
    cohort: Cohort, further: Floats | None = None, strata: Ints | None = None
) -> float:
    """The likelihood ratio test of the measurement in its own unit, or NaN without a fit."""
    data = Censored(cohort.time, cohort.event, cohort.entry)
    x = np.column_stack([cohort.values, *([] if further is None else further.T)])
    try:
        full = fit_cox(data, x, strata=strata)
        null = fit_cox(data, x[:, 1:], strata=strata).loglik if x.shape[1] > 1 else full.null_loglik
    except InputError:
        return math.nan
    return float(chdtrc(1, max(2 * (full.loglik - null), 0)))


def line_caveat(p_value: float) -> str:
    """A sentence to follow a verdict of no clear association, or nothing."""
    if not p_value < CLEAR:
        return ""
    return (
        "An association is not ruled out: a straight-line Cox model, in which extreme values "
        f"count for more, points to one (likelihood ratio {p_phrase(p_value)})."
    )
