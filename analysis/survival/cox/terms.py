"""A model's terms: numbers, categories, splines and products."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...errors import InputError
from ...factors import indicators, with_chosen_reference
from ...intake.columns import drop_unused, find_column
from ...intake.sample import Sample
from ...table import Table
from ..groups import patient_codes
from .settings import ModelSettings
from .switch import Episodes

SWITCH = "switch"
# The step for which a measurement's hazard ratio is given, by column, where that is not 1.
Units = Mapping[str, float]

_KNOTS = (0.05, 0.35, 0.65, 0.95)
_COLLINEAR = 1e-9


@dataclass(frozen=True)
class Term:
    """One coefficient.

    Attributes:
        column: the user's column, which for the switch is that of its date, or a product's `a*b`.
        effect: shared by the terms of one categorical column, spline or product.
        level, reference: the category that it stands for, and the one it is compared with.
        typical: a number's median among those to whom it applies, or the lower of two codes.
        knots, bend: of a spline, whose term 0 is the measurement itself.
        parts: the two terms of which it is the product.
        shift: its column applies throughout too, so it is the change in that effect at the switch.
    """

    name: str
    column: str
    effect: str
    after: bool = False
    level: str | None = None
    reference: str | None = None
    typical: float = 0.0
    knots: tuple[float, ...] = ()
    bend: int = 0
    parts: tuple["Term", ...] = ()
    shift: bool = False

    @property
    def is_switch(self) -> bool:
        return self.name == SWITCH

    @property
    def is_derived(self) -> bool:
        return bool(self.bend or self.parts)

    @property
    def is_number(self) -> bool:
        return self.level is None and not (self.is_switch or self.is_derived)

    def unit(self, units: Units) -> float:
        """How many of its units a hazard ratio is for."""
        sizes = [units.get(t.column, 1.0) for t in self.parts or [self] if t.is_number]
        return float(np.prod(sizes))

    def label(self, sample: Sample) -> str:
        return " × ".join(sample.label(part.column) for part in self.parts or [self])

    def words(self, sample: Sample) -> str:
        return " × ".join(sample.words(part.column) for part in self.parts or [self])


def columns_of(table: Table, name: str, setting: str = "covariates") -> tuple[str, ...]:
    """The column with this name, or the two of a product `a*b`."""
    if name in table.frame or "*" not in name:
        return (find_column(table, name, setting),)
    parts = tuple(find_column(table, part.strip(), setting) for part in name.split("*"))
    if len(set(parts)) != 2 or len(parts) != 2:
        problem = f"'{name}' is not the product of two different columns."
        remedy = "Write an interaction as a*b. For a curve in one measurement, use a spline."
        raise InputError(problem, remedy, setting=setting)
    return parts


def at_most_two_values(numbers: Floats) -> bool:
    """Whether they are codes, such as 0 and 1, and no measurement."""
    return bool(((numbers == numbers.min()) | (numbers == numbers.max())).all())


def spline_basis(values: Floats, knots: tuple[float, ...]) -> Floats:
    """A restricted cubic spline, straight beyond its outer knots, on Harrell's (2015) scale."""
    *inner, last_but_one, last = knots
    cubes = np.maximum(np.subtract.outer(values, knots), 0) ** 3 / (last - knots[0]) ** 2
    shares = (last - np.array(inner)) / (last - last_but_one)
    bends = cubes[:, :-2] - cubes[:, [-2]] * shares + cubes[:, [-1]] * (shares - 1)
    return np.column_stack([values, bends])


def build_terms(
    sample: Sample, settings: ModelSettings, episodes: Episodes
) -> Iterator[tuple[Term, Floats]]:
    """Each term with its value in each episode."""
    if settings.switch:
        yield Term(SWITCH, settings.switch, SWITCH), episodes.switched.astype(np.float64)
    for column in settings.after:
        yield from _of_column(sample, settings, episodes, column, after=True)
    for name in settings.covariates:
        sides = [_of_column(sample, settings, episodes, c) for c in columns_of(sample.table, name)]
        if len(sides) == 2:
            for (a, x), (b, y) in product(*sides):
                typical = a.typical * b.typical
                yield Term(f"{a.name}*{b.name}", name, name, typical=typical, parts=(a, b)), x * y
        elif name in settings.spline:
            yield from _spline(*next(sides[0]), sample.frame[name].to_numpy())
        else:
            yield from sides[0]


def _of_column(
    sample: Sample, settings: ModelSettings, episodes: Episodes, column: str, after: bool = False
) -> Iterator[tuple[Term, Floats]]:
    frame = sample.frame
    shift = after and column in settings.covariates
    effect = f"{column} (after)" if shift else column
    effect = f"{effect} (column)" if effect == SWITCH else effect
    applies = episodes.switched if after else np.ones(len(episodes.row), dtype=bool)
    if frame[column].dtype != "category":
        numbers = frame[column].to_numpy()
        own = numbers[np.bincount(episodes.row[applies], minlength=len(numbers)) > 0]
        typical = float(own.min() if at_most_two_values(own) else np.median(own))
        term = Term(effect, column, effect, after, typical=typical, shift=shift)
        yield term, np.where(applies, numbers[episodes.row], 0.0)
        return
    values = drop_unused(frame[column].iloc[episodes.row].where(applies))
    reference = _reference(sample, settings, episodes, column, values.cat)
    if not (levels := indicators(values, reference)):
        raise InputError(
            f"'{column}' is '{reference}' in every row that it applies to, so its effect "
            "cannot be estimated.",
            "Take it out of the model, or check the filters.",
        )
    for level, indicator in levels.items():
        term = Term(f"{effect}={level}", column, effect, after, level, reference, shift=shift)
        yield term, indicator


def _spline(line: Term, values: Floats, of_rows: Floats) -> Iterator[tuple[Term, Floats]]:
    """The knots come from the file's rows, as the episodes hold those who switch twice."""
    knots = tuple(np.unique(np.quantile(of_rows, _KNOTS)).tolist()) if line.is_number else ()
    if len(knots) < 3 or len(np.unique(values)) <= len(knots):
        raise InputError(
            f"'{line.column}' has too few different numbers for a spline.",
            "Take it as a straight line, or as categories.",
            setting="spline",
        )
    basis = spline_basis(values, knots).T
    if np.linalg.eigvalsh(np.corrcoef(basis))[0] < _COLLINEAR:
        raise InputError(
            f"'{line.column}' is too skewed for a spline: its highest values swamp the bends.",
            "Make a new column with its logarithm, and fit the curve to that.",
            setting="spline",
        )
    typical = spline_basis(np.array([line.typical]), knots)[0]
    for bend, column in enumerate(basis):
        term = replace(line, name=line.name + "'" * bend, typical=float(typical[bend]))
        yield replace(term, knots=knots, bend=bend), column


def _reference(
    sample: Sample, settings: ModelSettings, episodes: Episodes, column: str, categories: Any
) -> str:
    """The first group, or the largest with events if the first would blur every other ratio."""
    names: list[str] = list(categories.categories)
    chosen = with_chosen_reference(sample.table, settings)
    if len(names) < 3 or column in chosen or not settings.reference_patients:
        return names[0]
    codes = categories.codes.to_numpy()
    events = np.bincount(codes[episodes.data.event & (codes >= 0)], minlength=len(names))
    patient = patient_codes(sample)[episodes.row]
    if events[0] and len(pd.unique(patient[codes == 0])) >= settings.reference_patients:
        return names[0]
    sizes = pd.Series(patient).groupby(codes).nunique().drop(-1, errors="ignore").to_numpy()
    return names[int(np.argmax(sizes * (events > 0)))]
