"""The model refitted within bands of a measurement (Crowley and Hu 1977, section 4.2)."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...arrays import Bools, Floats, Ints
from ...errors import InputError
from ...estimators.cox_fit import CoxFit
from ...intake.selection import select
from ...wording import count_of
from ..groups import bands, equal_edges, patient_codes, sided
from .contrasts import combine, ratio_columns
from .design import Design
from .estimates import chi2_table
from .model import refit
from .ratio_rows import Row, ratio_rows
from .settings import CheckSettings
from .terms import Units


@dataclass(frozen=True)
class BandFits:
    tables: dict[str, pd.DataFrame]
    edges: tuple[float, ...]
    notes: list[str]


def fit_in_bands(
    design: Design, cells: pd.Series, settings: CheckSettings, units: Units
) -> BandFits:
    """After-covariates are left out, so that the switch's ratio is its whole effect in a band."""
    column, values = str(cells.name), cells.to_numpy()
    known = np.isfinite(values)
    terms = design.having(after=False)
    if not known.any() or not terms.any():
        problem = f"There is nothing to refit within bands of '{column}'."
        raise InputError(problem, "Choose a factor, and a column that is filled.", setting="bands")
    edges = settings.edges or _default_edges(values[known])
    source = select(design.sample.table, design.settings).table
    groups = bands(column, sided(source, cells[known], edges), edges)
    codes = np.full(len(values), -1)
    codes[known] = groups.codes
    band, patient = codes[design.episodes.row], patient_codes(design.sample)
    notes = []
    if design.settings.after:
        notes.append("The fits within bands leave out the factors that apply after the switch.")
    if not known.all():
        notes.append(f"{count_of(int((~known).sum()), 'row')} with no '{column}' is in no band.")
    parts, fits = [], []
    shown = ratio_rows(design.within(terms), units)
    weights = np.zeros((len(shown), len(terms)))
    weights[:, terms] = [row.weights for row in shown]
    sizes = np.array([[row.unit] for row in shown])
    for code, name in enumerate(groups.names):
        rows = band == code
        varying = terms & (np.ptp(design.x[rows], axis=0) > 0)
        part = pd.DataFrame(
            {
                "band": name,
                "factor": [row.term.column for row in shown],
                "contrast": [row.contrast for row in shown],
                "n": len(np.unique(patient[codes == code])),
                "events": int(design.episodes.data.event[rows].sum()),
                **dict.fromkeys(
                    ["coef", "se", "hazard_ratio", "lower", "upper", "p_value"], np.nan
                ),
                "label": [row.term.label(design.sample) for row in shown],
            }
        )
        try:
            fit = refit(design, varying, rows)
        except InputError as error:
            notes.append(f"There is no fit for {groups.describe(name)}. {error.problem}")
        else:
            fits.append(fit)
            members = design.sample.frame[codes == code]
            spanned = np.array([_is_spanned(row, members) for row in shown])
            possible = spanned & ~weights[:, ~varying].any(axis=1)
            own = weights[np.ix_(possible, varying)]
            found = ratio_columns(fit, own, settings.level)
            found["coef"], found["se"] = combine(fit, own / sizes[possible])
            for key, numbers in found.items():
                part.loc[possible, key] = numbers
        parts.append(part)
    tables = {"bands": pd.concat(parts).sort_index(kind="stable").reset_index(drop=True)}
    if tables["bands"]["coef"].isna().any():
        notes.append(
            "A ratio is blank in a band where the factor is constant or has no finite fit, or "
            "whose patients do not span the values that it is for."
        )
    if 1 < len(fits) == len(groups) and design.clusters is None:
        tables |= _same_in_all(design, terms, band, fits)
    return BandFits(tables, tuple(edges), notes)


def _is_spanned(row: Row, band: pd.DataFrame) -> bool:
    return all(band[column].min() <= value <= band[column].max() for column, value in row.at)


def _default_edges(values: Floats) -> tuple[float, ...]:
    distinct = np.unique(values)
    if 1 < len(distinct) <= 4:
        return tuple(distinct[1:].tolist())
    return tuple(sorted(set(equal_edges(values, 3))))


def _same_in_all(
    design: Design, terms: Bools, band: Ints, fits: list[CoxFit]
) -> dict[str, pd.DataFrame]:
    """The likelihood-ratio test against common coefficients, with the bands as strata."""
    strata = band if design.strata is None else band + design.strata * (band.max() + 1)
    fitted = {name for fit in fits for name in fit.names}
    shared = terms & np.array([term.name in fitted for term in design.terms])
    df = sum(len(fit.names) for fit in fits) - int(shared.sum())
    if not df:
        return {}
    common = refit(replace(design, strata=strata), shared, band >= 0)
    chi2 = 2 * (sum(fit.loglik for fit in fits) - common.loglik)
    return {"band_test": chi2_table("test", [("likelihood-ratio", chi2, df)])}
