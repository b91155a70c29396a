"""Does the share who outlive a set time change across ordered groups? Armitage's test."""

from functools import partial

import numpy as np
import pandas as pd

from ..arrays import Bools, Ints
from ..censored import Censored
from ..errors import InputError
from ..estimators.kaplan_meier import kaplan_meier
from ..factors import with_chosen_reference
from ..intake.causes import other_codes
from ..intake.columns import facts_of, quoted
from ..intake.names import words_of
from ..journal import percent
from ..result import Result
from ..round_values import calendar_times
from ..table import Table
from ..uncertainty import NORMAL_95
from ..wording import count_of, format_number, group_words, list_of, p_phrase
from .grouping import Groups, ordered_groups
from .kendall import KendallTest
from .pairs import Pairs, build_pairs
from .settings import TrendSettings

# Leaving out only the censored keeps a group's early deaths and loses its survivors. Past this
# share of them the whole group is left out, as Brown, Hollander and Korwar left out 1972.
_MOST_UNKNOWN = 0.2
_FEW_IN_GROUP = 10
_ROUND_DAYS = (1, 7, 14, 30, 90, 180, 365, 730, 1826, 3652)
_ROUND_MONTHS = (1, 3, 6, 12, 24, 36, 60, 120)


def run_trend(table: Table, settings: TrendSettings) -> Result:
    pairs = build_pairs(table, settings)
    pairs.require_known_covariate("Armitage's test")
    horizon = usual_horizon(pairs) if settings.horizon is None else settings.horizon
    groups = _count(pairs, ordered_groups(pairs, settings.bins), pairs.sample.recorded(horizon))
    used = groups[groups["used"]]
    point = _point(pairs, horizon)
    outcome, state = pairs.sample.outcome, f"with {pairs.outcome} above {point}"
    if pairs.is_survival:
        plain = outcome.time in ("survival", "overall survival")
        state = f"{'surviving' if plain else outcome.free} beyond {point}"
    if len(used) < 2:
        raise InputError(
            f"Censoring hides the share {state} in all groups{' but one' * len(used)}.",
            f"Choose {'an earlier time' if pairs.sign > 0 else 'a higher value'}.",
            setting="horizon",
        )
    test = armitage_test(used["beyond"].to_numpy(), used["known"].to_numpy())
    if not test.variance:
        raise InputError(
            f"The share {state} is {used['share'].iloc[0]:.0%} in every group.",
            "Choose a time that some patients outlive and others do not.",
            setting="horizon",
        )
    figures = {"s": test.s, "variance": test.variance, "z": test.z, "r": test.r}
    tests = {
        "method": "armitage",
        **figures,
        "p_value": test.p_value,
        "p_one_sided": test.p_value / 2,
    }
    order = [f"The groups are taken in the order {list_of(list(pairs.levels))}."] * bool(
        pairs.levels
    )
    chosen = [
        f"The line is drawn at {point} to split the patients as evenly as censoring allows. "
        "A test is more convincing at a point that was chosen beforehand."
    ] * (settings.horizon is None or horizon == rounder_horizon(pairs))
    return Result(
        settings.model_copy(update={"horizon": horizon}),
        {"groups": groups, "tests": pd.DataFrame([tests]), "left_out": pairs.sample.left_out},
        sentence=_sentence(pairs, groups, test, state),
        notes=(*order, *chosen, *pairs.notes),
        warnings=(
            *_unordered(pairs),
            *_warnings(groups, point),
            *(_competing(pairs) if groups["unknown"].any() else ()),
            *pairs.warnings,
        ),
        labels={**pairs.labels(), "share": f"Share {state}", "unit": pairs.time_unit},
        individual=frozenset({"left_out"}),
    )


def _point(pairs: Pairs, horizon: float) -> str:
    """'5 years' for 1,826 days, '0.5 mg/L', or 'futime = 600' where the unit is not known."""
    number, unit = format_number(horizon, 4), pairs.outcome_unit
    if "year" in (calendar := calendar_times(pairs.time_unit).get(horizon, "")):
        return calendar
    if unit:
        return f"{number} {unit.removesuffix('s') if horizon == 1 and pairs.time_unit else unit}"
    time = pairs.sample.settings.time
    return f"{pairs.sample.words(time[0])} = {number}" if pairs.is_survival and time else number


