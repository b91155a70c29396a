"""What the curves show, in a sentence that quotes a result's own tables."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..intake.outcome import Outcome
from ..result import Result
from ..wording import format_number, list_of, p_phrase, sentence_case
from .covariate_scale import CovariateScale
from .sentences import (
    UNDER,
    among,
    duration,
    exact_duration,
    percentile_words,
    place_text,
    spoken,
    time_limits,
    value_text,
    where,
)
from .settings import CurveSettings
from .straight_line import CLEAR, line_caveat

MOST_GROUPS_TOLD = 3
_BY_SPLINE = "by the spline, which allows any shape"
# Whether the hazard goes up between each pair of the quoted values.
_HAZARD_STEPS = {"rises": [1], "falls": [-1], "peak": [1, -1], "trough": [-1, 1]}
# The middle value makes a detour if it passes either end by this share of the ends' difference.
_DETOUR = 0.25


@dataclass(frozen=True)
class _Quantity:
    """Something to quote. `sign` is 1 if it goes up with the hazard, and −1 if it goes down."""

    subject: str
    column: str
    sign: int
    text: Callable[[float], str]
    unit: str | None = None

    def limits(self, estimate: float, lower: float, upper: float) -> str:
        if self.unit is not None:
            return time_limits(estimate, lower, upper, unit=self.unit)
        low, high = self.text(lower), self.text(min(upper, 1e300))
        if low == high and low[0].isalpha():
            return ""
        return f"{low} to {high}" if upper < np.inf else f"{low} or more"


def percentile_finding(result: Result) -> str:
    """Of the percentile nearest the median that is supported at every quoted value, or the risk."""
    labels, table = result.labels, result.typical_times
    if len(result.course) > MOST_GROUPS_TOLD:
        table = table[_compared(_columns(table), list(result.course.itertuples()))]
    whole = table["supported"].to_numpy()
    percentiles = table["percentile"].to_numpy()
    usable = [p for p in np.unique(percentiles) if whole[percentiles == p].all()]
    if not usable:
        return risk_finding(result)
    p = min(usable, key=lambda p: abs(p - 50))
    subject = percentile_words(p, labels, bool(_settings(result).competing))
    quantity = _Quantity(
        subject, "time", -1, partial(duration, unit=labels["unit"]), labels["unit"]
    )
    return _finding(result, _columns(table, percentiles == p), quantity)


def risk_finding(result: Result) -> str:
    quantity = _Quantity(risk_words(result), "risk", 1, percent)
    return _finding(result, _columns(result.typical_risks), quantity)


def risk_words(result: Result) -> str:
    """'the risk of death by 5 years'."""
    by = exact_duration(_settings(result).horizon or 0, result.labels["unit"])
    return f"the risk of {result.labels['event']} by {by}"


def hazard_finding(result: Result) -> str:
    table, labels = _columns(result.typical_ratios), spoken(result.labels)
    if not len(table["group"]):
        return "Hazard ratios come from the spline, PH and SPH."
    focus, at, method = _settings(result).focus or 0, table["covariate"], table["method"][0]
    place, quantity = place_text(labels, focus), _Quantity("", "hazard_ratio", 1, _ratio)
    of_what = "" if labels["event"] == Outcome().event else f" for {labels['event']}"
    start = f"compared with {place}, the hazard ratio{of_what}"
    no_reference = f"too few patients lie near {place} for it to be the reference"
    x = CovariateScale.of(labels).forward(np.r_[at, focus])
    # A ratio right beside the reference tells nothing.
    telling = np.isfinite(table["hazard_ratio"]) & (np.abs(x[:-1] - x[-1]) > np.ptp(x) / 20)
    groups = list(dict.fromkeys(table["group"]))
    if len(groups) > MOST_GROUPS_TOLD:
        rows = [np.flatnonzero(telling & (table["group"] == group))[-1:] for group in groups]
        if not len(highest := np.concatenate(rows)):
            return f"{sentence_case(no_reference)}."
        verb = " ".join(_extremes(table, highest, quantity, labels)).strip()
        words = _opened(f"{start} {verb}", method, None, labels)
        words += _left_out(result, table["group"][highest], labels)
        return f"{words} {_trends(result, labels, method)}"
    sentences: list[str] = []
    for group in groups:
        own = table["group"] == group
        if quotes := _quotes(table, np.flatnonzero(own & telling), quantity, labels, not sentences):
            sentences.append(_opened(f"{start} is {list_of(quotes)}", method, group, labels))
        elif not np.isfinite(table["hazard_ratio"][own]).any():
            sentences.append(_opened(no_reference, "", group, {**labels, "adjusted": ""}))
    if len(groups) == 1:
        # Other groups may have tests, though this method has no curve for them.
        tests, course = (
            each if groups[0] is None else each[each["group"] == groups[0]]
            for each in (result.tests, result.course)
        )
        sentences += _shape_sentences(tests, labels, method)
        sentences.append(line_caveat(course["line_p_value"].min()))
    return (
        " ".join(filter(None, sentences)) or f"Each curve gives the hazard against that at {place}."
    )


def percent(share: float) -> str:
    """Two digits, but never rounded to all or nothing."""
    if share > 0.99:
        return "over 99%"
    return "under 0.1%" if share < 0.001 else f"{format_number(100 * share, 2)}%"


def _finding(result: Result, table: Mapping[str, Any], quantity: _Quantity) -> str:
    courses, labels = list(result.course.itertuples()), spoken(result.labels)
    method = table["method"][0]
    if method == "padgett" or len(courses) > MOST_GROUPS_TOLD:
        return _across_groups(result, table, quantity)
    sentences: list[str] = []
    for course in courses:
        group = None if pd.isna(course.group) else str(course.group)
        own = table["group"] == group
        if own.any():
            rows = np.flatnonzero(own)
            competing = bool(_settings(result).competing)
            words = _clause(table, rows, course, quantity, labels, not sentences, competing)
            sentences.append(_opened(words, method, group, labels, among(labels, [course.start])))
            if "no clear trend" in words:
                sentences.append(line_caveat(course.line_p_value))
    return " ".join(filter(None, sentences))


def _clause(
    table: Mapping[str, Any],
    rows: np.ndarray,
    course: Any,
    quantity: _Quantity,
    labels: Mapping[str, str],
    first: bool,
    competing: bool,
) -> str:
    """Verbs come from the quoted numbers, and only where the hazard's course bears them out."""
    name, subject, values = labels["name"], quantity.subject, table[quantity.column]
    shape, at = str(course.shape), table["covariate"]
    known = rows[np.isfinite(values[rows]) & table.get("supported", values == values)[rows]]
    if not len(known):
        return f"too few patients are followed for long enough to give {subject}"
    if competing:
        # The other cause can move the incidence too, so the event's own hazard cannot judge it.
        ends = known[[0, -1]]
        apart = table["lower"][ends].max() > table["upper"][ends].min()
        rising = quantity.sign * (values[ends[1]] - values[ends[0]]) > 0
        level = shape == "none" and len(known) > 1
        shape = ("rises" if rising else "falls") if apart else "level" if level else "unknown"
    method = table["method"][0]
    if shape in ("rises", "falls") and _makes_detour(values[known], quantity):
        shape = "detour"
    if shape == "none":
        middle = known[[np.abs(at[known] - course.middle).argmin()]]
        if method != "spline":
            # A straight line's own test can be clear where this one is not, so its slope is shown.
            quotes = _quotes(table, known if method == "ph" else middle, quantity, labels, first)
            return (
                f"{subject} is {list_of(quotes)}. {sentence_case(_BY_SPLINE)}, there is no clear "
                f"trend with {name} ({p_phrase(course.p_value)})"
            )
        return (
            f"there is no clear trend with {name} ({p_phrase(course.p_value)}). "
            f"{sentence_case(subject)} is {_quotes(table, middle, quantity, labels, first)[0]}"
        )
    turns = shape in ("peak", "trough")
    quoted = (
        known if turns or shape in ("uneven", "shifts", "detour") else np.unique(known[[0, -1]])
    )
    quotes = _quotes(table, quoted, quantity, labels, first)
    texts = [quantity.text(value) for value in values[quoted]]
    steps = np.sign(np.diff(values[quoted])) * (np.array(texts[1:]) != np.array(texts[:-1]))
    if (quantity.sign * steps).tolist() == _HAZARD_STEPS.get(shape):
        verbs = ["rises" if step > 0 else "falls" for step in steps]
        words = f"{subject} {verbs[0]} from {quotes[0]}, to {quotes[1]}"
        return f"{words}, then turns and {verbs[1]} to {quotes[2]}" if turns else words
    words = f"{subject} is {list_of(quotes)}"
    if turns:
        turn = f"the hazard has a turning point near {value_text(course.middle)}"
        return f"{words}. {_judged(turn, method)}"
    if shape == "uneven" or (shape == "detour" and not competing):
        varies = _judged(f"the hazard varies with {name} ({p_phrase(course.p_value)})", method)
        if shape == "detour":
            # One percentile can dip where the hazard, averaged over time, does not.
            return f"{words}. {varies}"
        wavers = (steps > 0).any() and (steps < 0).any()
        ending = "in no steady direction" if wavers else "but the direction is uncertain"
        return f"{words}. {varies}, {ending}"
    if shape == "shifts":
        change = f"the association with {name} changes over time, so it may differ earlier or later"
        return f"{words}. {_judged(change, method)}"
    return f"{words}, which is no clear trend" if shape == "level" else words


