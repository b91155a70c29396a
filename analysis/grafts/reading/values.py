"""A column of results in µmol/L, whatever unit each of its rows is in."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...arrays import Bools, Floats
from ...errors import InputError
from ...intake.cells.numerals import typed_number
from ...intake.columns import bounds, column_names, labels, numbers, unit_of, unread_cells
from ...intake.vocabulary import means, parse
from ...table import Table
from ...wording import count_of
from .units import HIGHEST, LOWEST, MICROMOLES, UNIT_NAMES, Unit, micromoles_in, settle_unit

# In mL/min/1.73 m². Above it an eGFR is a slip or a code.
HIGHEST_EGFR = 300.0
# In µmol/L. The results in one unit are of urine if their median is above it.
_HIGHEST_MEDIAN = 2000.0
_UNIT_WORDS = {"unit", "units", "uom", "valueuom", "einheit", "unite", "unidad", "eenheid"}


@dataclass(frozen=True, eq=False)
class Values:
    """One column's results, a row of the table each.

    Attributes:
        cells: the numbers as they were written.
        factor: the µmol/L in the row's own unit, and blank where it states none.
        foreign: the row's unit is not one of serum creatinine.
        sources: where the rows' units were found, in words.
    """

    cells: pd.Series
    factor: Floats
    foreign: Bools
    sources: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def micromoles(self, unit: Unit) -> Floats:
        factor = np.where(np.isnan(self.factor), MICROMOLES[unit], self.factor)
        return np.asarray(self.cells.to_numpy() * factor)


def read_values(table: Table, name: str, setting: str) -> Values:
    cells = numbers(table, name, setting)
    values = Values(cells, np.full(len(cells), np.nan), np.zeros(len(cells), dtype=bool))
    values = _with_typed_units(table, _with_siblings(table, _with_unit_column(table, values)))
    return _without_urine(values)


def common_unit(columns: list[Values], stated: Unit | None) -> tuple[Unit, bool]:
    """The unit in which results are shown, and whether the rows themselves state it."""
    cells = np.concatenate([each.cells.to_numpy()[~each.foreign] for each in columns])
    factor = np.concatenate([each.factor[~each.foreign] for each in columns])[cells > 0]
    bare = np.isnan(factor)
    if 2 * bare.sum() >= len(bare):
        return settle_unit(cells[cells > 0][bare], stated), False
    commonest = max(MICROMOLES, key=lambda unit: int((factor == MICROMOLES[unit]).sum()))
    return stated or commonest, True


def unit_notes(columns: list[Values], unit: Unit) -> list[str]:
    notes = []
    for each in columns:
        other = (each.cells.notna() & (np.abs(each.factor - MICROMOLES[unit]) > 0)).sum()
        if other:
            results = count_of(int(other), "result is", "results are")
            notes.append(
                f"{results} converted to {UNIT_NAMES[unit]}, by {' and '.join(each.sources)}."
            )
    return notes


def read_egfr(table: Table, name: str) -> pd.Series:
    """The laboratory's own, in mL/min/1.73 m²."""
    cells = numbers(table, name, "egfr")
    median = cells[cells > 0].median()
    if not 5 <= median <= 150 or means(name, "creatinine") > means(name, "egfr", "not serum"):
        raise InputError(
            f"Column '{cells.name}' does not look like eGFR in mL/min/1.73 m².",
            "Choose the column of eGFR, and multiply it by 60 if it is in mL/s.",
            setting="egfr",
        )
    return cells


def exact_egfr(table: Table, name: str) -> Floats:
    """Blank where it is impossible, or only a limit such as ">60"."""
    cells = read_egfr(table, name)
    exact = (cells > 0) & (cells <= HIGHEST_EGFR) & (bounds(table, name) == 0)
    return np.asarray(cells.where(exact))


