"""A table's visits in years, cm and kg, with the account of how they were read."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from ...errors import AmbiguityError, InputError
from ...intake.columns import cautions, dates, find_column, labels, notes_on, numbers
from ...intake.left_out import Ledger, combine, describe
from ...intake.patients import look_alike_ids
from ...intake.selection import derive, select
from ...table import Table
from ...wording import count_of, list_of
from ..references.standards import stands_at
from ..settings import VisitSettings
from .ages import correct_ages, days_between, from_whole_ages
from .amounts import Amounts, column_list, first_filled, read_amounts, remainders_as_decimals
from .measures import QUANTITIES, SIZES, UNIT_NAMES, UNITS
from .screening import changes_made, decided, find_suspects
from .sexes import read_sexes
from .sizes import SUSPECT, measured_sizes, to_usual_position
from .usual_sizes import kilograms_unless_sure, settle_units


@dataclass(frozen=True, eq=False)
class Visits:
    """The rows in use. They are shared between requests, so nothing may change them.

    Attributes:
        frame: by line, `row` (from 1), `id`, `child` (a number), `sex`, and those of `visit_date`,
            `age`, `lived` (the age before any correction), `early` (the years born before term),
            `height`, `weight`, `head` and `bmi` that the file has. Sex is "male", "female", "" if
            unknown, or else the file's own code.
        units: the file's unit for each of these.
        sex_question: what to ask if the codes for sex must be understood.
        gaps: for each measurement, by line, why a cell that was filled is not used.
        unused: the rows that meet the filters but cannot be used: `row`, `id`, `sex` and `reason`.
    """

    frame: pd.DataFrame
    units: Mapping[str, str]
    suspects: pd.DataFrame
    left_out: pd.DataFrame
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    sex_question: AmbiguityError | None = None
    gaps: Mapping[str, pd.Series] = field(default_factory=dict)
    unused: pd.DataFrame = field(default_factory=pd.DataFrame)

    def require_sexes(self) -> None:
        if asked := self.sex_question:
            setting = asked.setting or "male"
            raise AmbiguityError(
                asked.problem, asked.remedy, setting=setting, choices=asked.choices
            )


def counted_visits(frame: pd.DataFrame) -> list[str]:
    """Without ids, it is not known how many children the visits are of."""
    children = count_of(frame["child"].nunique(), "child", "children")
    return [*[children] * bool(frame["id"].notna().any()), count_of(len(frame), "visit")]


def as_charted(frame: pd.DataFrame, measure: str) -> pd.DataFrame:
    """A weight is held against the same day's height, even if that is in another row."""
    joined = measure == "weight_for_height" and "height_that_day" in frame
    return frame.assign(height=frame["height_that_day"]) if joined else frame


def visit_key(settings: VisitSettings) -> tuple[object, ...]:
    own = (getattr(settings, name) for name in VisitSettings.model_fields)
    return (*own, _stands_at(settings))


def _stands_at(settings: VisitSettings) -> float | None:
    """The age from which children are measured standing, if the file says how each one was."""
    told = settings.position or len(settings.height) > 1
    return stands_at(getattr(settings, "reference", None)) if told else None


def read_visits(table: Table, settings: VisitSettings) -> Visits:
    return table.memo(("visits", visit_key(settings)), lambda: _read(table, settings))


def read_pairs(table: Table, settings: VisitSettings, x: str, y: str) -> Visits:
    """Any two columns as they stand, named `x` and `y`."""
    visits, chosen = _children(table, settings)
    ledger, frame = Ledger(chosen), visits.frame
    for role, name in (("x", x), ("y", y)):
        frame[role] = numbers(chosen, name, role)
        ledger.require(find_column(chosen, name), frame[role])
    if (frame["y"] < 0).any():
        problem = f"'{y}' has negative values, which no measurement of size can have."
        raise InputError(problem, "Choose another column, or filter those rows out.", setting="y")
    ledger.drop(frame["y"] == 0, f"'{y}' is zero")
    warnings = (*visits.warnings, *cautions(chosen, (x, y)))
    notes = (*visits.notes, *notes_on(chosen, (x, y)))
    visits = replace(visits, units={"x": "", "y": ""}, notes=notes, warnings=warnings)
    return _without(visits, ledger)


