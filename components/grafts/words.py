"""One graft in words: its course first, and Wright's class beside it."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...analysis.grafts.function.course import COURSES, DECLINES
from ...analysis.grafts.function.outlook import BETTER, FALLEN, WORSE
from ...analysis.grafts.traces import YEAR
from ...analysis.grafts.wright.rule import CLASSES, WITH_ONSET
from ...analysis.result import Result
from ...analysis.wording import count_of, format_number, list_of
from .browsing import SHORT, TITLES, Browse, chosen, rows_of

Graft = Mapping[str, Any]


def course_word(graft: Graft) -> str:
    """With a mark where its caution must be read."""
    if graft["flag"] in (*FALLEN, "died") and graft["course"] not in ("acute", "declining"):
        return str(graft["flag"]) if graft["course"] != "stable" else f"stable, {graft['flag']}"
    word = COURSES[graft["course"]].lower()
    if graft["course"] == "too_early" and graft["last_day"] >= YEAR:
        word = "unclear"
    return word + " !" * bool(graft["flag"])


def class_word(graft: Graft, alone: bool = False) -> str:
    """Where it stands `alone`, a stable class says if the graft is failing all the same."""
    word = SHORT[graft["class"]] + "*" * graft["overruled"]
    if alone and graft["class"] not in WITH_ONSET:
        if graft["course"] in ("lost", "acute", "declining"):
            return f"{word}, {graft['course']}"
        if graft["flag"] in FALLEN:
            return f"{word}, {graft['flag']}"
    return str(word)


def course_in_brief(graft: Graft) -> str:
    late = graft["course"] == "too_early" and graft["last_day"] >= YEAR
    parts = ["No baseline" if late else COURSES[graft["course"]]]
    parts += [f"eGFR {graft['egfr']:.0f} ({graft['stage']})"] if graft["egfr"] > 0 else []
    parts += [f"{signed(graft['change'], 0)}% from baseline"] if graft["change"] > -100 else []
    return f"{', '.join(parts)}. {graft['caution']}".strip()


def signed(value: float, decimals: int = 1) -> str:
    rounded = round(value, decimals) + 0.0
    return f"{rounded:{'+' if rounded else ''}.{decimals}f}".replace("-", "−")


def graft_sentence(result: Result, look: Browse) -> str:
    graft = chosen(result, look)
    injuries = rows_of(result.injuries, graft["id"])
    parts = [
        _course(graft),
        graft["caution"],
        _function(graft),
        _slopes(graft, result.labels["slope_unit"]),
        *_events(graft, injuries),
        _by_wright(graft) if result.labels["unit"] else "",
    ]
    return " ".join(filter(None, parts))


def _course(graft: Graft) -> str:
    if graft["course"] == "lost":
        return f"Lost on day {graft['loss_day']:,.0f}."
    if graft["course"] == "acute":
        if np.isnan(graft["last_creatinine"]):
            return "Acute: the last eGFR is far under those of the two months before."
        return f"Acute: the last creatinine is {graft['jump']:.1f} times that of the weeks before."
    if graft["course"] == "too_early" and graft["last_day"] < YEAR:
        return f"Too early to say: the results end on day {graft['last_day']:,.0f}."
    if graft["course"] == "too_early":
        return "No course, as there is no result in days 90 to 365 for a baseline."
    if graft["course"] == "stable" and graft["flag"] in ("doubled", WORSE):
        return "Stable by the median of its last results, but not by the very last."
    return f"{COURSES[graft['course']]}."


def _function(graft: Graft) -> str:
    when = "By its last results," if graft["course"] == "lost" else "Now"
    if graft["course"] == "acute" or graft["flag"] in (WORSE, BETTER):
        when = "Taken over its last results,"
    change = ""
    if graft["last_day"] >= YEAR and not np.isnan(graft["change"]):
        size = round(abs(graft["change"]))
        side = "under" if graft["change"] < 0 else "over"
        change = f"{size}% {side} its baseline" if size else "at its baseline"
        if abs(100 * (graft["egfr"] / graft["baseline_egfr"] - 1) - graft["change"]) > 1:
            change += " once the change of equation is allowed for"
        elif graft["baseline_egfr"] > 0:
            change += f" of {graft['baseline_egfr']:.0f}"
    if graft["egfr"] > 0:
        return f"{when} eGFR is {graft['egfr']:.0f} ({graft['stage']}){change and ', ' + change}."
    return change and f"{when} function is {change}."


def _slopes(graft: Graft, unit: str) -> str:
    def slope(value: str, limits: str) -> str:
        low, high = (signed(graft[f"{limits}_{side}"]) for side in ("lower", "upper"))
        return f"{signed(graft[value])}{{}} ({{}}{low} to {high})"

    if np.isnan(graft["slope"]):
        return ""
    sign = "%" if unit == "%" else ""
    whole = slope("slope", "slope").format(f"{sign or ' ' + unit} a year", "95% interval ")
    if np.isnan(graft["recent_slope"]) or graft["recent_slope"] == graft["slope"]:
        return f"Its slope is {whole}."
    recent = slope("recent_slope", "recent").format(sign, "")
    return f"Its slope is {whole}, and {recent} in the last two years."


def _events(graft: Graft, injuries: pd.DataFrame) -> Iterator[str]:
    def when(share: int) -> str:
        date = graft.get(f"decline_{share}_date")
        day = f"day {graft[f'decline_{share}_day']:,.0f}"
        return day if date is None or pd.isna(date) else f"{date:%Y-%m-%d}"

    if met := [n for n in DECLINES if not np.isnan(graft[f"decline_{n}_day"])]:
        yield f"Confirmed decline: {list_of([f'{n}% from {when(n)}' for n in met])}."
    if len(injuries):
        last = injuries.iloc[-1]
        which = ", the last" if len(injuries) > 1 else ""
        yield (
            f"It had {count_of(len(injuries), 'acute injury', 'acute injuries')}{which} of "
            f"stage {last['stage']} on day {format_number(round(last['day']))}."
        )


def _by_wright(graft: Graft) -> str:
    if not graft["overruled"]:
        return f"Wright's class: {TITLES[graft['class']]}. {graft['reason']}"
    dated = graft["class"] in WITH_ONSET and not np.isnan(graft["day"])
    onset = f" from day {graft['day']:,.0f}" if dated else ""
    return (
        f"Wright's class: {TITLES[graft['class']]}{onset}, as a clinician decided. Her rule says: "
        f"{CLASSES[graft['rule_class']].lower()}. {graft['reason']}"
    )
