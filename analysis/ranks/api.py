"""The rank methods from Python."""

from typing import Unpack

import pandas as pd
from numpy.typing import ArrayLike

from .. import keywords
from ..array_forms import ArrayForm
from ..functions import run, run_either
from ..result import Result
from ..signatures import takes
from .commands import ASSOCIATION, SCREEN, SLOPE, TREND

_ARRAYS = ArrayForm(any_response=True)


@takes(ASSOCIATION.settings)
def censored_association(
    data: pd.DataFrame | ArrayLike | None = None,
    *arrays: ArrayLike | None,
    **settings: Unpack[keywords.Association],
) -> Result:
    """Kendall's test of a trend in a censored outcome.

    S = Σ aᵢⱼbᵢⱼ, where a and b score the order of patients i and j on the covariate and on the
    outcome, so each pair counts twice. Without censoring, r is SciPy's `kendalltau`.

    It also takes arrays, as `censored_association(time, event, covariate, ...)`.
    There `event` is None if nothing is censored.

    Tables:
        tests: S, z, r and the p-values for each way of scoring a pair that censoring hides.
        fill_ins: their spread over the random fill-ins.
        medians: the median outcome in bands of the covariate.
        points: each patient's covariate, time and event.
        left_out: each row that was not used, by its line, with the reason.

    Example:
        >>> data = read_data("example:stanford_1980")
        >>> roles = {"time": "days", "event": "dead", "covariate": "age"}
        >>> censored_association(data, **roles).tests[["method", "r", "p_value"]].round(3)
                       method      r  p_value
        0              simple -0.155    0.003
        1                  km -0.159    0.003
        2  conditional-random -0.145    0.004
        3         conditional -0.143    0.004

    Sources:
        Brown, Hollander and Korwar (1973); Daniels (1944).
    """
    return run_either(ASSOCIATION, data, arrays, settings, _ARRAYS)


@takes(SCREEN.settings)
def screen_covariates(data: pd.DataFrame, **settings: Unpack[keywords.Screen]) -> Result:
    """The test of `censored_association` for one outcome against many columns.

    The p-values are adjusted for the number of columns by Holm's method.

    Tables:
        summary: each column's rank correlation, with its p-value before and after adjustment.
        tests: every method's test of every column.
        left_out: each row that was not used, by its line, with the reason.

    Example:
        >>> data = read_data("example:lung")
        >>> result = screen_covariates(data, time="days", event="dead", covariates="age,ecog")
        >>> result.summary[["covariate", "r", "p_adjusted"]].round(3)
          covariate      r  p_adjusted
        0       age -0.090       0.053
        1      ecog -0.231       0.000

    Sources:
        Brown, Hollander and Korwar (1973); Holm (1979).
    """
    return run(SCREEN, data, settings)


@takes(TREND.settings)
def trend_test(data: pd.DataFrame, **settings: Unpack[keywords.Trend]) -> Result:
    """Armitage's rank test of a trend in the share who outlive a set time.

    A patient who is censored before the `horizon` is left out, as is a group in which more than a
    fifth are.

    Tables:
        tests: the statistic, its variance and the p-values.
        groups: each group's share, with Wilson's limits and the Kaplan–Meier estimate.
        left_out: each row that was not used, by its line, with the reason.

    Example:
        >>> data = read_data("example:stanford_1980")
        >>> roles = {"time": "days", "event": "dead", "covariate": "age"}
        >>> trend_test(data, **roles, horizon=90).groups[["group", "known", "beyond"]]
              group  known  beyond
        0  12 to 35     44      32
        1  36 to 44     45      36
        2  45 to 49     48      39
        3  50 to 64     42      22

    Sources:
        Armitage (1955); Brown, Hollander and Korwar (1973).
    """
    return run(TREND, data, settings)


@takes(SLOPE.settings)
def censored_slope(
    data: pd.DataFrame | ArrayLike | None = None,
    *arrays: ArrayLike | None,
    **settings: Unpack[keywords.Slope],
) -> Result:
    """The slope of log10 time on the covariate that leaves no rank trend, with its interval.

    The interval holds the slopes that Kendall's test for censored data does not reject. Without
    censoring the estimate is SciPy's `theilslopes`.

    With `adjust`, the comparators are regressions on those columns too, and the sentence quotes
    Buckley–James with robust limits. The rank slope stays unadjusted.

    It also takes arrays, as `censored_slope(time, event, covariate, ...)`.
    There `event` is None if nothing is censored.

    Tables:
        slopes: that slope, as "kendall", and each comparator's, with whether it is adjusted.
        terms: with `adjust`, every slope of the Buckley–James model.
        cox: the coefficient of a Cox model.
        lines: the fitted lines.
        profile: Kendall's statistic across slopes, with the limits of the test.
        points: each patient's covariate, time and event.
        left_out: each row that was not used, by its line, with the reason.

    Example:
        >>> data = read_data("example:stanford_1980")
        >>> roles = {"time": "days", "event": "dead", "covariate": "age"}
        >>> result = censored_slope(data, **roles)
        >>> result.slopes[["method", "slope", "lower", "upper"]].head(2).round(4)
                  method   slope   lower   upper
        0        kendall -0.0263 -0.0454 -0.0085
        1  buckley-james -0.0136 -0.0278  0.0006

    Sources:
        The slope dissertation (undated); Brown, Hollander and Korwar (1973);
        Buckley and James (1979); Miller (1976); Koul, Susarla and Van Ryzin (1981).
    """
    return run_either(SLOPE, data, arrays, settings, _ARRAYS)