def _read(table: Table, settings: VisitSettings) -> Visits:
    visits, chosen = _children(table, settings)
    frame, notes, ledger = visits.frame, list(visits.notes), Ledger(chosen)
    columns = {
        name: column_list(chosen, getattr(settings, name), name)
        for name in ("age", "height", "weight", "head", "bmi")
        if getattr(settings, name)
    }
    if not set(columns) - {"age"}:
        remedy = "Choose the column of height, weight or head size."
        raise InputError("No measurement is chosen.", remedy, setting="height")
    read = {
        name: read_amounts(chosen, own, name, getattr(settings, f"{name}_unit", None))
        for name, own in columns.items()
    }
    used = [column for own in columns.values() for column in own]
    of_dates: list[str] = []
    if "age" not in read and (settings.from_ or settings.to):
        days, of_dates = days_between(chosen, settings, ledger)
        read["age"] = [Amounts("", days, "days", days * np.nan, days[:0])]
        frame["visit_date"] = dates(chosen, settings.to or "", "to").dt.normalize()
        used += [day for day in (settings.from_, settings.to) if day]
    _require_amounts(read, ledger)
    notes += notes_on(chosen, used)
    warnings = [*visits.warnings, *cautions(chosen, used), *of_dates]
    _require_rows(ledger)

    units, doubts, judged = _units(read, ledger)
    sizes = measured_sizes(chosen, read, units)
    frame = frame.assign(**sizes.values)
    notes += [*sizes.notes, *judged]
    warnings += [*doubts, *sizes.warnings, *remainders_as_decimals(read, units)]
    gaps = dict(sizes.gaps)
    if "age" in read:
        age, unit = read["age"][0], units["age"]
        frame["age"], told, warned = from_whole_ages(
            age.in_base(unit), chosen, columns.get("age", []), unit, settings.ages_are, ledger.kept
        )
        notes, warnings = notes + told, warnings + warned
        frame["lived"] = frame["age"]
        if settings.gestation:
            told, warned = correct_ages(frame, chosen, settings, ledger)
            notes, warnings = notes + told, warnings + warned
    if "height" in frame and (stands := _stands_at(settings)):
        told, warned = to_usual_position(
            frame, gaps, chosen, settings.position, sizes.lying, stands
        )
        notes, warnings = notes + told, warnings + warned
    visits = replace(visits, frame=frame, notes=tuple(notes), warnings=tuple(warnings), gaps=gaps)
    visits = _without(replace(visits, units={**units, "bmi": "kg/m²"}), ledger)
    return _screened(visits, settings)


def _require_amounts(read: Mapping[str, list[Amounts]], ledger: Ledger) -> None:
    for age in read.get("age", ()):
        if len(age.unread):
            cells = age.unread.reindex(age.bare.index)
            ledger.drop(cells.notna(), f"'{age.column}' is not a number", cells)
        ledger.drop(age.bare.isna() & age.sized.isna(), f"'{age.column}' is missing")
        ledger.drop(age.bare < 0, "the age is negative")
    measured = [each for name, own in read.items() if name != "age" for each in own]
    empty = ~np.any([each.filled for each in measured], axis=0)
    for each in measured:
        if len(each.unread):
            cells = each.unread.reindex(each.bare.index)
            ledger.drop(empty & cells.notna(), f"'{each.column}' cannot be read", cells)
    ledger.drop(empty, "nothing is measured")


def _units(
    read: Mapping[str, list[Amounts]], ledger: Ledger
) -> tuple[dict[str, str], list[str], list[str]]:
    """Each quantity's unit, with the warnings and the notes on those that had to be judged."""
    values, stated = {}, {}
    for name in (name for name in UNITS if name in read):
        if unnamed := [each.bare for each in read[name] if not each.unit]:
            amounts = first_filled(unnamed)
        else:
            stated[name] = unit = max(read[name], key=lambda each: each.filled.sum()).unit or ""
            amounts = first_filled([each.in_base(unit) for each in read[name]]) / SIZES[unit]
        values[name] = amounts.where((amounts > 0) | (name == "age")).to_numpy()[ledger.kept]
    units = settle_units(values, stated) if values else {}
    heavy = kilograms_unless_sure(values, stated, units)
    guessed = [f"{QUANTITIES[n]} in {UNIT_NAMES[u]}" for n, u in units.items() if n not in stated]
    notes = [f"Judging by the values, the file gives {list_of(guessed)}."] if guessed else []
    return units, heavy, notes


