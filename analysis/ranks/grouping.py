"""Ordered groups along the covariate."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..errors import InputError
from ..intake.columns import DAYS_A_CALENDAR_YEAR
from ..wording import format_number
from .pairs import Pairs
from .settings import MAX_TREND_GROUPS

_FEW_VALUES = 8


@dataclass(frozen=True, eq=False)
class Groups:
    """Each patient's group, from 0, with the groups' names and their extents on the covariate."""

    code: Ints
    names: list[str]
    low: Floats
    high: Floats


def as_dates(years: Floats) -> pd.DatetimeIndex:
    """The dates behind calendar years with fractions."""
    seconds = np.round((years - 1970) * DAYS_A_CALENDAR_YEAR * 86_400).astype("datetime64[s]")
    return pd.DatetimeIndex(seconds)


def ordered_groups(pairs: Pairs, bins: int | None = None) -> Groups:
    """Its labels, a few values, or calendar years; or else quarters. `bins` forces equal groups."""
    x, count = pairs.x, bins or 4
    if len(pairs.levels) > MAX_TREND_GROUPS:
        raise InputError(
            f"'{pairs.name}' holds {len(pairs.levels):,} different labels.",
            f"Choose a column of numbers or dates, or one with up to {MAX_TREND_GROUPS} groups.",
            setting="covariate",
        )
    years = np.asarray(as_dates(x).year) if pairs.kind == "date" and not bins else np.zeros(1)
    by_year = 2 <= np.ptp(years) < MAX_TREND_GROUPS
    if by_year:
        keys = years
    elif pairs.levels or len(np.unique(x)) <= (bins or _FEW_VALUES):
        keys = x
    else:
        cuts = np.quantile(x, np.arange(1, count) / count, method="inverted_cdf")
        # A cut at the top would leave everyone on one side of it.
        keys = np.searchsorted(np.minimum(cuts, x[x < x.max()].max()), x)
    distinct, code = np.unique(keys, return_inverse=True)
    extents = pd.Series(x).groupby(code)
    low, high = extents.min().to_numpy(), extents.max().to_numpy()
    if pairs.levels or by_year:
        return Groups(code, list(pairs.levels or map(str, distinct)), low, high)
    ends = _words(np.concatenate([low, high]), pairs.kind == "date")
    if x.min() >= 1900 and x.max() <= 2100:  # calendar years
        ends = [end.replace(",", "") for end in ends]
    names = [a if a == b else f"{a} to {b}" for a, b in zip(ends, ends[len(low) :], strict=False)]
    return Groups(code, names, low, high)


def _words(values: Floats, dates: bool) -> list[str]:
    """With as few digits as keep different values apart."""
    if dates:
        return list(as_dates(values).strftime("%Y-%m-%d"))
    for digits in range(3, 13):
        words = [format_number(value, digits) for value in values]
        if len(set(words)) == len(set(values)):
            break
    return words