def _makes_detour(values: np.ndarray, quantity: _Quantity) -> bool:
    """Whether the two ends alone would hide that the curve goes the other way between them."""
    low, high = sorted(values[[0, -1]])
    room, ends = _DETOUR * (high - low), (quantity.text(low), quantity.text(high))
    return any(
        not low - room <= value <= high + room and quantity.text(value) not in ends
        for value in values[1:-1]
    )


def _across_groups(result: Result, table: Mapping[str, Any], quantity: _Quantity) -> str:
    """The groups with the lowest and the highest estimate, and how many show a trend."""
    courses, labels = list(result.course.itertuples()), spoken(result.labels)
    values, method = table[quantity.column], table["method"][0]
    there = _compared(table, courses)
    rows = np.flatnonzero(there & np.isfinite(values) & table.get("supported", True))
    if not len(rows):
        return f"Too few patients are followed for long enough to give {quantity.subject}."
    place, verb = _extremes(table, rows, quantity, labels, placed=method != "padgett")
    ignoring = f"ignoring {labels['name']}, " if method == "padgett" else ""
    opening = f"{place}, " if place else ignoring
    whom = among(labels, (course.start for course in courses if course.group in table["group"]))
    words = _opened(f"{opening}{quantity.subject} {verb}", method, None, labels, whom)
    words += _left_out(result, table["group"][rows], labels)
    return words if ignoring else f"{words} {_trends(result, labels, method)}"


