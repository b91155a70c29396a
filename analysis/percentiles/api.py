"""Percentile curves from Python."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..result import Result
from .curves import curves_of
from .prepared import filled, prepare_columns
from .settings import USUAL_H2, USUAL_PERCENTILES, USUAL_SPAN, CurveSettings, Structure

__all__ = ["percentile_curves"]


def percentile_curves(
    time: ArrayLike,
    event: ArrayLike,
    covariate: ArrayLike,
    *,
    h1: float | None = None,
    h2: float = USUAL_H2,
    percentiles: ArrayLike = USUAL_PERCENTILES,
    at: ArrayLike | None = None,
    method: str | Sequence[str] = "smooth",
    span: float = USUAL_SPAN,
    scale: Literal["log", "linear"] = "log",
    weights: Literal["integrated", "jump"] = "integrated",
    ties: Literal["efron", "breslow"] = "efron",
    group: ArrayLike | None = None,
    structure: Structure = "different",
    adjust: pd.DataFrame | None = None,
) -> Result:
    """Percentiles of a censored time along a covariate (Wright 1995).

    Percentile p is the time by which p% have had the event. The smooth curves weigh patient i by
    exp(−((z − zᵢ)/h1)²/2) in a Kaplan–Meier estimate, and then average its event times with a
    Gaussian kernel of width `h2` around p. With `h2=0`, the PH curves are R's
    `quantile(survfit(coxph(…), newdata, stype = 1))`.

    Args:
        event: 1 or True for an event, 0 or False for a censored time.
        h1: in the covariate's unit. By default 1.2 × its spread × events^(−1/5).
        at: the covariate's values. By default 100 across its range.
        method: any of "smooth", "ph", "sph", "padgett" and "beran".
        span: the share of the patients in each local fit of "sph" and "beran".
        scale: the scale on which times are averaged. They come back in their own unit.
        group: a label for each patient. `structure` says how the groups' curves are related.
        adjust: further covariates for "ph" and "sph", as numbers or labels.

    Returns:
        A result whose `.curves` has the columns method, group, percentile, covariate and time.
        A time that the data do not reach is NaN, and `.notes` says why. `.support` gives the
        weight of the events near each value.

    Raises:
        InputError: with the problem and its remedy. A missing value is refused, not dropped.
    """
    settings = CurveSettings.parse(
        {
            "covariate": "covariate",
            "h1": h1,
            "h2": h2,
            "percentiles": np.ravel(percentiles).tolist(),
            "at": () if at is None else np.ravel(at).tolist(),
            "method": method,
            "span": span,
            "scale": scale,
            "weights": weights,
            "ties": ties,
            "group": None if group is None else "group",
            "structure": structure,
            "adjust": () if adjust is None else list(map(str, pd.DataFrame(adjust))),
        }
    )
    prepared = prepare_columns(time, event, covariate, scale, group, adjust)
    return curves_of(prepared, filled(settings, prepared))[0]
