"""One child's visits on one chart: their scores, the velocity and the crossings."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...arrays import Bools, Floats
from ...errors import InputError
from ...wording import list_of
from ..fitting.chart import Chart
from ..measurements.ages import corrected
from ..measurements.display_units import scale_of
from ..measurements.measures import MEASURES, QUANTITIES
from ..measurements.screening import find_suspects, kept_in
from ..measurements.sexes import plural_of
from ..measurements.visits import as_charted
from ..references.standards import CDC_FROM, after_handover, as_used
from ..references.tracking import TRACKING
from ..settings import ChildSettings
from .progress import Crossing, crossings, velocities
from .request import ChartRequest, cohort_sizes

TYPED = ("age", "height", "weight", "head")

_TYPED_LINE = -1
_COLUMNS = ["line", "id", "visit_date", "age", "lived", "x", "y"]


@dataclass(frozen=True, eq=False)
class Path:
    """The child on the request's chart.

    Attributes:
        visits: in order of age, in years, cm and kg. A typed visit has no `line`.
        early: the years by which the child was born before term.
        peers: the sex of the cohort's chart, or "all".
        typed_is_suspect: whether a typed value that this chart draws on looks wrong.
    """

    request: ChartRequest
    visits: pd.DataFrame
    sex: str
    early: float
    peers: str
    chart: Chart | None
    typed_is_suspect: bool = False

    @property
    def x(self) -> Floats:
        return np.asarray(self.visits["x"], dtype=np.float64)

    @property
    def y(self) -> Floats:
        return np.asarray(self.visits["y"], dtype=np.float64)

    @cached_property
    def z(self) -> dict[str, Floats]:
        """Against the "cohort" and the "reference", of those that there are."""
        z = {"cohort": self.chart.score(self.x, self.y)} if self.chart else {}
        if self.request.reference:
            z["reference"] = self.request.reference_scores(self.visits.assign(sex=self.sex))
        return z

    @property
    def guide(self) -> Floats:
        """The scores to go by: the reference's, unless it reaches none of the visits."""
        return self.z["reference"] if self.by_reference else self.z.get("cohort", self.x * np.nan)

    @property
    def by_reference(self) -> bool:
        return "reference" in self.z and not np.isnan(self.z["reference"]).all()

    @property
    def from_due_date(self) -> Floats:
        """x with no step where the correction for prematurity ends."""
        if self.request.measure == "weight_for_height":
            return self.x
        return np.asarray(self.visits["lived"] - self.early, dtype=np.float64)

    @property
    def is_corrected(self) -> Bools:
        return np.isclose(self.x, self.from_due_date)

    @cached_property
    def sound(self) -> Bools:
        doubted = kept_in(self.request.visits.suspects, self.request.measure)["line"]
        lines = self.visits["line"]
        return np.asarray(~(lines.isin(doubted) | (lines.isna() & self.typed_is_suspect)))

    @cached_property
    def velocity(self) -> Floats:
        if self.request.measure not in TYPED:
            return np.full(len(self.visits), np.nan)
        return velocities(self.from_due_date, self.y, self.sound)

    @cached_property
    def crossings(self) -> list[Crossing]:
        if self.request.measure not in TRACKING or not self.z:
            return []
        return crossings(
            self.from_due_date,
            self._scores[0],
            self.changes,
            self.sound,
            TRACKING[self.request.measure],
        )

    def changes(self, last: int) -> Floats:
        """The change in z from each visit to this one.

        It leaves out the steps where WHO gives way to CDC, and where the correction of age ends.
        """
        z, steady, handed_over = self._scores
        age = np.where(self.is_corrected, self.from_due_date[last], self.x[last])
        then = np.where((self.x < CDC_FROM - 1e-9) & (age >= CDC_FROM - 1e-9), handed_over, z)
        return np.asarray(np.where(self.is_corrected, steady[last], z[last]) - then)

    @cached_property
    def _scores(self) -> Floats:
        """Each score; the same at the age from the due date; and its equal on CDC's chart."""
        reference, measure = self.request.reference, self.request.measure
        z = steady = handed_over = self.guide
        if reference and self.by_reference:
            steady = reference.score(measure, self.sex, self.from_due_date, self.y)
            handed_over = after_handover(reference, measure, self.sex, z)
        elif self.chart:
            steady = self.chart.score(self.from_due_date, self.y)
        scores = np.array([z, steady, handed_over])
        return np.where(np.isfinite(scores), scores, np.nan)


