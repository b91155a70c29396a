"""A Cox model's hazard ratios, tests and switch, as one result."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...errors import InputError
from ...intake.columns import find_column
from ...intake.names import split_list
from ...intake.selection import derive
from ...result import Result
from ...settings import Idle, only
from ...table import Table
from ...wording import format_number, p_phrase
from . import estimates
from .design import Design
from .finding import finding
from .model import NO_FINE_GRAY, Model, fitted_model, identities, idle_items, of_incidence, units_of
from .ratio_rows import held_at, spline_places
from .residuals import drift_p_value
from .settings import CoxSettings
from .side_by_side import side_by_side
from .switch_effect import Along, default_landmark, mantel_byar, simon_makuch
from .terms import SWITCH, Units, columns_of

_CAUSE_SPECIFIC = (
    "A cause-specific ratio is for the event's rate among those still free of every cause."
)
_TWO_MODELS = (
    f"{_CAUSE_SPECIFIC} Fine and Gray's is for the share who have it, which a factor can also "
    "lower by raising the competing risk. That model takes Breslow's rule for ties."
)


def run(table: Table, asked: CoxSettings) -> Result:
    if not (asked.covariates or asked.switch or asked.after):
        problem = "The model has no factors yet."
        raise InputError(problem, "Choose at least one, or a switch.", setting="covariates")
    whole, model = derive(table, asked), fitted_model(table, asked)
    model = of_incidence(model) if asked.model == "fine-gray" else model
    design, fit, level = model.design, model.fit, asked.level
    units = units_of(table, asked)
    used: dict[str, Any] = dict(design.settings)
    tables = {
        "coefficients": estimates.coefficient_table(design, fit, units, level),
        "hazard_ratios": estimates.hazard_ratio_table(design, fit, units, level),
        "tests": estimates.overall_tests(design, fit),
        "factor_tests": estimates.factor_tests(model),
        "fit": pd.DataFrame([estimates.fit_summary(design, fit, level)]),
        **estimates.spline_tables(model, level),
    }
    lists = [[name for name in split_list(text) if name] for text in asked.beside]
    beside = [[_named(whole, design, n, "beside") for n in names] for names in lists if names]
    tables |= side_by_side(model, asked, units, beside)
    if asked.compare:
        used["compare"] = tuple(_named(whole, design, name, "compare") for name in asked.compare)
        tables |= estimates.nested_tables(model, used["compare"], units, level)
    along, cutoff = _after_terms(whole, design, asked)
    if design.settings.switch:
        used["landmark"] = default_landmark(design) if asked.landmark is None else asked.landmark
        tables |= mantel_byar(design)
        tables["tests"] = pd.concat([tables["tests"], tables.pop("mantel_byar")], ignore_index=True)
        tables |= simon_makuch(design, design.sample.recorded(used["landmark"]), level)
    notes = list(model.notes)
    labels = model.labels(level)
    labels |= {f"held:{column}": place for column, place in spline_places(design).items()}
    if along is not None:
        effect = Along(model, along, level)
        at = np.array(asked.at) if asked.at else effect.round_values()
        used |= {"along": design.terms[along].column, "at": tuple(at.tolist())}
        used["cutoff"] = None if cutoff is None else design.terms[cutoff].column
        tables |= dict(_effect_tables(effect, cutoff, at))
        for name in ("along", "cutoff"):
            labels[name] = design.sample.words(used[name]) if used[name] else ""
            labels[f"{name}_axis"] = design.sample.title(used[name]) if used[name] else ""
        for name, varied in (("held", [along]), ("held_for_cutoff", [along, cutoff])):
            others = [t for j, t in enumerate(design.terms) if t.after and j not in varied]
            labels[name] = held_at(design, others)
    if design.settings.after:
        notes.append(
            "The coefficient of 'switch' is for a patient whose after-covariates are all 0, so "
            "its own test says little. The hazard ratios give it for a typical patient."
        )
    if asked.competing:
        notes.append(
            _TWO_MODELS if design.competing is not None else f"{_CAUSE_SPECIFIC} {NO_FINE_GRAY}"
        )
    if design.settings.switch and design.clusters is not None:
        notes.append("The Mantel–Byar test and the curves' limits do not allow for the clusters.")
    settings = asked.model_copy(update=used)
    return Result(
        settings=settings,
        tables={**tables, "left_out": design.sample.left_out},
        sentence=lambda: finding(model, tables["factor_tests"], units, level),
        notes=tuple(notes),
        warnings=(*model.warnings, *_drift(model), *_oversized_units(model, units)),
        labels=labels,
        individual=frozenset({"left_out", "switched"} & {*tables, "left_out"}),
    )


def idle(result: Result) -> Idle:
    settings = result.settings
    assert isinstance(settings, CoxSettings)
    yield from only(settings.switch, "with a switch", "landmark", "switch_at_end")
    yield from only(settings.along, "with a measurement that applies after a switch", "at")
    yield from idle_items(result)


def _drift(model: Model) -> Iterator[str]:
    if not model.design.fine_gray and (p := drift_p_value(model.fit)) < 0.05:
        yield (
            f"The effects seem to change over time ({p_phrase(p)} for proportional hazards), "
            "so a hazard ratio is only an average. The model's checks show which."
        )


def _oversized_units(model: Model, units: Units) -> Iterator[str]:
    spreads = np.ptp(model.design.x, axis=0)
    for term, spread in zip(model.design.terms, spreads, strict=True):
        if term.is_number and not term.knots and (unit := term.unit(units)) > 10 * spread:
            yield (
                f"The hazard ratio of '{term.column}' is per {format_number(unit)}, far more than "
                f"its whole range of {format_number(spread)}. Choose a smaller unit."
            )


def _named(table: Table, design: Design, name: str, setting: str) -> str:
    if name == SWITCH and design.settings.switch and name not in table.frame:
        return design.settings.switch
    columns = columns_of(table, name, setting)
    turned = "*".join(columns[::-1])
    return turned if turned in design.settings.covariates else "*".join(columns)


def _after_terms(table: Table, design: Design, asked: CoxSettings) -> tuple[int | None, int | None]:
    """The terms of `along` and `cutoff`: by default the first two after-measurements."""
    numbers = {
        term.column: j
        for j, term in enumerate(design.terms)
        if term.after and len(np.unique(design.x[design.episodes.switched, j])) > 2
    }
    chosen: dict[str, int] = {}
    for setting in ("along", "cutoff"):
        if name := getattr(asked, setting):
            if (column := find_column(table, name, setting)) not in numbers:
                raise InputError(
                    f"'{column}' is not a further measurement that applies after the switch.",
                    "Add it to the factors that apply after it, or choose another.",
                    setting=setting,
                )
            chosen[setting] = numbers.pop(column)
    rest = iter(numbers.values())
    along, cutoff = (chosen[s] if s in chosen else next(rest, None) for s in ("along", "cutoff"))
    if along is None and cutoff is not None:
        problem = "A cut-off needs two measurements that apply after the switch."
        raise InputError(problem, "Add another.", setting="after")
    return along, cutoff


def _effect_tables(
    effect: Along, cutoff: int | None, at: Floats
) -> Iterator[tuple[str, pd.DataFrame]]:
    yield "relative_risk", effect.relative_risk(at)
    yield "break_even", effect.break_even()
    yield "relative_risk_curve", effect.relative_risk(effect.grid())
    design = effect.model.design
    switched = design.episodes.switched
    points = {"value": effect.values, "event": design.episodes.data.event[switched]}
    if cutoff is not None:
        yield "cutoffs", effect.cutoffs(cutoff, at)
        yield "cutoff_curve", effect.cutoffs(cutoff, effect.grid())
        points["second"] = design.x[switched, cutoff]
    yield (
        "switched",
        pd.DataFrame({**identities(design.sample, design.episodes.row[switched]), **points}),
    )