def _left_out(result: Result, known: np.ndarray, labels: Mapping[str, str]) -> str:
    """A group without an estimate may well lie beyond the range of the others."""
    missing = [str(group) for group in result.course["group"].dropna() if group not in set(known)]
    whom = where(labels, list_of(missing, "or")) if missing else ""
    return whom and f" The data give no such estimate {whom}."


def _extremes(
    table: Mapping[str, Any],
    rows: np.ndarray,
    quantity: _Quantity,
    labels: Mapping[str, str],
    placed: bool = True,
) -> tuple[str, str]:
    """'at age 60' if they share it, and 'ranges from 2 years where stage is IV, to …'."""
    values = table[quantity.column]
    rows = np.array(list(dict.fromkeys(rows[[values[rows].argmin(), values[rows].argmax()]])))
    places = [f" at {place_text(labels, z)}" * placed for z in table["covariate"][rows]]
    common = places[0] * (len(set(places)) == 1)
    parts = [
        _with_limits(table, row, quantity, first=row == rows[0])
        + ("" if common else place)
        + ("" if table["group"][row] is None else f" {where(labels, table['group'][row])}")
        for row, place in zip(rows, places, strict=True)
    ]
    verb = f"ranges from {parts[0]}, to {parts[1]}" if len(parts) > 1 else f"is {parts[0]}"
    return common.strip(), verb


def _compared(table: Mapping[str, Any], courses: Sequence[Any]) -> np.ndarray:
    """The rows at a value that all groups' patients span, or else at each group's middle one."""
    at, groups = table["covariate"], table["group"]
    own = {None if pd.isna(course.group) else course.group: course for course in courses}
    middles = np.array([own[group].middle for group in groups])
    shared = [
        value
        for value in np.unique(at)
        if set(groups[at == value]) == set(groups)
        and all(own[group].low <= value <= own[group].high for group in groups)
    ]
    middle = np.median(middles)
    return np.asarray(at == min(shared, key=lambda value: abs(value - middle), default=middles))