def follow(
    request: ChartRequest, settings: ChildSettings, own: pd.DataFrame, sex: str, cohort: bool = True
) -> Path:
    """`own` holds the child's rows. Without `cohort`, no chart is fitted."""
    measure = MEASURES[request.measure]
    early = float(own["early"].max()) if "early" in own and len(own) else 0.0
    rows, doubted = as_charted(own, request.measure), False
    visits = rows.assign(x=rows[measure.x], y=rows[measure.y]).dropna(subset=["x", "y"])
    visits = visits.reset_index()
    if is_typing(settings) and (typed := _typed_visit(request, settings, early)) is not None:
        visits = pd.concat([visits.dropna(axis=1, how="all"), typed] if len(visits) else [typed])
        if settings.edition > 1 and "age" in typed:
            doubted = _screen_typed(request, own, typed, sex, early)
    visits = visits.reindex(columns=_COLUMNS).sort_values(["lived", "x"], ignore_index=True)
    if request.reference and "age" in request.points:
        drawn = [visits["age"], request.points["age"]] if cohort else [visits["age"]]
        request.reference = as_used(request.reference, pd.DataFrame({"age": np.concatenate(drawn)}))
    peers = "all" if settings.sexes == "together" or not sex else sex
    chart = _chart(request, peers) if cohort else None
    return Path(request, visits, sex, early, peers, chart, doubted)


def is_typing(settings: ChildSettings) -> bool:
    return any(getattr(settings, f"new_{name}") is not None for name in TYPED)


def _typed_visit(
    request: ChartRequest, settings: ChildSettings, early: float
) -> pd.DataFrame | None:
    visit = {
        name: value * scale_of(request.visits, settings, name).size
        for name in TYPED
        if (value := getattr(settings, f"new_{name}")) is not None and name in request.visits.units
    }
    chart = MEASURES[request.measure]
    needed = [chart.x, *(("height", "weight") if chart.y == "bmi" else (chart.y,))]
    if missing := [QUANTITIES[name] for name in needed if name not in visit]:
        request.warnings.append(
            f"The typed visit is not drawn until it has its {list_of(missing)}."
        )
        return None
    if chart.y == "bmi":
        visit["bmi"] = visit["weight"] / (visit["height"] / 100) ** 2
    visit["lived"] = visit.get("age", np.nan)
    if "age" in visit and early > 0:
        visit["age"] = corrected(pd.Series([visit["age"]]), early, settings.correct_until)[0]
        request.notes.append("The typed age is corrected for prematurity, like the child's others.")
    return pd.DataFrame([{**visit, "x": visit[chart.x], "y": visit[chart.y]}])


def _screen_typed(
    request: ChartRequest, own: pd.DataFrame, typed: pd.DataFrame, sex: str, early: float
) -> bool:
    """Warn of its suspect values, and say whether the chart draws on one."""
    names = [name for name in (*TYPED, "lived") if name in typed]
    rows = pd.concat([own[names], typed[names].set_axis([_TYPED_LINE])][own.empty :])
    found = find_suspects(rows.assign(id=None, child=0, sex=sex, early=early), request.visits.units)
    found = found[found["line"] == _TYPED_LINE].assign(action="keep")
    request.warnings += [
        f"The typed {QUANTITIES[name]} is suspect, and is used as it stands. {detail}"
        for name, detail in zip(found["measure"], found["detail"], strict=True)
    ]
    return not kept_in(found, request.measure).empty


def _chart(request: ChartRequest, sex: str) -> Chart | None:
    points = request.points if sex == "all" else request.points[request.points["sex"] == sex]
    try:
        chart = request.chart(points, plural_of(sex))
    except InputError as fault:
        request.warnings.append(f"There are no curves of the cohort. {fault.problem}")
        return None
    request.notes += cohort_sizes({plural_of(sex): chart})
    return chart
