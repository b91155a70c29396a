"""The age, sex and height that go with each result, as far as they were known on its day."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...errors import AmbiguityError, InputError
from ...growth.measurements.sexes import read_sexes
from ...intake.columns import cautions, kind_of, labels, numbers, quoted
from ...intake.units import DAYS, guess_unit
from ...table import Table
from ...wording import list_of
from ..equations import ADULT
from ..settings import FunctionSettings
from .cohort import Grafts
from .units import centimetres, is_height

_OLDEST = 110


@dataclass(frozen=True, eq=False)
class People:
    """For each result: the age in years, 1 for female and 0 for male, and the height in cm.

    Attributes:
        ages: "adults", "children", "both", or empty if no age is known.
        sexes: how the column of sexes was read, for a result that uses it.
    """

    age: Floats
    female: Floats
    height: Floats
    ages: str
    sexes: str
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def read_people(cohort: Grafts, settings: FunctionSettings) -> People:
    age = female = height = np.full(len(cohort.traces.day), np.nan)
    notes, sexes = [], ""
    warnings: list[str] = []
    if settings.age:
        age, note = _ages(cohort, settings.age)
        age = np.where((age >= 0) & (age <= _OLDEST), age, np.nan)
        notes.append(note)
        warnings += cautions(cohort.register.source(settings.age, "age").table, [settings.age])
    adults, children = bool((age >= ADULT).any()), bool((age < ADULT).any())
    if settings.sex:
        female, sexes = _sexes(cohort, settings.sex, settings.male)
        notes += [sexes] * (adults and not settings.egfr)
    if settings.height:
        height = _heights(cohort, settings.height)
        if children and not settings.egfr:
            table = cohort.register.source(settings.height, "height").table
            warnings += cautions(table, [settings.height])
    ages = "both" if adults and children else "adults" * adults + "children" * children
    return People(age, female, height, ages, sexes, tuple(notes), tuple(warnings))


def meaning_of_sexes(table: Table, name: str, male: str | None) -> dict[str, str]:
    try:
        return read_sexes(table, name, male, None)[0]
    except AmbiguityError as unclear:
        remedy = "Choose which value means male."
        if unclear.setting != "male":
            remedy = "Keep one value for male and one for female, and leave the others blank."
            raise InputError(unclear.problem, remedy, setting="sex") from None
        raise AmbiguityError(
            unclear.problem, remedy, setting="male", choices=unclear.choices
        ) from None


def _ages(cohort: Grafts, name: str) -> tuple[Floats, str]:
    register, traces = cohort.register, cohort.traces
    source, years = register.source(name, "age"), traces.day / DAYS["years"]
    if kind_of(source.table, name) == "date":
        if cohort.clock.origin is None:
            problem = f"'{name}' holds dates of birth, but the results have no dates."
            raise InputError(problem, "Choose a column of ages.", setting="age")
        values = pd.Series(-cohort.clock.since_origin(source, name, "age") / DAYS["years"])
        note = f"Age is counted from the date of birth in '{name}'."
    else:
        unit = guess_unit(name) or "years"
        values = numbers(source.table, name, "age") * (DAYS[unit] / DAYS["years"])
        note = f"'{name}' is read as the age at the transplant, in {unit}."
    values = values.where(values.abs() <= _OLDEST)
    if values.isna().all():
        problem = f"Column '{name}' holds no possible age."
        raise InputError(problem, "Choose the ages, or the dates of birth.", setting="age")
    first, varies = register.agreed(source, values)
    counts = np.bincount(source.graft[values.notna().to_numpy() & (source.graft >= 0)])
    if source is register.results and varies.sum() > 0.2 * (counts > 1).sum():
        ages = cohort.readings(values.to_numpy())
        at_transplant = ages.earliest(ages.value - ages.day / DAYS["years"])
        latest = ages.latest(traces.graft, traces.day)
        note = f"'{name}' is read as the age at each result."
        return np.fmax(at_transplant[traces.graft] + years, latest), note
    given = first.to_numpy(np.float64)
    age, gap = given.copy(), register.replaced / DAYS["years"]
    repeated = np.flatnonzero(np.isfinite(gap[:-1]) & (given[1:] == given[:-1]))
    for graft in repeated:
        age[graft + 1] = age[graft] + gap[graft]
    if len(repeated):
        note += " Where a patient's transplants share one age, it is taken as that at the first."
    return age[cohort.places][traces.graft] + years, note


def _sexes(cohort: Grafts, name: str, male: str | None) -> tuple[Floats, str]:
    """Blank for a graft whose rows disagree."""
    source = cohort.register.source(name, "sex")
    meaning = meaning_of_sexes(source.table, name, male)
    codes = {label: float(sex == "female") for label, sex in meaning.items()}
    column = labels(source.table, name, "sex")
    female = np.array([*(codes.get(each, np.nan) for each in column.cat.categories), np.nan])
    agreed, conflict = cohort.register.agreed(source, pd.Series(female[column.cat.codes]))
    said = [
        f"{quoted(own, 'or')} is {sex}"
        for sex in ("male", "female")
        if (own := [label for label in meaning if meaning[label] == sex])
    ]
    female = agreed.mask(conflict).to_numpy(np.float64)[cohort.places][cohort.traces.graft]
    return female, f"In '{name}', {list_of(said) or 'no sex is given'}."


def _heights(cohort: Grafts, name: str) -> Floats:
    source, traces = cohort.register.source(name, "height"), cohort.traces
    if not is_height(source.table, name):
        problem = f"Column '{name}' does not hold heights in cm, metres or inches."
        raise InputError(problem, "Choose another, or put the unit in its name.", setting="height")
    values = centimetres(source.table, name)
    if source is cohort.register.results:
        return cohort.readings(values.to_numpy()).latest(traces.graft, traces.day)
    agreed, conflict = cohort.register.agreed(source, values)
    return np.asarray(agreed.mask(conflict), dtype=np.float64)[cohort.places][traces.graft]