def _with_unit_column(table: Table, values: Values) -> Values:
    """A column called "unit" may be another test's, so the values must bear it out."""
    cells = values.cells.to_numpy()
    names = [name for name in column_names(table, ("text",)) if _names_the_unit(name)]
    for name in sorted(names, key=lambda name: not means(name, "creatinine")):
        units = labels(table, name)
        codes = units.cat.codes.to_numpy()
        factor = np.array([*map(micromoles_in, units.cat.categories), np.nan])[codes]
        known = np.isfinite(factor * cells)
        mostly = 2 * known.sum() > ((codes >= 0) & np.isfinite(cells)).sum()
        if mostly and LOWEST <= np.median((factor * cells)[known]) <= HIGHEST:
            foreign = (codes >= 0) & np.isnan(factor)
            return Values(values.cells, factor, foreign, (f"the units in '{name}'",))
        medians = pd.Series((factor * cells)[known]).groupby(codes[known]).median()
        if medians.between(LOWEST, HIGHEST).any():
            raise InputError(
                f"By the units in '{name}', '{values.cells.name}' mixes creatinine with the "
                "results of other tests.",
                "Filter the rows to creatinine.",
                setting="creatinine",
            )
        if mostly:
            doubt = f"The units in '{name}' do not fit '{values.cells.name}', and are not used."
            values = replace(values, warnings=(doubt,))
    return values


def _without_urine(values: Values) -> Values:
    """Urine's creatinine often shares the test's name, and its lowest results pass for serum's."""
    micromoles = pd.Series(values.cells.to_numpy() * values.factor)
    urine = (micromoles.groupby(values.factor).transform("median") > _HIGHEST_MEDIAN).to_numpy()
    if not (count := int(micromoles[urine].count())):
        return values
    doubt = (
        f"In '{values.cells.name}', {count_of(count, 'result is', 'results are')} left out for a "
        "unit in which the values are too high for serum. They may be of urine, or mislabelled."
    )
    return replace(
        values,
        factor=np.where(urine, np.nan, values.factor),
        foreign=values.foreign | urine,
        warnings=(*values.warnings, doubt),
    )


def _names_the_unit(name: str) -> bool:
    rest = [word for word in parse(name) if word.text not in _UNIT_WORDS]
    own = all(
        word.concepts & {"creatinine", "sample", "filler"}
        or word.text in ("s", "p", "serum", "value", "measure", "measurement")
        for word in rest
    )
    return own and len(rest) < len(parse(name))


def _with_siblings(table: Table, values: Values) -> Values:
    """A test in two units reaches us from a long export as "Test (unit)" and "Test (other)"."""
    name = str(values.cells.name)
    stem = name.rpartition(" (")[0]
    if not stem or np.isnan(own := _unit_in_brackets(name)):
        return values
    cells, factor = values.cells.copy(), np.where(values.cells.notna(), own, np.nan)
    used = []
    for other in column_names(table, ("number",)):
        unit = _unit_in_brackets(other)
        if other == name or other.rpartition(" (")[0] != stem:
            continue
        if unit * numbers(table, other).median() <= _HIGHEST_MEDIAN or other.endswith("(no unit)"):
            rows = (cells.isna() & numbers(table, other).notna()).to_numpy()
            cells[rows], factor[rows] = numbers(table, other)[rows], unit
            used += [f"the name of '{other}'"] if rows.any() else []
    return replace(values, cells=cells, factor=factor, sources=tuple(used)) if used else values


def _unit_in_brackets(name: str) -> float:
    return micromoles_in(name.rpartition(" (")[2].removesuffix(")"))


def _with_typed_units(table: Table, values: Values) -> Values:
    """The reader keeps the cells in a column's usual unit, and sets "1.4 mg/dL" aside."""
    name = str(values.cells.name)
    if (odd := unread_cells(table, name)).empty:
        return values
    parts = odd.str.extract(r"^([0-9][0-9.,]*) ?(\S+/[^\s*!]+)[^0-9]*$").dropna()
    factors = parts[1].map(micromoles_in).dropna()
    if factors.empty:
        return values
    cells, factor = values.cells.copy(), values.factor.copy()
    if np.isfinite(usual := micromoles_in(unit_of(table, name) or "")):
        # A heading can state a unit that its numbers are not in.
        fits = LOWEST <= usual * cells.median() <= HIGHEST
        factor[np.isnan(factor) & cells.notna().to_numpy() & fits] = usual
    cells.loc[factors.index] = parts[0][factors.index].map(typed_number).astype(np.float64)
    factor[cells.index.get_indexer(factors.index)] = factors
    sources = (*values.sources, "the unit after each number")
    return replace(values, cells=cells, factor=factor, sources=sources)
