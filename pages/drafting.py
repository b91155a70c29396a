"""A manuscript's cards, from its endpoint, its groups and its factors."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from pydantic import Field

from ..analysis.errors import InputError
from ..analysis.increments import usual_step
from ..analysis.intake.columns import find_column, quoted
from ..analysis.intake.described import column_words
from ..analysis.intake.names import fold
from ..analysis.intake.sample import build_sample
from ..analysis.intake.selection import derive
from ..analysis.intake.settings import CauseSettings
from ..analysis.paper.characteristics import (
    likeliest_control,
    measurements_among,
    own_names,
)
from ..analysis.paper.model_factors import usual_factors
from ..analysis.paper.patients import Patients, patients_in
from ..analysis.paper.settings import MAX_COLUMNS, GroupSettings
from ..analysis.settings import CommaList
from ..analysis.survival.suggestions import filled_numbers
from ..analysis.wording import sentence_case
from ..components.page import Context
from ..components.paper import views as paper
from ..components.percentiles import views as along
from ..components.survival.views import CURVES
from ..components.view import View
from ..service.report import Card, Draft, Report
from ..service.store import Workspace
from . import percentiles
from .findings import finding_of, new_card

MOST_GROUPS = 6

_FEWEST_IN_REFERENCE = 5


class ManuscriptSettings(CauseSettings):
    group: str | None = Field(None, description="the column whose groups are compared")
    control: str | None = Field(
        None, description="the group that the others are compared with; by default an untreated one"
    )
    factors: CommaList[str] = Field(
        (),
        max_length=MAX_COLUMNS,
        description="the characteristics to describe, adjust for and make subgroups of; by default "
        "those that one model can take",
    )
    categorical: CommaList[str] = Field((), description="numeric factors to treat as categories")
    p_values: bool = Field(False, description="give p-values in the baseline table")


@dataclass(frozen=True)
class _Part:
    """`about` tells it from the other cards of its view. Only an `optional` one may fail."""

    view: View
    title: str
    values: Mapping[str, Any]
    about: str = ""
    optional: bool = False


def draft(
    workspace: Workspace, key: str, settings: ManuscriptSettings, choices: Mapping[str, Any]
) -> tuple[list[Card], list[str]]:
    """The cards, each of which has been run, and why any is missing. Each keeps the `choices`."""
    cards, gaps = [], []
    for part in _parts(Context(derive(workspace.table(key), settings), {}), settings):
        mark = Draft(about=part.about, title=part.title, choices=dict(choices))
        card = new_card(workspace, part.view, key, part.values)
        card = card.model_copy(update={"title": part.title, "draft": mark})
        try:
            finding_of(workspace, card)
        except InputError as mistake:
            problem = mistake.problem.removeprefix(f"Card '{card.title}': ")
            if not part.optional:
                raise InputError(problem, mistake.remedy) from None
            gaps.append(f"'{card.title}' is left out. {problem}")
        else:
            cards.append(card)
    return cards, gaps


def adopt(report: Report, cards: list[Card]) -> list[str]:
    """Put them in place of the last draft's, whose titles, notes and figure edits they take over.

    An earlier card that has a note and no successor stays. Gives the titles of those.
    """
    earlier = {(card.view, card.draft.about): card for card in report.cards if card.draft}
    merged = []
    for card in cards:
        assert card.draft
        if (old := earlier.pop((card.view, card.draft.about), None)) is None:
            merged.append(card)
            continue
        title = old.title if is_renamed(old) else card.title
        values = {**card.values, "figure_edits": old.values.get("figure_edits", [])}
        new = {"dataset": card.dataset, "values": values, "draft": card.draft, "title": title}
        merged.append(old.model_copy(update=new))
    headline = next((card.title for card in cards if card.view == CURVES.name), report.title)
    earlier_headlines = (c.draft.title for c in report.cards if c.draft and c.view == CURVES.name)
    if report.title in (Report().title, *earlier_headlines):
        report.title = headline
    ids = {card.id for card in merged}
    rest = [card for card in report.cards if card.id not in ids and (card.note or not card.draft)]
    noted = [card.title for card in rest if card.draft]
    report.cards = [*merged, *(card.model_copy(update={"draft": None}) for card in rest)]
    return noted


def is_renamed(card: Card, usual: str = "") -> bool:
    return card.title != (card.draft.title if card.draft else usual)


def _parts(context: Context, asked: ManuscriptSettings) -> Iterator[_Part]:
    table, settings = context.table, GroupSettings.pick(asked.to_json())
    sample, patients = build_sample(table, settings), patients_in(table, settings)
    outcome = sample.outcome
    group = asked.group and find_column(table, asked.group, "group")
    factors = own_names(table, asked.factors, "factors")
    factors = [n for n in factors or usual_factors(table, asked.to_json()) if n != group]
    if not factors:
        remedy = "Choose at least one besides the group."
        raise InputError("The manuscript has no factor.", remedy, setting="factors")
    numbers = measurements_among(table, factors, settings)
    groups = _groups(patients, asked)
    if group:
        order = (*asked.reference_level, f"{group}={groups[0]}")
        settings = settings.model_copy(update={"group": group, "reference_level": order})
    shared = settings.to_json() | {"categorical": [n for n in factors if n not in numbers]}
    endpoint = outcome.name or "Survival"
    # Beside a competing cause, an event that has no name may well not be death.
    unnamed = asked.competing and not outcome.name
    subject, time = ("Hazard ratios", "time to the event") if unnamed else (endpoint, outcome.time)
    by = f" by {column_words(table, group)}" if group else ""
    about = f"{endpoint}/{group}"

    described = {**shared, "columns": factors, "p_values": asked.p_values}
    yield _Part(paper.FLOW, paper.FLOW.title, described)
    yield _Part(paper.BASELINE, f"{paper.BASELINE.title}{by}", described, group or "")
    shown = f"Cumulative incidence{outcome.of_event}" if asked.competing else endpoint
    curves = {**shared, "show": "incidence" if asked.competing else "survival"}
    yield _Part(
        CURVES,
        f"{shown}{by}",
        curves | {"limits": len(groups) < 3, "counts": len(groups) < 4},
        about,
    )
    units = {name: usual_step(filled_numbers(table, name)) for name in numbers}
    model = {
        **shared,
        "covariates": [*filter(None, [group]), *factors],
        "categorical": [*filter(None, [group]), *shared["categorical"]],
        "per": [f"{name}={unit:g}" for name, unit in units.items() if unit != 1],
        "reference_patients": _FEWEST_IN_REFERENCE,
        "crude": True,
    }
    yield _Part(
        paper.RATIOS, f"Crude and adjusted hazard ratios{outcome.of_event}", model, endpoint
    )
    # The curves along a measurement take no group, but must leave out the same patients.
    lacking = len(patients.frame) < len(sample.data)
    where = [*asked.where, *[f"{group}!="] * lacking]
    for name in numbers:
        given = {**shared, "group": None, "covariate": name, "where": where}
        values = {**percentiles.defaults(replace(context, values=given)), **given}
        title, view = f"Percentiles of {time}", along.CURVES
        if values.get("tab") == "risk":
            title, view = f"Risk{outcome.of_event}", along.RISK
        title += f" along {column_words(table, name)}"
        yield _Part(view, title, values, f"{endpoint}/{name}", optional=True)
    headed = patients.heading
    for name in groups[1:]:
        title = f"{subject} in subgroups, {headed(name)} against {headed(groups[0])}"
        values = {**shared, "by": factors, "pair": [groups[0], name]}
        pair = f"{about}/{groups[0]}/{name}"
        yield _Part(paper.FOREST, sentence_case(title), values, pair, optional=True)


def _groups(patients: Patients, asked: ManuscriptSettings) -> list[str]:
    """The control first."""
    names, column = patients.groups.names, patients.groups.column
    if column and not 1 < len(names) <= MOST_GROUPS:
        raise InputError(
            f"A manuscript compares 2 to {MOST_GROUPS} groups, and '{column}' makes {len(names)}.",
            "Choose another column, or none. As a factor, a measurement gets percentile curves.",
            setting="group",
        )
    control = names[0] if asked.levels or asked.reference_level else likeliest_control(names)
    if asked.control and column:
        found = [name for name in names if name == asked.control]
        if not (found := found or [n for n in names if fold(n) == fold(asked.control)]):
            problem = f"'{column}' has no group '{asked.control}'."
            raise InputError(problem, f"Choose {quoted(names, 'or')}.", setting="control")
        control = found[0]
    return [control, *(name for name in names if name != control)]
