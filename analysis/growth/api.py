"""Growth charts and z-scores from a data frame with one row a visit."""

from typing import Unpack

import pandas as pd

from .. import keywords
from ..functions import run
from ..result import Result
from ..signatures import takes
from .commands import BANDS, CHILD, DIFFERENCE, GROWTH, ZSCORES


@takes(GROWTH.settings)
def growth_chart(visits: pd.DataFrame, **settings: Unpack[keywords.Growth]) -> Result:
    """Growth charts from a cohort, held against a reference.

    The log measurement has a centre, a spread and a shape, each a quantile spline in age. No
    distribution is assumed, the smoothness comes from the data, and the curves never cross.

    Tables:
        curves: each percentile at the ages `at`.
        percentile_table: the same, with a column for each percentile.
        against_reference: the cohort's median, scored against the reference.
        fit_check: the share of the children under each curve, by age.
        worms: the worm plots, which hold the children's z-scores against the normal, by age.
        scores: each visit's score against the cohort and the reference.
        reference_file: the chart as a table, which can be another call's `reference`.
        lms: the chart as L, M and S, with their largest difference from its curves.
        lines: the curves as they are drawn.
        suspects: the values that look wrong, and what was done with each.
        left_out: each row that was not used, by its line, with the reason.

    Example:
        >>> visits = read_data("example:nhanes_children")
        >>> roles = {"age": "age_years", "sex": "sex", "height": "height_cm"}
        >>> growth_chart(visits, **roles, percentiles=50, at=[5, 10]).curves.round()
              sex  percentile     x      y
        0    male        50.0   5.0  110.0
        1    male        50.0  10.0  139.0
        2  female        50.0   5.0  109.0
        3  female        50.0  10.0  140.0

    Sources:
        Wright (1995), chapter 7; Jones (1988); Cole (1988); van Buuren and Fredriks (2001).
    """
    return run(GROWTH, visits, settings)


@takes(BANDS.settings)
def growth_bands(visits: pd.DataFrame, **settings: Unpack[keywords.GrowthBands]) -> Result:
    """The curves of `growth_chart` with pointwise bands, from resampling whole children.

    Tables:
        bands: each percentile at the ages `at`, with its limits.
        lines: the curves as they are drawn.
        suspects: the values that look wrong, and what was done with each.
        left_out: each row that was not used, by its line, with the reason.

    Example:
        >>> visits = read_data("example:simulated_clinic")
        >>> roles = {"id": "child", "sex": "sex", "height": "height_cm"}
        >>> roles |= {"from_": "date_of_birth", "to": "visit_date"}
        >>> result = growth_bands(visits, **roles, percentiles=50, at=2000, resamples=39)
        >>> result.bands.round()
              sex  percentile       x      y  lower  upper
        0    male        50.0  2000.0  107.0  106.0  110.0
        1  female        50.0  2000.0  106.0  104.0  108.0

    Sources:
        Wright (1995), chapter 7.
    """
    return run(BANDS, visits, settings)


@takes(DIFFERENCE.settings)
def growth_difference(
    visits: pd.DataFrame, **settings: Unpack[keywords.GrowthDifference]
) -> Result:
    """The growth of boys minus that of girls, or of any two `groups`.

    Whole curves are compared by a permutation test against the groups' joint chart.

    Tables:
        difference: the gap in each percentile at the ages `at`, with its limits.
        tests: the test of each whole curve.
        lines: the curves as they are drawn.
        suspects: the values that look wrong, and what was done with each.
        left_out: each row that was not used, by its line, with the reason.

    Example:
        >>> visits = read_data("example:simulated_clinic")
        >>> roles = {"id": "child", "sex": "sex", "height": "height_cm"}
        >>> roles |= {"from_": "date_of_birth", "to": "visit_date"}
        >>> result = growth_difference(visits, **roles, percentiles=50, at=2000, resamples=39)
        >>> result.difference.round()
           sex  percentile       x  first  second  difference  lower  upper
        0  all        50.0  2000.0  107.0   106.0         1.0   -2.0    3.0

    Sources:
        Wright (1995), chapter 7.
    """
    return run(DIFFERENCE, visits, settings)


@takes(CHILD.settings)
def growth_child(visits: pd.DataFrame, **settings: Unpack[keywords.GrowthChild]) -> Result:
    """One child's path over the growth charts.

    Tables:
        path: the child's visits, with their scores, the velocity and any unusual crossing.
        target: the range of adult height that the parents' heights give.
        family_visits: every measurement of the child, a row a visit.
        family_charts: the curves and points of the family's page.
        lines: the curves as they are drawn.
        suspects: the values that look wrong, and what was done with each.
        left_out: each row that was not used, by its line, with the reason.

    Example:
        >>> visits = read_data("example:simulated_clinic")
        >>> roles = {"id": "child", "sex": "sex", "height": "height_cm"}
        >>> roles |= {"from_": "date_of_birth", "to": "visit_date"}
        >>> result = growth_child(visits, **roles, child=visits["child"].iloc[0], reference="cdc")
        >>> result.path[["x", "y", "reference_z"]].head(3).round(2)
                x      y  reference_z
        0  3343.0  123.8        -1.63
        1  3665.0  126.8        -1.74
        2  4112.0  133.1        -1.73

    Sources:
        Wright (1995), chapter 7; Cole (1988); Cole (1997); Tanner and others (1970).
    """
    return run(CHILD, visits, settings)


@takes(ZSCORES.settings)
def zscores(visits: pd.DataFrame, **settings: Unpack[keywords.Zscores]) -> Result:
    """Each child's z-scores against CDC, WHO or another reference.

    z = ((y/M)^L − 1) / (L·S), with L, M and S linear between the reference's rows. A score outside
    them is NaN. WHO's weight-based scores are linear beyond ±3. "who-cdc" is WHO before 24 months
    and CDC from then, with CDC's extended BMI.

    Tables:
        summary: each measure's median score, and the shares beyond ±2.
        scores: z and the percentile for each row and measure, or the reason why there is none.
        suspects: the values that look wrong, and what was done with each.
        left_out: each row that was not used, by its line, with the reason.

    Example:
        >>> visits = read_data("example:nhanes_children")
        >>> roles = {"age": "age_years", "sex": "sex", "height": "height_cm"}
        >>> zscores(visits, **roles).scores[["row", "measure", "z"]].head(3).round(2)
           row measure     z
        0    1  height -0.36
        1    2  height  0.85
        2    3  height -0.10

    Sources:
        Cole (1988).
    """
    return run(ZSCORES, visits, settings)