def _sentence(pairs: Pairs, groups: pd.DataFrame, test: KendallTest, state: str) -> str:
    """It quotes the two end groups, unless they are labels or seem to contradict it."""
    used = groups[groups["used"]]
    opening = "The"
    if len(used) < len(groups):
        opening = f"In the {len(used)} of {len(groups)} groups that can be tested, the"
    clear, ends = test.p_value < 0.05, used.iloc[[0, -1]]
    change = "shows no clear trend"
    if pairs.two_groups:
        change = "differs" if clear else "shows no clear difference"
    elif clear:
        change = "rises" if test.s > 0 else "falls"
    misleading = clear and np.diff(ends["share"])[0] * test.s <= 0
    shown = used if misleading or (pairs.levels and len(used) <= 4) else ends
    measured = pairs.kind == "number" and "year" not in words_of(pairs.name)
    unit = f" {pairs.unit}" if measured and pairs.unit else ""
    names = [f"{group}{unit}" for group in shown["group"]]
    if pairs.kind != "date":
        names = [group_words(pairs.name, name) for name in names]
    shares = [
        f"{percent(share)} for {name}" + f" ({beyond} of {known})" * (known < _FEW_IN_GROUP)
        for name, share, beyond, known in zip(
            names, shown["share"], shown["beyond"], shown["known"], strict=True
        )
    ]
    return (
        f"{opening} share {state} {change} {'by' if pairs.two_groups else 'with'} {pairs.name}: "
        f"it is {list_of(shares, most=len(shares))} (Armitage's test, {p_phrase(test.p_value)})."
    )


def usual_horizon(pairs: Pairs) -> float:
    """The time that splits the patients most evenly while censoring hides few of them.

    It is a round one if that splits them well. Saved cards depend on this rule.
    """
    events, rounded = _candidates(pairs)
    familiar = {"days": _ROUND_DAYS, "months": _ROUND_MONTHS}.get(pairs.time_unit, ())
    balance = partial(_balance, pairs)
    for candidates in (familiar, rounded[:11]):
        if len(candidates) and balance(best := max(candidates, key=balance)) > 0.1:
            return float(best)
    return max([*rounded, *events], key=balance)


def rounder_horizon(pairs: Pairs) -> float | None:
    """For a page to open on, if the usual time is not round and a round one will do."""
    usual, rounded = usual_horizon(pairs), _candidates(pairs)[1]
    balance = partial(_balance, pairs)
    best = max(rounded, key=balance)
    is_round = usual in (*rounded, *_ROUND_DAYS, *_ROUND_MONTHS)
    return None if is_round or balance(best) <= balance(usual) / 2 else best


def _candidates(pairs: Pairs) -> tuple[list[float], list[float]]:
    """The deciles of the events' times, and those to one digit and then to two."""
    events = np.quantile(pairs.y[pairs.observed], np.linspace(0, 1, 11)).tolist()
    return events, [float(f"{value:.{digits}g}") for digits in (1, 2) for value in events]


def _balance(pairs: Pairs, horizon: float) -> float:
    beyond, unknown = _status(pairs, horizon)
    smaller = min(beyond.mean(), 1 - beyond.mean() - unknown.mean())
    return float(smaller / (1 + (unknown.mean() / 0.05) ** 2))


def _status(pairs: Pairs, horizon: float) -> tuple[Bools, Bools]:
    """Who is known to be beyond the horizon, and whose side of it censoring hides."""
    if pairs.sign < 0:
        return pairs.observed & (pairs.y > horizon), ~pairs.observed & (pairs.y > horizon)
    beyond = np.where(pairs.observed, pairs.y > horizon, pairs.y >= horizon)
    return beyond, ~beyond & ~pairs.observed