def _screened(visits: Visits, settings: VisitSettings) -> Visits:
    frame, notes, gaps = visits.frame.copy(), list(visits.notes), dict(visits.gaps)
    if settings.suspect != "keep" and "age" not in frame:
        notes.append("With no age, no value is checked for being suspect.")
    found = find_suspects(frame, visits.units, courses=settings.edition > 1)
    suspects = decided(found, settings.suspect, settings.decide)
    for name, rows in suspects[suspects["action"] != "keep"].groupby("measure"):
        converted = rows["converted"].where(rows["action"] == "convert")
        frame.loc[rows["line"].to_numpy(), name] = converted.to_numpy()
        dropped = pd.Series(SUSPECT, rows["line"][converted.isna()], dtype=object)
        gaps[name] = pd.concat([gaps[name], dropped])
    if "bmi" not in frame and "height" in frame and "weight" in frame:
        height = frame["height"]
        if "visit_date" in frame and settings.edition > 1 and height.isna().any():
            # An export that keeps the time of day gives the two measurements a row each.
            frame["height_that_day"] = height = height.fillna(
                height.groupby([frame["child"], frame["age"]]).transform("first")
            )
        frame["bmi"] = frame["weight"] / (height / 100) ** 2
    notes += changes_made(suspects, settings.decide)
    return replace(visits, frame=frame, suspects=suspects, notes=tuple(notes), gaps=gaps)


def _children(table: Table, settings: VisitSettings) -> tuple[Visits, Table]:
    """Who each row that meets the filters is, and those rows."""
    selection = select(table, settings)
    chosen, lines = selection.table, selection.frame.index
    notes, question = list(selection.notes), None
    warnings: list[str] = []
    frame = pd.DataFrame({"row": table.frame.index.get_indexer(lines) + 1}, index=lines)
    frame["id"], frame["child"] = None, -1
    if settings.id:
        ids = labels(chosen, settings.id, "id")
        frame["id"], frame["child"] = ids.astype(object), ids.cat.codes.astype(np.int64)
        warnings += look_alike_ids(ids)
        if count := int(ids.isna().sum()):
            notes.append(
                f"With no id, {count_of(count, 'row counts', 'rows count')} as one child each."
            )
    nameless = frame["child"] < 0
    frame.loc[nameless, "child"] = frame["child"].max() + 1 + np.arange(nameless.sum())
    frame["sex"] = settings.sex_of_all or ""
    if settings.sex:
        sexes = labels(chosen, settings.sex, "sex").astype(object)
        try:
            # A filter must not hide the codes that give the others their meaning.
            whole = derive(table, settings)
            meaning, note = read_sexes(whole, settings.sex, settings.male, settings.female)
            sexes = sexes.map(meaning).astype(object)
            notes.append(note)
        except AmbiguityError as asked:
            question = asked
        frame["sex"] = sexes
        if settings.id:
            by_child = sexes.groupby(frame["child"])
            unsure = by_child.transform("nunique") > 1
            frame["sex"] = sexes.where(sexes.notna() | unsure, by_child.transform("first"))
            if count := frame["child"][unsure].nunique():
                who = count_of(count, "child", "children")
                warnings.append(f"The sex of {who} differs between visits. Check the id column.")
        frame["sex"] = frame["sex"].where(frame["sex"].notna(), "")
    none = decided(find_suspects(frame, {}), "keep", ())
    left_out = selection.left_out
    return Visits(frame, {}, none, left_out, tuple(notes), tuple(warnings), question), chosen


def _require_rows(ledger: Ledger) -> None:
    if not ledger.kept.any():
        problem = " ".join(["No row can be used.", *describe(ledger.frame())])
        raise InputError(problem, "Check the columns that are chosen.")


def _without(visits: Visits, ledger: Ledger) -> Visits:
    _require_rows(ledger)
    if ledger.kept.all():
        return visits
    dropped = ledger.frame()
    return replace(
        visits,
        frame=visits.frame[ledger.kept],
        left_out=combine(visits.left_out, dropped),
        notes=(*visits.notes, *describe(dropped)),
        unused=visits.frame[["row", "id", "sex"]].join(
            dropped.set_index("line")["reason"], how="inner"
        ),
    )
