"""The comparisons for which a model gives hazard ratios, each as weights on its coefficients."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ...increments import per, spoken_unit
from ...intake.units import DAYS
from ...round_values import quotable
from ...wording import format_number, group_words, level_words, list_of
from ..sentences import value_text, value_texts
from .design import Design
from .terms import Term, Units, at_most_two_values, spline_basis


@dataclass(frozen=True, eq=False)
class Row:
    """One hazard ratio.

    Attributes:
        compared: "per 10 years" or "male vs female".
        held: where the factors that modify it are held, such as "age 48".
        sides: the two groups or values that it compares. A step of a measurement has none.
        unit: the size of that step.
        at: each measurement's column and a value of it at which the ratio is read.
    """

    term: Term
    compared: str
    weights: Floats
    held: str = ""
    sides: tuple[str, ...] = ()
    unit: float = 1.0
    at: tuple[tuple[str, float], ...] = ()

    @property
    def contrast(self) -> str:
        return self.compared + f", at {self.held}" * bool(self.held)

    @property
    def key(self) -> tuple[str, str]:
        """The same in every model that has this comparison."""
        return self.term.name, self.compared


def ratio_rows(design: Design, units: Units) -> list[Row]:
    """A factor that others modify is given for a patient in whom those are typical.

    Its own coefficient is for one in whom they are all 0, such as a newborn. A spline is given at
    the quartiles against the median.
    """
    rows = []
    for j, term in enumerate(design.terms):
        unit = term.unit(units)
        if term.knots:
            rows += list(_spline_rows(design, term)) if not term.bend else []
            continue
        weights = np.eye(1, len(design.terms), j)[0] * unit
        weights = typical_switch(design) if term.is_switch else at_typical(design, weights)
        compared, sides = _compared(design, term, units), _sides(design, term, unit)
        if term.shift:
            compared, sides = f"{_part(design, term, units)} × after vs before", ()
        rows.append(
            Row(term, compared, weights, _held(design, term), sides, unit, _at(design, term))
        )
    return rows


def typical_switch(design: Design) -> Floats:
    """The weights that give the log hazard ratio of switching, for a typical patient."""
    return np.array([1.0 if t.is_switch else t.typical * t.after for t in design.terms])


def at_typical(design: Design, weights: Floats) -> Floats:
    """Weights on plain terms, carried over to their products with a typical patient's values."""
    places, weights = {term.name: j for j, term in enumerate(design.terms)}, weights.copy()
    for j, term in enumerate(design.terms):
        for own, other in zip(term.parts, term.parts[::-1], strict=True):
            if own.name in places:
                weights[..., j] += weights[..., places[own.name]] * other.typical
    return weights


def spline_weights(design: Design, line: Term, values: Floats) -> Floats:
    """For each value of a spline's measurement, against the round value near its median."""
    basis = spline_basis(np.append(values, spline_middle(design, line)), line.knots)
    weights = np.zeros((len(values), len(design.terms)))
    weights[:, design.having(effect=line.effect)] = basis[:-1] - basis[-1]
    return at_typical(design, weights)


def spline_middle(design: Design, line: Term) -> float:
    return quotable(line.typical, _spread(design, line))


def _spread(design: Design, line: Term) -> float:
    """That to which values are rounded. A skewed marker's range would round its median to 0."""
    gaps = np.diff(np.quantile(design.sample.frame[line.column], [0.25, 0.5, 0.75]))
    return float((4 * gaps[gaps > 0]).min(initial=line.knots[-1] - line.knots[0]))


def held_at(design: Design, terms: Sequence[Term]) -> str:
    """'age 48 and sex = F': where these terms are held for a typical patient."""
    plain = [term for term in terms if not term.is_derived]
    places = (
        group_words(term.words(design.sample), term.reference)
        if term.reference
        else f"{term.words(design.sample)} {value_text(term.typical, 3)}"
        for term in plain
    )
    return list_of(list(dict.fromkeys(places)), most=4)


def spline_places(design: Design) -> dict[str, str]:
    """For each spline's column, where the factors that modify it are held."""
    lines = (term for term in design.terms if term.knots and not term.bend)
    return {line.column: _held(design, line) for line in lines}


def _held(design: Design, term: Term) -> str:
    places = [held_at(design, _partners(design, term))]
    if not (term.after or term.is_switch) and design.having(column=term.column, shift=True).any():
        places.append("times before the switch")
    return " and ".join(filter(None, places))


def _at(design: Design, term: Term) -> tuple[tuple[str, float], ...]:
    return tuple((each.column, each.typical) for each in _partners(design, term) if each.is_number)


def _partners(design: Design, term: Term) -> list[Term]:
    if term.is_switch:
        return [each for each in design.terms if each.after]
    pairs = [each.parts for each in design.terms if term.name in (p.name for p in each.parts)]
    return [part for pair in pairs for part in pair if part.name != term.name]


def _spline_rows(design: Design, line: Term) -> Iterator[Row]:
    middle, extent = spline_middle(design, line), _spread(design, line)
    quartiles = np.quantile(design.sample.frame[line.column], [0.25, 0.75])
    values = [v for v in dict.fromkeys(quotable(q, extent) for q in quartiles) if v != middle]
    values = values or [quotable(line.knots[-1], extent)]
    held = _held(design, line)
    for value, weights in zip(values, spline_weights(design, line, np.array(values)), strict=True):
        sides = tuple(value_texts(value, middle))
        at = (*_at(design, line), (line.column, value), (line.column, middle))
        yield Row(line, " vs ".join(sides), weights, held, sides, at=at)


def _sides(design: Design, term: Term, unit: float) -> tuple[str, ...]:
    if term.level is not None:
        return term.level, term.reference or ""
    if not term.is_number:
        return ()
    values = design.sample.frame[term.column].dropna().to_numpy()
    low, high = values.min(), values.max()
    coded = high - low == unit and at_most_two_values(values)
    return tuple(value_texts(high, low)) if coded else ()


def _part(design: Design, term: Term, units: Units) -> str:
    unit = term.unit(units)
    if _sides(design, term, unit):
        return _compared(design, term, units)
    return per(unit, spoken_unit(design.sample, term.column))


def _compared(design: Design, term: Term, units: Units) -> str:
    unit = term.unit(units)
    if term.is_switch:
        return "after vs before"
    if sides := _sides(design, term, unit):
        return " vs ".join(map(level_words, sides))
    if term.parts:
        return " × ".join(_part(design, part, units) for part in term.parts)
    named = design.sample.unit_of(term.column) or ""
    named = named.removesuffix("s") if unit == 1 and named in DAYS else named
    return f"per {format_number(unit, 6)} {named}".strip()
