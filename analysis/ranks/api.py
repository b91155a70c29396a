"""The rank methods on arrays."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..censored import as_numbers
from ..errors import InputError
from ..result import Result
from ..table import Table
from .association import run_association
from .settings import AssociationSettings, SlopeSettings
from .slope import run_slope

__all__ = ["censored_association", "censored_slope"]

_ROLES = {"time": "time", "event": "event", "covariate": "covariate"}


def censored_association(
    time: ArrayLike,
    event: ArrayLike | None,
    covariate: ArrayLike,
    *,
    covariate_event: ArrayLike | None = None,
    **options: Any,
) -> Result:
    """Kendall's test for censored data (Brown, Hollander and Korwar 1973).

    `event` is 1 where the time was observed and 0 where it is censored, or None if none is.
    `covariate_event` says the same of the covariate. `options` are those of the command
    `association`, such as `censoring="left"`, `permutations` and `seed`.

    The result's `.tests` has S, z, r and p-values for each method. S counts each pair twice.
    Without censoring, r is SciPy's `kendalltau`.
    """
    flags = {} if covariate_event is None else {"covariate_event": covariate_event}
    settings = AssociationSettings.parse({**options, **_ROLES, **{name: name for name in flags}})
    return run_association(_table(time, covariate, event=event, **flags), settings)


def censored_slope(
    time: ArrayLike, event: ArrayLike | None, covariate: ArrayLike, **options: Any
) -> Result:
    """The slope of log10 time on the covariate that leaves no rank trend, with its interval.

    `event` is 1 where the time was observed and 0 where it is censored, or None if none is.
    `options` are those of the command `slope`, such as `scale="linear"` and `level`.

    The result's `.slopes` has a row for it, `kendall`, and for each comparator. Without
    censoring it is SciPy's `theilslopes`.
    """
    settings = SlopeSettings.parse({**options, **_ROLES})
    return run_slope(_table(time, covariate, event=event), settings)


def _table(time: ArrayLike, covariate: ArrayLike, **flags: ArrayLike | None) -> Table:
    times = as_numbers(time, "time")
    cells = {"time": times, "covariate": as_numbers(covariate, "covariate", len(times))}
    for name, values in flags.items():
        words = name.replace("_", " ")
        cells[name] = (
            np.ones(len(times)) if values is None else as_numbers(values, words, len(times))
        )
        if not np.isin(cells[name], (0, 1)).all():
            raise InputError(
                f"The {words} is neither 0 nor 1 in some rows.",
                "Give 1 for an observed value and 0 for a censored one.",
            )
    return Table(pd.DataFrame(cells, index=pd.RangeIndex(len(times), name="line")))
