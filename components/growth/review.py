"""What the user is asked to confirm: the columns that were guessed, and the suspect values."""

from typing import Any

import pandas as pd
from dash import html
from dash.development.base_component import Component

from ...analysis.errors import InputError
from ...analysis.growth.measurements.ages import WHOLE_AGES
from ...analysis.growth.measurements.display_units import scale_of, shown_suspects
from ...analysis.growth.measurements.guess import ask_columns
from ...analysis.growth.measurements.measures import QUANTITIES
from ...analysis.growth.measurements.screening import PROBLEMS
from ...analysis.growth.measurements.visits import read_visits
from ...analysis.growth.settings import ScoreSettings
from ...analysis.intake.columns import quoted
from ...analysis.wording import count_of, format_number
from ..controls import hint
from ..page import Context

_MOST_LISTED = 150
_ROLES = {
    "id": "Child",
    "sex": "Sex",
    "age": "Age",
    "from": "Birth",
    "to": "Visit",
    "height": "Height",
    "position": "Lying or standing",
    "weight": "Weight",
    "head": "Head size",
    "bmi": "BMI",
    "gestation": "Gestation",
}


def columns_notice(context: Context) -> Component | None:
    values = context.values
    if values.get("columns_confirmed") or context.table.details.get("example"):
        return None
    try:
        units = read_visits(context.table, ScoreSettings.pick(values)).units
    except InputError:
        # The panel below shows the same mistake, with its remedy.
        units = {}
    parts: list[Any] = ["Please check the columns. "]
    for role, title in _ROLES.items():
        if chosen := values.get(role):
            names = chosen if isinstance(chosen, str) else " + ".join(chosen)
            unit = f" ({units[role]})" if role in units else ""
            parts += [f"{title}: ", html.Strong(names), f"{unit}. "]
    if question := ask_columns(context.table, values):
        others = quoted([each.label for each in question.candidates[1:]], "or")
        parts.append(f"The {question.setting} could also be in {others}. ")
    parts += [
        _button("They are right", "growthConfirm"),
        " · ",
        _button("Change", "growthColumns"),
    ]
    return html.P(parts, className="notice", role="status")


def ages_question(context: Context) -> Component | None:
    """Asked before anything is scored, as the answer can move a z-score by more than 1."""
    try:
        warnings = read_visits(context.table, ScoreSettings.pick(context.values)).warnings
    except InputError:
        return None
    found = [(w, unit) for w in warnings for unit, end in WHOLE_AGES.items() if w.endswith(end)]
    if not found:
        return None
    asked, unit = found[0]
    answers = {
        "completed": f"Completed {unit}: add half a {unit[:-1]}",
        "exact": "Exact: measured on the birthday" if unit == "years" else "Exact, or the nearest",
    }
    buttons = [
        _button(words, "growthAges", "button", {"data-choice": key})
        for key, words in answers.items()
    ]
    words = f"{asked.partition(', and ')[0]}. Is an age of 5 anywhere from 5 to 6, or just 5?"
    parts = [html.P(words, className="sentence"), html.Div(buttons, className="growth-actions")]
    return html.Section(parts, className="growth-suspects", role="status")


def print_button() -> Component:
    return html.Div(_button("Print this page", "growthPrint", "button main"))


def suspect_list(context: Context) -> Component:
    settings = ScoreSettings.pick(context.values)
    visits = read_visits(context.table, settings)
    suspects = shown_suspects(visits, settings)
    if suspects.empty:
        found = "No value is implausible, or out of line with the child's other visits."
        words = found if "age" in visits.frame else "Values can be checked only against an age."
        return html.Section(html.P(words, className="sentence"), className="growth-suspects")
    age = scale_of(visits, settings, "age").label
    titles = ("Line", "Child", age, "Recorded", "Problem", "What to do")
    head = html.Thead(html.Tr([html.Th(title) for title in titles]))
    rows = [_row(suspect) for _, suspect in suspects.head(_MOST_LISTED).iterrows()]
    rest = f"The first {_MOST_LISTED} are listed. The chart's download has them all."
    count = count_of(len(suspects), "value needs", "values need")
    return html.Section(
        [
            html.P(f"{count} a look. Your file is never changed.", className="sentence"),
            html.Div(html.Table([head, html.Tbody(rows)]), className="scroll", tabIndex=0),
            hint(rest if len(suspects) > _MOST_LISTED else ""),
        ],
        className="growth-suspects",
    )


def _row(suspect: pd.Series) -> Component:
    actions = {"keep": "Keep", "drop": "Leave out"}
    if pd.notna(suspect["converted"]):
        # A converted value is known no better than it was recorded.
        digits = 3 if suspect["problem"] == "unit" else 4
        actions["convert"] = f"Use {format_number(suspect['converted'], digits)} {suspect['unit']}"
    key = f"{suspect['line']}:{suspect['measure']}"
    buttons = [
        _button(
            words,
            "growthDecide",
            "button",
            {"data-value": key, "data-choice": action},
            {"aria-pressed": str(action == suspect["action"]).lower()},
        )
        for action, words in actions.items()
    ]
    cells: tuple[Any, ...] = (
        str(suspect["line"]),
        suspect["id"] if pd.notna(suspect["id"]) else "–",
        format_number(suspect["age"]),
        f"{QUANTITIES[suspect['measure']]} {format_number(suspect['value'], 4)} {suspect['unit']}",
        [html.Strong(f"{PROBLEMS[suspect['problem']]}. "), suspect["detail"]],
        html.Div(buttons, className="growth-actions", role="group"),
    )
    return html.Tr([html.Td(cell) for cell in cells], key=key)


def _button(words: str, action: str, kind: str = "link", *more: dict[str, str]) -> Component:
    data: dict[str, Any] = {"data-action": action}
    for attributes in more:
        data |= attributes
    return html.Button(words, className=kind, **data)
