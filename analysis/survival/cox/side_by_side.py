"""Several models of the same patients in one table, as a paper prints it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Bools
from ...estimators.cox_fit import CoxFit
from ...increments import per, spoken_unit
from ...wording import level_words, list_of
from ..groups import patient_codes
from .contrasts import ratio_columns
from .design import Design
from .estimates import coefficient_table, factor_of, fit_summary, terms_of
from .model import Model, refit
from .ratio_rows import Row, ratio_rows
from .settings import CoxSettings
from .terms import Units

Fits = Sequence[tuple[Design, CoxFit]]

_COLUMNS = ("hazard_ratio", "lower", "upper", "p_value")


def side_by_side(
    model: Model, settings: CoxSettings, units: Units, beside: Sequence[Sequence[str]]
) -> dict[str, pd.DataFrame]:
    """`ratios`, with the tables of the further models in it. `beside` has each one's columns."""
    design, tables = model.design, {}
    others: dict[str, Fits] = {}
    if settings.crude:
        others["crude_"] = crude = [_fitted(design, terms) for terms in _alone(design)]
        rows = pd.concat(coefficient_table(*each, units, settings.level) for each in crude)
        tables["crude"] = rows.drop_duplicates("term", ignore_index=True)
    if design.competing is not None and (settings.competing or design.fine_gray):
        other = _fitted(replace(design, fine_gray=not design.fine_gray), design.having())
        name = "cause_specific" if design.fine_gray else "fine_gray"
        others[f"{name}_"] = [other]
        tables[name] = coefficient_table(*other, units, settings.level)
    chosen = [terms_of(design, columns, "beside") for columns in beside]
    further = [_fitted(design, _with_switch(design, terms)) for terms in chosen]
    others |= {f"model_{number}_": [each] for number, each in enumerate(further, 1)}
    if further:
        names = [*(f"Model {n}" for n in range(1, len(further) + 1)), "The whole model"]
        rows = [
            {"model": name, "factors": _factors(own), **fit_summary(own, fit, settings.level)}
            for name, (own, fit) in zip(names, [*further, (design, model.fit)], strict=True)
        ]
        tables["side_by_side"] = pd.DataFrame(rows)
    if others:
        fits = {**others, "": [(design, model.fit)]}
        tables["ratios"] = _ratios(design, fits, units, settings.level)
    return tables


def _fitted(design: Design, terms: Bools) -> tuple[Design, CoxFit]:
    return design.within(terms), refit(design, terms)


def _alone(design: Design) -> Iterator[Bools]:
    """Each factor by itself. A product has no crude ratio, nor has a change at the switch."""
    for terms in design.effects().values():
        term = design.terms[int(terms.argmax())]
        if not (term.parts or term.shift):
            yield _with_switch(design, terms)


def _with_switch(design: Design, terms: Bools) -> Bools:
    """A factor that applies after the switch needs the switch."""
    needed = bool((terms & design.having(after=True)).any())
    return terms | (design.having(is_switch=True) & needed)


def _factors(design: Design) -> str:
    return list_of(list(dict.fromkeys(t.words(design.sample) for t in design.terms)), most=40)


def _ratios(design: Design, fits: Mapping[str, Fits], units: Units, level: float) -> pd.DataFrame:
    lines = list(_lines(design, ratio_rows(design, units)))
    table = pd.DataFrame([cells for _, cells in lines])
    for prefix, each in fits.items():
        found: dict[tuple[str, str], list[float]] = {}
        for own, fit in reversed(each):
            rows = ratio_rows(own, units)
            columns = ratio_columns(fit, np.array([row.weights for row in rows]), level)
            found |= {row.key: [columns[c][j] for c in _COLUMNS] for j, row in enumerate(rows)}
        blank = [np.nan] * len(_COLUMNS)
        table[[prefix + name for name in _COLUMNS]] = [
            [1.0, *blank[1:]]
            if cells["reference"] and row.key in found
            else found.get(row.key, blank)
            for row, cells in lines
        ]
    return table


def _lines(design: Design, rows: Sequence[Row]) -> Iterator[tuple[Row, dict[str, Any]]]:
    """A line for each ratio, and before a factor's first, one for its reference."""
    patient, event = patient_codes(design.sample)[design.episodes.row], design.episodes.data.event
    places = {term.name: j for j, term in enumerate(design.terms)}
    begun = set()

    def line(row: Row, level: str, among: Bools, reference: bool) -> tuple[Row, dict[str, Any]]:
        held = f", at {row.held}" if row.held and not reference else ""
        return row, {
            "factor": factor_of(row.term),
            "label": row.term.label(design.sample) + " (after)" * row.term.after,
            "level": level_words(level) + held,
            "reference": reference,
            "n": len(pd.unique(patient[among])),
            "events": int(event[among].sum()),
        }

    for row in rows:
        term = row.term
        applies = design.episodes.switched if term.after else np.ones(len(event), dtype=bool)
        sides = ("after", "before") if term.is_switch else row.sides
        if term.knots or not sides:
            stepped = term.is_number and not (term.knots or term.shift)
            unit = spoken_unit(design.sample, term.column) if stepped else None
            yield line(row, per(row.unit, unit) if stepped else row.compared, applies, False)
            continue
        if term.effect not in begun:
            lowest = (design.x[:, design.having(effect=term.effect)] == term.typical).all(axis=1)
            yield line(row, sides[1], applies & lowest, True)
            begun.add(term.effect)
        yield line(row, sides[0], applies & (design.x[:, places[term.name]] != term.typical), False)