def _trends(result: Result, labels: Mapping[str, str], method: str) -> str:
    shapes, name = [each for each in result.course["shape"] if each != "unknown"], labels["name"]
    if not shapes:
        return f"No group's trend with {name} can be tested."
    if _settings(result).structure == "parallel":
        # One curve is assumed for all, so it is no finding about any one group.
        steady = set(shapes) & {"rises", "falls"}
        agreed = len(steady) == 1 and not set(shapes) & {"peak", "trough"}
        verb = steady.pop() if agreed else "has no clear, steady trend"
        words = f"with the groups taken as parallel, the hazard {verb} with {name}."
        return (
            f"{_judged(words, method)} {line_caveat(result.course['line_p_value'].min())}".strip()
        )
    tested = "" if len(shapes) == len(result.course) else " that can be tested"

    def share(count: int) -> str:
        if len(shapes) == 1:
            return "the one group"
        return f"{'all' if count == len(shapes) > 2 else f'{count} of the'} {len(shapes)} groups"

    parts = [
        f"{shape} with {name} in {share(count)}"
        for shape in ("rises", "falls")
        if (count := shapes.count(shape))
    ]
    if parts:
        return _judged(f"the hazard {list_of(parts)}{tested}.", method)
    return _judged(f"no group{tested} has a clear, steady trend with {name}.", method)


def _quotes(
    table: Mapping[str, Any],
    rows: np.ndarray,
    quantity: _Quantity,
    labels: Mapping[str, str],
    first: bool,
) -> list[str]:
    """'9 years (95% limits 7.5 to 11) at age 40', and then '2.5 years (1.9 to 3.2) at 70'."""
    quotes: list[str] = []
    for row in rows:
        text, value = _with_limits(table, row, quantity, first), table["covariate"][row]
        first = first and "(" not in text
        place = value_text(value, 6) if quotes else place_text(labels, value)
        quotes.append(f"{text} at {place}")
    return quotes


def _with_limits(table: Mapping[str, Any], row: int, quantity: _Quantity, first: bool) -> str:
    estimate, lower, upper = (table[name][row] for name in (quantity.column, "lower", "upper"))
    text = quantity.text(estimate)
    if not np.isnan(lower) and (limits := quantity.limits(estimate, lower, upper)):
        text += f" ({'95% limits ' if first else ''}{limits})"
    return text


def _shape_sentences(tests: pd.DataFrame, labels: Mapping[str, str], method: str) -> list[str]:
    p = dict(zip(tests["test"], tests["p_value"], strict=True))
    if np.isnan(p.get("effect", np.nan)):
        return []
    if p["effect"] >= 0.05:
        return [_judged(f"there is no clear association ({p_phrase(p['effect'])}).", method)]
    line = "a straight line" + (" on the log scale" if labels.get("log_shift") else "")
    clear = p["effect"] < CLEAR
    verdict = "the association is clear" if clear else "there is some evidence of an association"
    opening = "over the whole range" if method == "spline" else _BY_SPLINE
    words = [f"{sentence_case(opening)}, {verdict} ({p_phrase(p['effect'])})."]
    if p["bend"] < 0.05:
        words.append(f"It bends away from {line} ({p_phrase(p['bend'])}).")
    if p["change"] < 0.05:
        words.append(f"It changes over time ({p_phrase(p['change'])}), so these are averages.")
    return words


def _judged(words: str, method: str) -> str:
    """Every verdict is the spline's, and must not pass for that of the method which is quoted."""
    return sentence_case(words if method == "spline" else f"{_BY_SPLINE}, {words}")


def _opened(
    words: str, method: str, group: str | None, labels: Mapping[str, str], whom: str = ""
) -> str:
    openings = [
        "" if group is None else where(labels, group),
        UNDER.get(method, ""),
        f"adjusted for {labels['adjusted']}" if labels.get("adjusted") else "",
        whom,
    ]
    return f"{sentence_case(', '.join([*filter(None, openings), words]))}."


def _columns(table: pd.DataFrame, rows: Any = slice(None)) -> dict[str, Any]:
    columns = {str(name): column.to_numpy()[rows] for name, column in table.items()}
    return columns | {"group": np.where(pd.isna(columns["group"]), None, columns["group"])}


def _ratio(value: float) -> str:
    return f"{value:.2f}" if 0.1 <= value < 10 else format_number(value, 2)


def _settings(result: Result) -> CurveSettings:
    assert isinstance(result.settings, CurveSettings)
    return result.settings
