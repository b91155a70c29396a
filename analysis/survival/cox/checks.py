"""Checks of a Cox model: residuals, proportional hazards, the baseline, and fits within bands."""

from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...censored import Censored
from ...errors import InputError
from ...estimators.kaplan_meier import kaplan_meier
from ...intake.columns import find_column
from ...intake.sample import build_sample
from ...intake.selection import derive
from ...result import Result
from ...settings import Idle, only
from ...table import Table
from ..groups import patient_codes
from . import residuals
from .bands import fit_in_bands
from .estimates import chi2_table, with_labels
from .model import Model, fitted_model, identities, idle_items, units_of
from .ratio_rows import held_at
from .sentences import proportionality
from .settings import CheckSettings
from .trends import running_mean, spline_trend


def run(table: Table, asked: CheckSettings) -> Result:
    whole, model = derive(table, asked), fitted_model(table, asked)
    design, fit = model.design, model.fit
    if not fit.finite:
        name = fit.names[int(np.isinf(fit.coef).argmax())]
        problem = f"The model cannot be checked, because '{name}' has no finite hazard ratio."
        raise InputError(problem, "Merge a group that has no events, or take the factor out.")
    used: dict[str, Any] = dict(design.settings)
    numbers = [term.column for term in design.terms if term.is_number]
    against = find_column(whole, asked.against, "against") if asked.against else None
    used["against"] = against = against or next(iter(numbers), None)
    values = _optional_numbers(table, model, against).to_numpy() if against else None
    tables = _proportional_hazards(model, asked.level) if design.terms else {}
    notes = list(model.notes)
    notes += ["These checks are of the cause-specific Cox model."] * bool(asked.competing)
    if asked.bands:
        used["bands"] = column = find_column(whole, asked.bands, "bands")
        units = units_of(table, asked)
        found = fit_in_bands(design, _optional_numbers(table, model, column), asked, units)
        tables, used["edges"] = tables | found.tables, found.edges
        notes += found.notes
    tables |= _cox_snell(model, values, asked.level)
    tables["baseline"] = _baseline(model)
    labels = model.labels(asked.level)
    for name, shown in (("against", against), ("bands", used.get("bands"))):
        labels[name] = design.sample.words(shown) if shown else ""
        labels[f"{name}_axis"] = design.sample.title(shown) if shown else ""
    labels["typical"] = held_at(design, [t for t in design.terms if not (t.after or t.is_switch)])
    return Result(
        settings=asked.model_copy(update=used),
        tables={**tables, "left_out": design.sample.left_out},
        sentence=proportionality(tables.get("proportional_hazards")),
        notes=tuple(notes),
        warnings=model.warnings,
        labels=labels,
        individual=frozenset({"left_out", "residuals", "schoenfeld"} & {*tables, "left_out"}),
    )


def idle(result: Result) -> Idle:
    yield from only("bands" in result.tables, "with bands", "edges", "per")
    yield from only(result.labels["switch"], "with a switch", "switch_at_end")
    yield from idle_items(result)


def _optional_numbers(table: Table, model: Model, column: str) -> pd.Series:
    """A column that need not be in the model, for the model's rows."""
    sample = build_sample(table, model.design.settings, numbers=[column], optional=[column])
    return sample.frame[column].loc[model.design.sample.frame.index]


def _proportional_hazards(model: Model, level: float) -> dict[str, pd.DataFrame]:
    design, fit = model.design, model.fit
    effects = design.effects()
    if len(effects) > 1:
        effects["All together"] = design.having()
    chi2 = residuals.proportional_hazards_chi2(fit, list(effects.values()))
    sizes = [int(terms.sum()) for terms in effects.values()]
    likelihood = fit.likelihood
    time, rank = likelihood.sets.time[likelihood.when], residuals.event_ranks(fit)
    scaled = residuals.scaled_schoenfeld(fit)
    count = len(fit.names)
    who = identities(design.sample, np.tile(design.episodes.row[likelihood.dead], count))
    points = {
        "term": pd.Categorical(fit.names, categories=fit.names).repeat(len(time)),
        "time": np.tile(time, count),
        "rank": np.tile(rank, count),
        "scaled": scaled.T.ravel(),
    }
    tests = chi2_table("factor", list(zip(effects, chi2, sizes, strict=True)))
    return {
        "proportional_hazards": with_labels(design, tests),
        "schoenfeld": pd.DataFrame({**who, **points}),
        "schoenfeld_trend": spline_trend(fit, time, rank, scaled, level),
    }


def _cox_snell(model: Model, values: Floats | None, level: float) -> dict[str, pd.DataFrame]:
    """Each patient's cumulative hazard, summed over the time before and after any switch.

    It is a unit exponential only up to the next event, so after each the sum starts afresh.
    """
    sample = model.design.sample
    patient = patient_codes(sample)
    order = np.lexsort((sample.data.time, patient))
    starts = np.append(True, (np.diff(patient[order]) != 0) | sample.data.event[order][:-1])
    spell, first_rows = (np.cumsum(starts) - 1)[np.argsort(order)], order[starts]
    residual = np.bincount(spell[model.design.episodes.row], model.fit.point.expected)
    event = np.bincount(spell, sample.data.event) > 0
    # The median of a unit exponential stands in for the part that was not observed.
    adjusted = residual + np.log(2) * ~event
    points = {"residual": residual, "event": event, "adjusted": adjusted}
    tables = {"residuals": pd.DataFrame({**identities(sample, first_rows), **points})}
    if values is not None:
        tables["residuals"]["value"] = values[first_rows]
        tables["residual_trend"] = running_mean(values[first_rows], adjusted)
    curve = kaplan_meier(Censored.check(np.maximum(residual, 0), event), level)
    steps = curve.events > 0
    columns = {name: getattr(curve, name)[steps] for name in ("survival", "lower", "upper")}
    tables["residual_curve"] = pd.DataFrame(
        {"residual": curve.time[steps], **columns, "exponential": np.exp(-curve.time[steps])}
    )
    return tables


def _baseline(model: Model) -> pd.DataFrame:
    """The cumulative hazard with every covariate 0, and for a typical patient before any switch."""
    design, sets = model.design, model.fit.likelihood.sets
    typical = np.array([0.0 if term.after else term.typical for term in design.terms])
    stratum = np.repeat(np.arange(len(sets.bounds) - 1), np.diff(sets.bounds))
    steps = {
        "at_zero": residuals.baseline_steps(model.fit, np.zeros(len(typical))),
        "typical": residuals.baseline_steps(model.fit, typical),
    }
    table = pd.DataFrame(steps).groupby(stratum).cumsum()
    table.insert(0, "time", sets.time)
    if strata := list(design.settings.strata):
        rows = design.episodes.row[np.unique(sets.stratum, return_index=True)[1]]
        cells = design.sample.frame[strata].iloc[rows].astype(str).to_numpy()
        table.insert(0, "stratum", np.array([", ".join(row) for row in cells])[stratum])
    return table
