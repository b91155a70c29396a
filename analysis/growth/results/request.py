"""From settings to the visits of one chart, split by sex, in the units that are to be shown."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...errors import InputError
from ...intake.columns import find_column
from ...intake.left_out import Ledger, combine, describe
from ...intake.outcome import scope_of
from ...intake.selection import derive
from ...lazy_tables import LazyTables
from ...result import Result
from ...round_values import multiples, round_step
from ...table import Table
from ...wording import count_of, format_number, fraction_warnings, list_of, ordinal
from ..fitting.chart import Chart, Children, Recipe
from ..measurements.display_units import Scale, scale_of, shown_suspects
from ..measurements.guess import role_of
from ..measurements.measures import MEASURES
from ..measurements.screening import doubts
from ..measurements.sexes import plural_of
from ..measurements.visits import (
    Visits,
    as_charted,
    counted_visits,
    read_pairs,
    read_visits,
    visit_key,
)
from ..references.reference import Reference
from ..references.reference_file import find_reference
from ..references.standards import advice_on, as_used
from ..settings import ChartSettings

P = TypeVar("P")
T = TypeVar("T")

ROUGH_BELOW = 100
_MOST_SEXES = 4


@dataclass(eq=False)
class ChartRequest:
    """One request's material. Its notes and warnings grow as charts are fitted.

    Attributes:
        points: the visits that have the measurement, with it as `y` and the age or height as `x`.
        only_sex: the sex to which the charts are confined, if there is one.
    """

    table: Table
    settings: ChartSettings
    visits: Visits
    measure: str
    points: pd.DataFrame
    x: Scale
    y: Scale
    reference: Reference | None
    left_out: pd.DataFrame
    notes: list[str]
    warnings: list[str] = field(default_factory=list)
    only_sex: str = ""

    @property
    def recipe(self) -> Recipe:
        given = self.settings
        rising = self.measure in ("height", "head") and not given.may_fall and given.edition > 1
        return Recipe(given.method, given.df, given.smoothness, given.seed, rising)

    def by_sex(self) -> dict[str, pd.DataFrame]:
        """The points of each chart that the settings ask for."""
        wanted = self.settings.sexes
        if wanted == "together" or (wanted == "each" and (self.points["sex"] == "").all()):
            return {"all": self.points}
        parts = dict(list(self.points.groupby("sex", sort=True)))
        if wanted != "each" or len(parts) > _MOST_SEXES:
            self.visits.require_sexes()
        if (unknown := parts.pop("", None)) is not None:
            self.leave_out(unknown.index, "the sex is not known")
        if wanted == "each":
            return dict(sorted(parts.items(), key=lambda item: item[0] != "male"))
        if wanted not in parts:
            problem = f"No {plural_of(wanted)} have this measurement."
            raise InputError(problem, "Choose other children, or check the sex.", setting="sexes")
        self.only_sex = wanted
        return {wanted: parts[wanted]}

    def chart(self, points: pd.DataFrame, who: str) -> Chart:
        """The chart of some of the points, with what a reader must know about it."""
        given = self.settings
        key = (
            "cohort",
            visit_key(given),
            self.measure,
            given.x,
            given.y,
            points.index.to_numpy().tobytes(),
        )
        cohort = self.table.memo(key, lambda: self._cohort(points, who))
        alone = np.ones(len(points), dtype=bool)
        alone[cohort.rows] = False
        self.leave_out(points.index[alone], f"too few {who} are near in {self.x.name}")
        self._account(cohort, who)
        chart = Chart(cohort, self.recipe)
        if chart.held_level(np.array(given.percentiles)):
            self.notes.append(f"Where a curve of the {who} would fall with age, it is held level.")
        return chart

    def charts(self, parts: Mapping[str, pd.DataFrame]) -> dict[str, Chart]:
        return self.each_that_can(parts, lambda sex, points: self.chart(points, plural_of(sex)))

    def each_that_can(self, parts: Mapping[str, P], fit: Callable[[str, P], T]) -> dict[str, T]:
        """Fit each sex. One that has too few children does not hold up the other."""
        fitted, faults = {}, []
        for sex, part in parts.items():
            try:
                fitted[sex] = fit(sex, part)
            except InputError as fault:
                faults.append(fault)
        if not fitted:
            raise faults[0]
        self.warnings += [fault.problem for fault in faults]
        return fitted

    def leave_out(self, lines: pd.Index, reason: str) -> None:
        if len(lines):
            ledger = Ledger(self.table, lines)
            ledger.drop(True, reason)
            self.left_out = combine(self.left_out, ledger.frame())
            self.notes += describe(ledger.frame())

    def reference_scores(self, points: pd.DataFrame) -> Floats:
        if self.reference is None:
            return np.full(len(points), np.nan)
        x, y, sex = (points[name].to_numpy() for name in ("x", "y", "sex"))
        age = points["age"].to_numpy() if "age" in points else None
        return self.reference.score(self.measure, sex, x, y, age)

    def table_points(self, at: Iterable[float], charts: Iterable[Chart]) -> Floats:
        """`at` if any is given, and otherwise round values across the charts, as they are shown."""
        if given := list(at):
            return np.array(given, dtype=np.float64)
        ends = np.concatenate([chart.cohort.stretches.ravel() for chart in charts]) / self.x.size
        return multiples(ends.min(), ends.max(), round_step(np.ptp(ends), 26, self.x.unit))

    def result(
        self,
        tables: Mapping[str, pd.DataFrame],
        sentence: str,
        *individual: str,
        about: pd.Index | None = None,
        **labels: str,
    ) -> Result:
        """With `about`, only the suspect values on those lines get a warning."""
        suspects = shown_suspects(self.visits, self.settings)
        own = suspects["line"].isin(suspects["line"] if about is None else about)
        others = doubts(suspects[~own], self.measure)
        self.notes += [f"Among the other children, {words}" for words in others]
        used = self.points.drop(self.left_out["line"], errors="ignore")
        if self.only_sex:
            used = used[used["sex"] == self.only_sex]
        self.warnings += fraction_warnings(self.settings.percentiles)
        words = {
            "scope": scope_of(self.table, self.settings, *counted_visits(used)),
            "measure": self.measure,
            "title": MEASURES[self.measure].title,
            "reference": self.reference.name if self.reference else "",
            "data": self.table.name,
            "x": self.x.label,
            "x_unit": self.x.unit,
            "y": self.y.label,
            "y_unit": self.y.unit,
        }
        return Result(
            self.settings,
            LazyTables(
                {
                    **{name: partial(tables.__getitem__, name) for name in tables},
                    "suspects": lambda: suspects,
                    "left_out": lambda: self.left_out,
                }
            ),
            sentence,
            tuple(dict.fromkeys(self.notes)),
            tuple(
                dict.fromkeys(
                    [*self.warnings, *self.visits.warnings, *doubts(suspects[own], self.measure)]
                )
            ),
            {**words, **labels},
            frozenset({"suspects", "left_out", *individual}),
        )

    def _cohort(self, points: pd.DataFrame, who: str) -> Children:
        x, y, child = (points[name].to_numpy() for name in ("x", "y", "child"))
        if points["id"].isna().all():
            # Children without ids are numbered by their values, so the file's order cannot matter.
            child = np.argsort(np.lexsort((y, x)))
        return Children.check(self.measure, x, y, child, who, self.settings.edition)

    def _account(self, cohort: Children, who: str) -> None:
        for start, stop in zip(cohort.stretches[:-1, 1], cohort.stretches[1:, 0], strict=True):
            self.warnings.append(
                f"There are no {who} between {format_number(start / self.x.size)} and "
                f"{self.x.words(stop)}, so the curves are blank there."
            )
        used = len(cohort.x) if self.settings.method == "auto" else cohort.children
        if cohort.children < ROUGH_BELOW and used < 5 * ROUGH_BELOW:
            self.warnings.append(f"With only {cohort.children} {who}, their curves are rough.")
        asked = np.array(self.settings.percentiles)
        if blank := [ordinal(p) for p in asked[~cohort.shows(asked)]]:
            which = "percentile is" if len(blank) == 1 else "percentiles are"
            self.warnings.append(
                f"The {list_of(blank)} {which} blank: among {cohort.children:,} {who}, "
                "less than one is expected so far out."
            )


def open_request(table: Table, settings: ChartSettings) -> ChartRequest:
    visits, measure, axes = _measured(table, settings)
    chart, frame = MEASURES[measure], as_charted(visits.frame, measure)
    notes = list(visits.notes)
    reference = find_reference(table, settings)
    if reference:
        notes += reference.notes
        reference = as_used(reference, frame.dropna(subset=[chart.x, chart.y]))
        if not reference.has(measure):
            notes.append(f"{reference.name} has no chart of this measurement.")
            reference = None
        elif (measure, "all") not in reference.pieces:
            visits.require_sexes()
    points = frame.assign(x=frame[chart.x], y=frame[chart.y])
    request = ChartRequest(
        table, settings, visits, measure, points, *axes, reference, visits.left_out, notes
    )
    known = points["x"].notna() & points["y"].notna()
    if not known.any():
        problem = f"No row has both {request.x.name} and {request.y.name}."
        raise InputError(problem, "Choose another chart, or other columns.", setting="measure")
    request.leave_out(points.index[~known], f"there is no {request.y.name} to chart")
    request.points = points[known]
    request.warnings += advice_on(reference, request.points, [measure]) if reference else []
    return request


def possible_measures(given: Mapping[str, Any]) -> list[str]:
    """The charts for which these settings name the columns."""
    have = {name for name in ("age", "height", "weight", "head", "bmi") if given.get(name)}
    have |= {"age"} if given.get("from") or given.get("to") else set()
    have |= {"bmi"} if {"height", "weight"} <= have else set()
    return [name for name, chart in MEASURES.items() if {chart.x, chart.y} <= have]


def cohort_sizes(charts: Mapping[str, Chart]) -> list[str]:
    """A note for each chart, on what it rests on and how smooth it is."""
    notes = []
    for who, chart in charts.items():
        cohort, recipe = chart.cohort, chart.recipe
        visits = ""
        if len(cohort.x) > cohort.children:
            all_used = f" ({count_of(len(cohort.x), 'visit')}, each child weighing the same)"
            visits = all_used if recipe.method == "auto" else " (one random visit each)"
        chosen = recipe.method == "auto" and recipe.df is None and not recipe.smoothness
        notes.append(
            f"The curves of {cohort.children:,} {who}{visits} have {format_number(chart.df, 2)} "
            f"degrees of freedom{', chosen from the data' if chosen else ''}."
        )
    return notes


def _measured(table: Table, settings: ChartSettings) -> tuple[Visits, str, tuple[Scale, Scale]]:
    if settings.x or settings.y:
        return _by_axes(table, settings)
    possible = possible_measures(settings.to_json())
    if not possible:
        remedy = "Choose the columns of age and of height, weight or head size."
        missing = "height" if settings.age or settings.from_ else "age"
        raise InputError("There is nothing to chart yet.", remedy, setting=missing)
    measure = settings.measure or possible[0]
    chart = MEASURES[measure]
    if measure not in possible:
        problem = f"{chart.title} needs a column that is not chosen."
        raise InputError(problem, "Choose that column, or another chart.", setting="measure")
    visits = read_visits(table, settings)
    x, y = (scale_of(visits, settings, name) for name in (chart.x, chart.y))
    return visits, measure, (x, y)


def _by_axes(table: Table, settings: ChartSettings) -> tuple[Visits, str, tuple[Scale, Scale]]:
    """Read what is plainly an age and a measurement as such, and other columns as they are."""
    if not (settings.x and settings.y):
        missing = "y" if settings.x else "x"
        raise InputError("A chart needs two axes.", f"Choose {missing} too.", setting=missing)
    if settings.measure or settings.age or settings.from_ or settings.to:
        remedy = "Choose either x and y, or the age and the measurements."
        raise InputError("The axes are chosen twice.", remedy, setting="x")
    table = derive(table, settings)
    x, y = find_column(table, settings.x, "x"), find_column(table, settings.y, "y")
    roles = role_of(x), role_of(y)
    measure = next((name for name, m in MEASURES.items() if (m.x, m.y) == roles), None)
    screened = settings.suspect != "keep" or settings.decide
    needs_roles = any((screened, settings.gestation, settings.show_unit, settings.units))
    if measure:
        named = {"x": None, "y": None, "measure": measure, str(roles[0]): x, str(roles[1]): y}
        try:
            return _measured(table, _changed(settings, named))
        except InputError:
            if needs_roles or (settings.reference or "none") != "none":
                raise
    if needs_roles:
        problem = f"'{x}' and '{y}' are not plainly an age and a measurement."
        remedy = "To correct, screen or convert them, choose them as age and height or weight."
        raise InputError(problem, remedy, setting="age")
    return read_pairs(table, settings, x, y), "other", (Scale(x, "", 1), Scale(y, "", 1))


def _changed(settings: ChartSettings, values: Mapping[str, Any]) -> ChartSettings:
    return type(settings).parse({**settings.to_json(), **values})
