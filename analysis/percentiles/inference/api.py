"""Tests, bands and the choice of bandwidth for percentile curves, from Python."""

from typing import Unpack

import pandas as pd
from numpy.typing import ArrayLike

from ... import keywords
from ...array_forms import ArrayForm
from ...functions import run_either
from ...result import Result
from ...signatures import takes
from .commands import BANDS, BANDWIDTH, EFFECT, LIKELIHOODS


@takes(EFFECT.settings)
def effect_tests(
    data: pd.DataFrame | ArrayLike | None = None,
    *arrays: ArrayLike | None,
    **settings: Unpack[keywords.Effect],
) -> Result:
    """Does the covariate matter, is a Cox model enough, and do groups differ?

    Each test sets a difference of likelihood statistics among resamples drawn under its null, and
    does the same for each percentile curve with a global envelope. The answer rests on one test,
    which combines these with Cox's scores for the plainest trends.

    It also takes arrays, as `effect_tests(time, event, covariate, ...)`.

    Tables:
        tests: each question's statistic and its p-value, and the answer with `combined_p_value`.
        percentile_tests: the same for each percentile curve.
        likelihood: the statistic of the smooth, PH and SPH models.
        group_likelihoods: with groups, that of the same, parallel and different curves.
        sph_band: with the test "sph", the smooth statistic's resampled range, beside SPH's.
        envelopes: each curve, with the band in which it would lie under the null.
        stretches: the ranges of the covariate over which it leaves that band.
        chance: some curves drawn under the null.

    Example:
        >>> data = read_data("example:stanford_1980")
        >>> roles = {"time": "days", "event": "dead", "covariate": "age"}
        >>> result = effect_tests(data, **roles, test="no-effect", resamples=199)
        >>> result.tests[["test", "combined_p_value"]]
                test  combined_p_value
        0  no-effect              0.01

    Sources:
        Wright (1995), chapters 4 and 5; Myllymäki and others (2017); Westfall and Young (1993).
    """
    return run_either(EFFECT, data, arrays, settings, ArrayForm())


@takes(BANDS.settings)
def percentile_bands(
    data: pd.DataFrame | ArrayLike | None = None,
    *arrays: ArrayLike | None,
    **settings: Unpack[keywords.Bands],
) -> Result:
    """Pointwise and simultaneous confidence bands for `percentile_curves`, allowing for bias.

    A band holds the times that the survivor curve does not rule out as the percentile. An open
    limit is 0 or infinite. Unless `h1` or PH is asked for, a skewed covariate is on its log scale.

    It also takes arrays, as `percentile_bands(time, event, covariate, ...)`.

    Tables:
        bands: each curve, its pointwise and simultaneous limits, and their less biased `centre`.

    Example:
        >>> data = read_data("example:stanford_1980")
        >>> roles = {"time": "days", "event": "dead", "covariate": "age"}
        >>> result = percentile_bands(data, **roles, percentiles=25, at=[40, 50], resamples=199)
        >>> result.bands[["covariate", "time", "lower", "upper"]].round()
           covariate   time  lower  upper
        0       40.0  124.0   43.0  731.0
        1       50.0   78.0   50.0  136.0

    Sources:
        Wright (1995); Brookmeyer and Crowley (1982); Li and Doss (1995).
    """
    return run_either(BANDS, data, arrays, settings, ArrayForm())


@takes(BANDWIDTH.settings)
def suggest_bandwidth(
    data: pd.DataFrame | ArrayLike | None = None,
    *arrays: ArrayLike | None,
    **settings: Unpack[keywords.Bandwidth],
) -> Result:
    """An `h1` for `percentile_curves`, by cross-validation or by simulation from a Cox model.

    It also takes arrays, as `suggest_bandwidth(time, event, covariate, ...)`.

    Tables:
        choice: the suggested h1, beside the one with which the curves start.
        criterion: the loss at each h1 that was tried.

    Example:
        >>> data = read_data("example:stanford_1980")
        >>> roles = {"time": "days", "event": "dead", "covariate": "age"}
        >>> suggest_bandwidth(data, **roles).choice.round(1)
            h1  starting_h1
        0  9.9          4.8

    Sources:
        Wright (1995), section 3.3.
    """
    return run_either(BANDWIDTH, data, arrays, settings, ArrayForm())


@takes(LIKELIHOODS.settings)
def likelihood_table(
    data: pd.DataFrame | ArrayLike | None = None,
    *arrays: ArrayLike | None,
    **settings: Unpack[keywords.Likelihoods],
) -> Result:
    """How well the smooth, PH and SPH curves fit, by Wright's likelihood statistic.

    Her differences are d1 = PH − SPH and d2 = PH − smooth.

    It also takes arrays, as `likelihood_table(time, event, covariate, ...)`.

    Tables:
        likelihood: each model's statistic at the given `h1`, `span` and `hv`.
        by_h1: the smooth model's, and d2, across h1.
        by_span: the SPH model's, and d1, across the span.
        by_hv: all of them across hv.
        group_likelihoods: with groups, that of the same, parallel and different curves.

    Example:
        >>> data = read_data("example:stanford_1980")
        >>> roles = {"time": "days", "event": "dead", "covariate": "age"}
        >>> likelihood_table(data, **roles, h1=5, hv=0.3).likelihood.round(1)
            model  value
        0  smooth -196.2
        1      ph -208.3
        2     sph -203.9

    Sources:
        Wright (1995), section 3.4.
    """
    return run_either(LIKELIHOODS, data, arrays, settings, ArrayForm())
