"""Taking a dropped column's values out of the report's cards."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, get_args

from ..analysis.errors import InputError
from ..analysis.intake.derived import Recipe
from ..analysis.intake.roles import RULES, as_list
from ..analysis.intake.selection import derive, split_condition
from ..analysis.intake.settings import TableSettings
from ..analysis.intake.study_edits import study_of, with_study
from ..analysis.table import Table
from ..components.paper.views import BASELINE, FLOW
from ..components.view import find_view
from ..service.report import Card, editing_report
from ..service.store import Workspace
from .links import private_settings
from .state import DROPPED

# They hold a column's values, and never its name.
_CODES = ("event_value", "competing")
_BY_ID = ("overrule", "graft", "child")

# The columns that a card no longer has, each with the dropped ones that it is or was made from.
Gone = Mapping[str, set[str]]


@dataclass(frozen=True)
class Drop:
    """Columns that have left a dataset.

    Attributes:
        table: as it was before.
        fixed: the recipes whose columns are now ordinary ones.
        patient: the column of running numbers that took the place of a dropped id.
    """

    key: str
    table: Table
    names: Collection[str]
    fixed: Collection[str]
    patient: str | None


def clear_cards(workspace: Workspace, drop: Drop) -> list[str]:
    """Gives the titles of the cards that rested on the columns. Those keep only title and note.

    Without its filter or its patient, such a card would show other numbers under the same words.
    """
    lost = []
    with editing_report(workspace) as report:
        for card in report.cards:
            if card.dataset != drop.key or DROPPED in card.values:
                continue
            gone = _gone(card.values, drop)
            values = _without_rows(card.view, card.values, drop, gone)
            used = _used(card.view, values, drop, gone)
            card.values = {DROPPED: used} if used else _without(values, drop, gone)
            _clear_draft(card, drop)
            lost += [card.title] * bool(used)
    return lost


def without_running_numbers(values: Mapping[str, Any], old: Table, new: Table) -> dict[str, Any]:
    """What still holds for a newer file. Unless rows were only added below, its numbers differ."""
    if not old.details.get("numbered"):
        return dict(values)
    same_lines = new.frame.reindex(index=old.frame.index, columns=old.frame.columns)
    if same_lines.astype(object).equals(old.frame.astype(object)):
        return dict(values)
    kept = {name: value for name, value in values.items() if not (name in _BY_ID and value)}
    if rules := as_list(values.get("where")):
        kept["where"] = [rule for rule in rules if not rule.startswith(old.frame.columns[0])]
    return kept


def _clear_draft(card: Card, drop: Drop) -> None:
    """A manuscript's cards also name the groups in their form's choices and their titles."""
    if card.draft is None:
        return
    if card.draft.choices.get("group") in drop.names:
        card.draft.choices |= {"control": None}
    if DROPPED in card.values:
        title = find_view(card.view).title
        card.title = title if card.title == card.draft.title else card.title
        card.draft.about, card.draft.title = card.id, title


def _gone(values: Mapping[str, Any], drop: Drop) -> Gone:
    """A card may have its own recipe for a new column, under the name of one that was fixed."""
    gone = {name: {name} for name in drop.names}
    for text in as_list(values.get("derive")):
        recipe = Recipe.parse(text, drop.table)
        sources = set(recipe.sources) - set(drop.names if text in drop.fixed else ())
        if causes := {cause for source in sources for cause in gone.get(source, ())}:
            gone[recipe.name] = causes
    return gone


def _without_rows(view: str, values: dict[str, Any], drop: Drop, gone: Gone) -> dict[str, Any]:
    """A baseline table's rows stand alone. Its flow chart counts the patients who have them all."""
    if view not in (BASELINE.name, FLOW.name):
        return values
    frame = drop.table.frame
    spare = [n for n in gone if view == BASELINE.name or (n in frame and frame[n].notna().all())]
    lists = {
        setting: [name for name in as_list(values.get(setting)) if name not in spare]
        for setting in ("columns", "categorical")
    }
    return values | lists if set(lists["columns"]) - {values.get("group")} else values


def _used(view: str, values: Mapping[str, Any], drop: Drop, gone: Gone) -> list[str]:
    shown = find_view(view)
    fields = {**shown.analysis.settings.model_fields, **shown.look.model_fields}
    texts = {f.alias or name for name, f in fields.items() if _takes_text(f.annotation)}
    said = [_column_in(rule, "where", values, drop) for rule in as_list(values.get("where"))]
    for name in texts - {*RULES, *_CODES, "id"}:
        said += values[name] if isinstance(values.get(name), list) else [values.get(name)]
    by_id = any(values.get(name) for name in private_settings() - {"where"})
    if by_id or not drop.patient:
        said.append(values.get("id"))
    causes = {cause for name in gone if name in said for cause in gone[name]}
    return [name for name in drop.names if name in causes]


def _without(values: Mapping[str, Any], drop: Drop, gone: Gone) -> dict[str, Any]:
    """Descriptions, orders and recipes come with every card, whether it uses them or not."""
    kept = dict(values)
    for setting in kept.keys() & {"levels", "reference_level"}:
        rules = as_list(values[setting])
        kept[setting] = [r for r in rules if _column_in(r, setting, values, drop) not in gone]
    if "derive" in kept:
        recipes = [each for each in as_list(values["derive"]) if each not in drop.fixed]
        kept["derive"] = [r for r in recipes if Recipe.parse(r, drop.table).name not in gone]
    if values.get("id") in drop.names:
        kept["id"] = drop.patient
    if values.get("study"):
        study = study_of(values)
        columns = [each for each in study.columns if each.name not in gone]
        endpoints = [
            each
            for each in study.endpoints
            if each.event not in drop.names
            and not any(_column_in(r, "where", values, drop) in drop.names for r in each.where)
        ]
        kept["study"] = with_study(values, columns=columns, endpoints=endpoints).get("study")
    return kept


def _column_in(rule: str, setting: str, values: Mapping[str, Any], drop: Drop) -> str | None:
    try:
        table = derive(drop.table, TableSettings.pick({"derive": values.get("derive")}))
        return split_condition(table, rule, setting)[0]
    except InputError:  # the card was already out of step with its table
        return next((name for name in drop.names if rule.startswith(name)), None)


def _takes_text(annotation: Any) -> bool:
    """Any text, such as a column's name, and not one of a few fixed words."""
    return annotation is str or any(map(_takes_text, get_args(annotation)))