def _count(pairs: Pairs, groups: Groups, horizon: float) -> pd.DataFrame:
    """With Wilson's 95% limits for each share."""
    size = len(groups.names)
    beyond, unknown = (
        np.bincount(groups.code[rows], minlength=size) for rows in _status(pairs, horizon)
    )
    known = np.bincount(groups.code) - unknown
    used = unknown <= _MOST_UNKNOWN * (known + unknown)
    n, z = np.where(used, known, np.nan), NORMAL_95
    centre = (beyond + z**2 / 2) / (n + z**2)
    reach = z * np.sqrt(beyond * (n - beyond) / n + z**2 / 4) / (n + z**2)
    data = Censored(pairs.sign * pairs.y, pairs.observed)
    curves = [kaplan_meier(data.take(groups.code == group)) for group in range(size)]
    if pairs.sign > 0:
        estimate = [float(curve.at(horizon)) for curve in curves]
    else:
        estimate = [1 - float(curve.at(np.nextafter(-horizon, -np.inf))) for curve in curves]
    return pd.DataFrame(
        {
            "group": groups.names,
            "known": known,
            "beyond": beyond,
            "unknown": unknown,
            "share": beyond / n,
            "lower": np.clip(centre - reach, 0, beyond / n),
            "upper": np.clip(centre + reach, beyond / n, 1),
            "kaplan_meier": estimate,
            "used": used,
        }
    )


def _unordered(pairs: Pairs) -> list[str]:
    table, name = pairs.sample.table, next(iter(pairs.sample.names.values()))
    chosen = name in with_chosen_reference(table, pairs.sample.settings)
    if len(pairs.levels) < 3 or chosen or "levels" in facts_of(table, name):
        return []
    return [
        f"The test takes {list_of(list(pairs.levels))} to run from low to high, or the reverse. If "
        "they do not, set the order of the groups. Groups with no order have no trend."
    ]


def _competing(pairs: Pairs) -> list[str]:
    codes = other_codes(pairs.sample.table, pairs.sample.settings)
    return [
        f"{quoted(codes)} all count as censored. If one of them rules the event out, as death from "
        "another cause does, both the shares and the Kaplan–Meier estimates overstate the risk. "
        "The survival curves can allow for a competing cause."
    ] * (pairs.sign > 0 and len(codes) > 1)


def _warnings(groups: pd.DataFrame, point: str) -> list[str]:
    warnings, used = [], groups[groups["used"]]
    if dropped := list(groups["group"][~groups["used"]]):
        warnings.append(
            f"The test leaves out {list_of(dropped)}, where censoring hides the outcome at {point} "
            f"for more than {_MOST_UNKNOWN:.0%} of patients."
        )
    if hidden := int(used["unknown"].sum()):
        warnings.append(
            f"Censoring hides the outcome at {point} for {count_of(hidden, 'patient')} in the "
            "groups tested. Leaving them out biases the shares; the Kaplan–Meier estimate shows by "
            "how much."
        )
    if min(used["beyond"].sum(), (used["known"] - used["beyond"]).sum()) < 5:
        warnings.append(f"Fewer than five patients lie on one side of {point}, so p is rough.")
    return warnings


def armitage_test(successes: Ints, totals: Ints) -> KendallTest:
    """For ordered groups with mᵢ successes in Mᵢ (Armitage 1955), where t = Σmᵢ and T = ΣMᵢ:

        S = Σ_{i<j} (Mᵢ − mᵢ) mⱼ − mᵢ (Mⱼ − mⱼ),    Var S = t (T − t)(T³ − ΣMᵢ³) / (3T (T − 1)).

    Here each pair counts once, as in Brown, Hollander and Korwar's section 6. Only the groups'
    order matters, unlike in R's `prop.trend.test`, which takes scores.
    """
    good, size = successes.astype(np.float64), totals.astype(np.float64)
    bad = size - good
    s = float(good @ np.cumsum(bad) - bad @ np.cumsum(good))
    total, mixed_pairs = size.sum(), good.sum() * bad.sum()
    variance = mixed_pairs * (total**3 - np.sum(size**3)) / (3 * total * (total - 1))
    scale = np.sqrt(mixed_pairs * (total**2 - np.sum(size**2)) / 2)
    return KendallTest(s, float(variance), float(s / scale) if scale else np.nan)
