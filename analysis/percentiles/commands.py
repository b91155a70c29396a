"""`centilia percentiles`."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..catalogue import Analysis
from ..intake.reader import table_from_frame
from ..intake.sample import Sample
from ..result import Result
from ..table import Table
from .curves import FEW_EVENTS, curves_of
from .fits import groups_drawn
from .focus import focus_tables, weight_near
from .prepared import Prepared, filled, prepare, sample_of
from .sentences import methods_paragraph, readout_sentence, rounded
from .settings import CurveSettings
from .shapes import SHAPES, example_name


def run(table: Table, settings: CurveSettings) -> Result:
    prepared = prepare(table, settings)
    focus = starting_focus(prepared) if settings.focus is None else settings.focus
    settings = filled(settings, prepared).model_copy(update={"focus": focus})
    result, fits = curves_of(prepared, settings)
    sample = sample_of(table, settings)
    tables = {
        **result.tables,
        **focus_tables(prepared, fits, settings, focus),
        "nearby": _nearby(prepared, settings, focus),
        **_truth(table, sample, result, settings),
        "patients": prepared.memo("patients", lambda: _patients(prepared, sample)),
    }
    sentence = readout_sentence(tables["readout"], settings, prepared.labels)
    if tables["nearby"]["thin"].any():
        sentence += " Few events lie near that value, so this is uncertain."
    return replace(result, tables=tables, sentence=sentence, individual=frozenset({"patients"}))


def starting_focus(prepared: Prepared) -> float:
    """A round value near the middle patient's."""

    def middle() -> float:
        lower, median, upper = map(float, np.percentile(prepared.cohort.z, [10, 50, 90]))
        low, high = prepared.cohort.extent
        return min(max(rounded(median, upper - lower or high - low), low), high)

    return prepared.memo("focus", middle)


def _nearby(prepared: Prepared, settings: CurveSettings, focus: float) -> pd.DataFrame:
    rows = []
    for group, cohort in groups_drawn(prepared, settings).items():
        patients, events = weight_near(cohort, focus, settings.h1 or prepared.h1)
        rows.append((group, patients, events, events < FEW_EVENTS))
    return pd.DataFrame(rows, columns=["group", "patients", "events", "thin"])


def _patients(prepared: Prepared, sample: Sample) -> pd.DataFrame:
    cohort = prepared.cohort
    back = np.argsort(cohort.rows)
    columns = {
        "line": sample.lines,
        **({} if sample.ids is None else {"id": sample.ids}),
        "covariate": cohort.z[back],
        "time": cohort.time[back],
        "event": cohort.event[back],
    }
    if prepared.groups:
        columns["group"] = pd.Categorical.from_codes(prepared.group[back], prepared.groups)
    return pd.DataFrame(columns)


def _truth(
    table: Table, sample: Sample, result: Result, settings: CurveSettings
) -> dict[str, pd.DataFrame]:
    """A simulated example's true curves, while it is analysed as it was drawn."""
    shape = {example_name(name): SHAPES[name] for name in SHAPES}.get(
        table.details.get("example", "")
    )
    roles = (settings.time, settings.event, settings.covariate, settings.where)
    if shape is None or roles != (("time",), "event", "z", ()):
        return {}
    if not np.array_equal(sample.data.event, table.frame["event"] == 1):
        return {}
    at, percentiles = result.support["covariate"].unique(), settings.percentiles
    columns = {
        "percentile": np.repeat(percentiles, len(at)),
        "covariate": np.tile(at, len(percentiles)),
        "time": shape.truth(percentiles, at).T.ravel() * sample.factor,
    }
    return {"truth": pd.DataFrame(columns)}


def _warm_up() -> None:
    time, event, z = SHAPES["ph"].draw(np.random.default_rng(0), 40)
    frame = pd.DataFrame({"time": time, "event": event * 1, "z": z, "x": np.arange(40) % 3})
    table, roles = table_from_frame(frame), {"time": "time", "event": "event", "covariate": "z"}
    for more in ({"method": "smooth,ph,sph,padgett,beran"}, {"method": "sph", "adjust": "x"}):
        run(table, CurveSettings.parse(roles | more))


PERCENTILES = Analysis(
    name="percentiles",
    summary="percentiles of survival time along a measurement",
    settings=CurveSettings,
    run=run,
    methods=methods_paragraph,
    warm_up=_warm_up,
)

ANALYSES = (PERCENTILES,)
