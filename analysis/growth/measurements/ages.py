"""Age from two dates, from the due date, and from completed years."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...arrays import Bools
from ...errors import InputError
from ...intake.columns import dates, find_column, labels, numbers, odd_cells, unread_cells
from ...intake.left_out import Ledger
from ...table import Table
from ...wording import count_of, format_number
from ..settings import VisitSettings
from .amounts import column_list, read_cells
from .guess import gestation_columns, is_corrected, unit_in
from .measures import SIZES
from .written import TERM_WEEKS, read_amount, read_gestation

_PRETERM_BELOW_WEEKS = 37
_MOST_EARLY = 20 * SIZES["weeks"]
_GESTATIONS_AGREE = 1.01 * SIZES["weeks"]

# Clinics give ages in months until the second or third birthday.
_IN_MONTHS_UNTIL = 3
# Ages to the nearest half year are whole only half the time.
_MOSTLY_WHOLE = 0.8

# From these ages on, half of the unit moves a z-score by about 0.1 or less.
_HALF_MATTERS_UNTIL = {"years": np.inf, "months": 2, "weeks": 0.5}

WHOLE_AGES = {
    unit: f"is a whole number of {unit}, and is taken as exact. If these are completed {unit}, "
    f"the children are half a {unit[:-1]} older on average and the scores are too high: "
    "say which they are."
    for unit in _HALF_MATTERS_UNTIL
}


def days_between(
    table: Table, settings: VisitSettings, ledger: Ledger
) -> tuple[pd.Series, list[str]]:
    """The age in days, and the warnings."""
    if not (settings.from_ and settings.to):
        remedy = "Choose both the date of birth and the date of the visit."
        raise InputError("Age needs two dates.", remedy, setting="to" if settings.from_ else "from")
    born, seen = dates(table, settings.from_, "from"), dates(table, settings.to, "to")
    warnings = []
    if settings.id:
        by_child = born.dt.normalize().groupby(labels(table, settings.id), observed=True)
        born = born.fillna(by_child.transform("first"))
        if count := int((by_child.nunique() > 1).sum()):
            line = (born.dt.normalize() - by_child.transform("first")).abs().idxmax()
            warnings.append(
                f"The date of birth of {count_of(count, 'child', 'children')} differs between "
                f"visits, most on line {line}. Check the dates and the id column."
            )
    for name, days in ((settings.from_, born), (settings.to, seen)):
        # The cell is not listed, as a mistyped date can still tell who the child is.
        name = find_column(table, name)
        odd = days.index.isin(odd_cells(table, name).index)
        ledger.drop(days.isna() & odd, f"'{name}' is not a date")
        ledger.drop(days.isna(), f"'{name}' is missing")
    return (seen.dt.normalize() - born.dt.normalize()) / pd.Timedelta(days=1), warnings


def from_whole_ages(
    age: pd.Series, table: Table, columns: list[str], unit: str, said: str | None, kept: ArrayLike
) -> tuple[pd.Series, list[str], list[str]]:
    """The ages, with half a unit more if they are `said` to be completed; notes; and warnings."""
    if not columns:
        return age, [], []
    own = age[kept]
    whole, last = bool(_is_whole(own / SIZES[unit]).all()), own[~_is_whole(own)].max()
    older = age > max(last, 1)
    may_be_years = len(columns) == 1 and unit_in(columns[0]) in ("years", None)
    if may_be_years and last < _IN_MONTHS_UNTIL and own[older].nunique() >= 3:
        if said == "completed":
            note = "The ages after infancy are completed years, so half a year is added to each."
            return age + older / 2, [note], []
        return age, [], [] if said else [f"After infancy, every age {WHOLE_AGES['years']}"]
    if may_be_years and unit == "years" and not whole and _mostly_whole(own):
        if said == "completed":
            infancy = own[~_is_whole(own) & (own < _IN_MONTHS_UNTIL)].max()
            rounded = _is_whole(age) & ~(age <= np.maximum(infancy, 1))
            note = "The whole ages after infancy are completed years, so each gains half a year."
            return age + rounded / 2, [note], []
        return age, [], [] if said else [f"Nearly every age {WHOLE_AGES['years']}"]
    if len(columns) == 2:
        unit, whole = "months", bool(_is_whole(own / SIZES["months"]).all())
    if said != "completed":
        matters = own.max() > 0 and own.min() < _HALF_MATTERS_UNTIL.get(unit, -np.inf)
        asked = whole and not said and (matters or unit == "years")
        return age, [], [f"Every age {WHOLE_AGES[unit]}"] if asked else []
    if not whole and len(columns) == 1:
        problem = "The ages are not whole numbers, so they are not completed years or months."
        raise InputError(problem, "Take them as exact.", setting="ages_are")
    return _with_half(age, read_cells(table, columns[0], _is_birth)[0] == 1, unit, kept)


def _with_half(
    age: pd.Series, born: pd.Series, unit: str, kept: ArrayLike
) -> tuple[pd.Series, list[str], list[str]]:
    """An age of 0 may be birth or any time in the first unit, and a file often holds both."""
    half, but = f"half a {unit[:-1]}", " but birth" if born[kept].any() else ""
    notes, warnings = [f"The ages are completed {unit}, so {half} is added to each{but}."], []
    if unit in _HALF_MATTERS_UNTIL and (count := int(((age == 0) & ~born)[kept].sum())):
        warnings.append(
            f"In {count_of(count, 'row')}, an age of 0 is taken as {half}. A measurement at birth "
            "then scores too low: write 'birth' for its age, in a single column of ages."
        )
    return age + ~born * SIZES[unit] / 2, notes, warnings


def _is_birth(text: str) -> bool:
    return read_amount(text, "age")[:2] == (0, "days")


def _is_whole(values: pd.Series) -> Bools:
    return np.asarray(np.isclose(values, values.round()))


def _mostly_whole(age: pd.Series) -> bool:
    """After infancy. A few ages such as 4.5 do not make the others exact."""
    older = age[age >= _IN_MONTHS_UNTIL]
    whole = older[_is_whole(older)]
    return bool(whole.nunique() >= 3 and len(whole) >= _MOSTLY_WHOLE * len(older))


def corrected(age: pd.Series, early: pd.Series | float, until: float) -> pd.Series:
    """Age from the due date, until that reaches `until`, and from birth after it."""
    return (age - early).where(age - early < until, age)


def correct_ages(
    frame: pd.DataFrame, table: Table, settings: VisitSettings, ledger: Ledger
) -> tuple[list[str], list[str]]:
    """Correct `frame`'s ages in place, and give the notes and the warnings.

    A visit that may need correcting is left out if the child's gestation cannot be read.
    """
    columns, until = (
        column_list(table, settings.gestation or "", "gestation"),
        settings.correct_until,
    )
    weeks, unread = _weeks(table, columns)
    weeks = weeks.fillna(weeks.groupby(frame["child"]).transform("first"))
    doubted = weeks.isna() & frame["child"].isin(frame["child"][unread.index])
    lost = doubted & (frame["age"] < until + _MOST_EARLY) & ledger.kept
    reason = f"'{columns[0]}' cannot be read as a gestation of 20 to 45 weeks"
    ledger.drop(lost, reason, unread.reindex(frame.index, fill_value=""))
    early = (TERM_WEEKS - weeks).where(weeks < _PRETERM_BELOW_WEEKS, 0) * SIZES["weeks"]
    frame["early"], frame["age"] = early, corrected(frame["age"], early, until)
    early_born, blank = (
        frame["child"][rows & ledger.kept].nunique()
        for rows in (early > 0, weeks.isna() & ~doubted)
    )
    notes = [
        f"For {count_of(early_born, 'child', 'children')} born before {_PRETERM_BELOW_WEEKS} "
        f"weeks, age is counted from the due date until it reaches {format_number(until)} years."
        if early_born
        else f"No child is known to be born before {_PRETERM_BELOW_WEEKS} weeks, so no age is "
        "corrected."
    ]
    if blank:
        who = count_of(
            blank, "child has no gestation, and counts", "children have no gestation, and count"
        )
        notes.append(f"{who} as born at term.")
    warnings = []
    if early_born and (twice := list(filter(is_corrected, settings.age))):
        warnings.append(
            f"If '{twice[0]}' is corrected for prematurity already, it is now corrected twice and "
            "the scores are too high. Choose the age since birth, or no gestation."
        )
    by_child = early[ledger.kept].groupby(frame["child"])
    if (varies := by_child.transform("max") - by_child.transform("min") > _GESTATIONS_AGREE).any():
        who = count_of(frame["child"][varies.index[varies]].nunique(), "child", "children")
        warnings.append(
            f"The gestation of {who} differs between visits, first on line {varies.idxmax()}, and "
            f"each visit is corrected by its own. Check that '{columns[0]}' is that at birth."
        )
    if lost.any():
        rows = count_of(int(lost.sum()), "visit is", "visits are")
        warnings.append(f"{rows} left out because {reason}. The first is on line {lost.idxmax()}.")
    if len(columns) == 1 and len(pair := gestation_columns(table)) == 2 and pair[0] == columns[0]:
        warnings.append(f"The days in '{pair[1]}' are not used. Choose both columns as gestation.")
    return notes, warnings


def _weeks(table: Table, columns: list[str]) -> tuple[pd.Series, pd.Series]:
    """The gestation, and the text of the cells that give none."""
    weeks, unread = read_cells(table, columns[0], read_gestation)
    if len(unread) > weeks.count() or len(columns) > 2:
        problem = f"'{columns[0]}' does not hold a gestation of 20 to 45 weeks."
        remedy = "Choose another column, or two for weeks and days, or none."
        raise InputError(problem, remedy, setting="gestation")
    if len(columns) == 2:
        days = numbers(table, columns[1], "gestation")
        odd = days.notna() & ~days.between(0, 6)
        if odd.sum() > days.count() / 2:
            problem = f"'{columns[1]}' does not hold the 0 to 6 days beyond the weeks."
            raise InputError(problem, "Choose the weeks, then the days.", setting="gestation")
        faulty = pd.concat([days[odd].map("{:g}".format), unread_cells(table, columns[1])])
        weeks = (weeks + days.fillna(0) / 7).mask(np.isin(weeks.index, faulty.index))
        unread = unread.combine_first(faulty.astype(object)) if len(faulty) else unread
    return weeks, unread
