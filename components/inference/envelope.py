"""Wright's picture of a test: the observed curve over the band of curves that chance would give."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ...analysis.errors import InputError
from ...analysis.percentiles.covariate_scale import FEW_VALUES, CovariateScale
from ...analysis.percentiles.inference.answers import rejects
from ...analysis.percentiles.inference.settings import EffectSettings, Test
from ...analysis.percentiles.sentences import (
    group_text,
    percentile_words,
    rounded,
    stretch_text,
)
from ...analysis.result import Result
from ...analysis.wording import list_of, ordinal, p_phrase
from ..figures import Trace, figure
from ..theme import BLUE, MUTED, RED, tint
from .panels import Panels, band_key, group_titles, key

_MOST_COLUMNS = 5
_OBSERVED = {"color": BLUE, "width": 3}
_EXPECTED = {"color": MUTED, "width": 1.6, "dash": "dash"}
_OUTSIDE = {"color": RED, "size": 8, "symbol": "diamond"}
_FITTED = {"ph": "Own Cox model", "sph": "Own curved Cox model"}
_NULLS = {
    "no-effect": "With no effect",
    "ph": "Cox model",
    "sph": "Curved Cox model",
    "groups": "Groups pooled",
    "parallel": "Parallel curves",
}
_EXPECTING = {
    "no-effect": "that of all patients",
    "ph": "that model expects",
    "sph": "that model expects",
    "groups": "that of the groups together",
    "parallel": "parallel curves would give",
}


def shown_test(result: Result, wanted: Test, among: tuple[Test, ...]) -> Test:
    """The one that is wanted, or else the first of its kind that was run."""
    run = set(result.tests["test"])
    for test in (wanted, *among):
        if test in run:
            return test
    remedy = "Choose a column of groups." if "groups" in among else "Ask for one of them."
    raise InputError(f"None of the tests {list_of(among)} was run.", remedy)


def draw_envelope(result: Result, test: Test, percentile: float | None) -> go.Figure:
    """A panel for each group and percentile, or for one percentile if that was tested."""
    row, stretches = result.tests.set_index("test").loc[test], _of(result.stretches, test)
    question, model = row.reindex(["question", "model"])
    p_values = _p_values(result, test)["p_value"]
    if p_values.empty:
        return _nothing()
    p_values = p_values[[percentile]] if percentile in p_values.index else p_values
    rows = _of(result.envelopes, test)
    rows = rows[rows["percentile"].isin(p_values.index)]
    late = rows["observed"] > float(result.labels.get("followed_until", "nan"))
    rows = rows.assign(observed=rows["observed"].mask(late))
    if withheld := np.isnan(row.get("combined_p_value", 0)):
        question += " This cannot be tested."
        rows, stretches = rows.assign(outside=""), stretches[:0]
    curves = [each for _, each in rows.groupby(["group", "percentile"], sort=False, dropna=False)]
    names = group_titles(result, rows["group"])
    titles = [_title(curve.iloc[0], p_values, names) for curve in curves]
    columns = min(len(p_values) if len(p_values) > 1 else len(curves), _MOST_COLUMNS)
    panels = Panels.of(result, titles, columns, rows[["observed", "expected", "lower", "upper"]])
    traces = [t for panel, curve in enumerate(curves) for t in _traces(panels, panel, curve, test)]
    keys = [
        key(_FITTED.get(model, "Observed"), line=_OBSERVED),
        key(_NULLS[test], line=_EXPECTED),
        band_key("What chance gives", MUTED, 0.25),
        *([] if withheld else [key("Beyond chance", mode="markers", marker=_OUTSIDE)]),
    ]
    step = float(np.diff(panels.scale.forward(curves[0]["covariate"])).min(initial=np.inf))
    half = step / 2 if np.isfinite(step) else 0.0
    forward = panels.scale.forward
    shapes = [
        panels.stretch(panel, forward(stretch.start) - half, forward(stretch.end) + half, RED)
        for panel, curve in enumerate(curves)
        for stretch in _along(stretches, curve).itertuples()
    ]
    return figure(
        [*traces, *keys], {**panels.layout(rows["covariate"], question), "shapes": shapes}
    )


def envelope_sentence(result: Result, test: Test) -> str:
    """The question and its answer, and where the percentile that stands out most does so."""
    settings = result.settings
    assert isinstance(settings, EffectSettings)
    row, tests = result.tests.set_index("test").loc[test], _p_values(result, test)
    words = f"{row['question']} {row['answer']}"
    stretches = _of(result.stretches, test)
    p_value = row.get("combined_p_value", 0)
    if stretches.empty or np.isnan(p_value):
        return words
    clear = [rejects(p, settings) for p in tests["family_p_value"]]
    tests = tests[tests.index.isin(stretches["percentile"]) & np.array(clear)]
    if not rejects(p_value, settings):
        return f"{words} Among so many curves, a red stretch could be chance."
    if tests.empty:
        return f"{words} No one percentile shows that clearly by itself."
    percentile = tests.sort_values(["family_p_value", "p_value"], kind="stable").index[0]
    stretches = stretches[stretches["percentile"] == percentile]
    labels, at = result.labels, result.envelopes["covariate"]
    scale, spread = CovariateScale.of(labels), float(np.ptp(at)) or 1.0
    widths = scale.forward(stretches["end"]) - scale.forward(stretches["start"])
    widest = stretches.iloc[int(widths.round(9).argmax())]
    start, end, exact = widest["start"], widest["end"], at.nunique() <= FEW_VALUES
    if not exact:
        start, end = (
            rounded(value, min(spread, 2 * value) if scale.log and value > 0 else spread)
            for value in (start, end)
        )
        start, end = (round(start), round(end)) if labels.get("whole") else (start, end)
    whose = "" if pd.isna(widest["group"]) else f" ({group_text(labels, widest['group'])})"
    side = "longer" if widest["outside"] == "above" else "shorter"
    # Within groups, no effect is each group's own curve.
    expected = "that of the whole group" if whose and test == "no-effect" else _EXPECTING[test]
    return (
        f"{words} Most clearly, {percentile_words(percentile, labels)}{whose} is {side} than "
        f"{expected}, {stretch_text(labels, start, end, exact)}."
    )


def _traces(panels: Panels, panel: int, curve: pd.DataFrame, test: Test) -> list[Trace]:
    at = curve["covariate"].to_numpy()
    traces = [panels.band(panel, at, curve["lower"], curve["upper"], MUTED, 0.16, "Chance")]
    if (chance := panels.result.tables.get("chance")) is not None:
        draws = _along(_of(chance, test), curve)["time"].to_numpy().reshape(-1, len(at))
        broken = np.pad(draws, ((0, 0), (0, 1)), constant_values=np.nan).ravel()
        faint = {"line": {"color": tint(MUTED, 0.3), "width": 0.8}, "hovertemplate": None}
        places = np.tile(np.append(at, np.nan), len(draws))
        traces.append(panels.line(panel, places, broken, "Resampled", hoverinfo="skip", **faint))
    outside = curve[curve["outside"] != ""]
    marks = {"mode": "markers", "marker": _OUTSIDE}
    return [
        *traces,
        panels.line(panel, at, curve["expected"], _NULLS[test], line=_EXPECTED),
        panels.line(panel, at, curve["observed"], "Observed", line=_OBSERVED),
        panels.line(panel, outside["covariate"], outside["observed"], "Beyond chance", **marks),
    ]


def _title(row: pd.Series, p_values: pd.Series, names: dict[str, str]) -> str:
    percentile = row["percentile"]
    words = f"{ordinal(percentile)}{' percentile' if len(p_values) < 4 else ''}"
    if pd.isna(row["group"]):
        return f"{words}: {p_phrase(p_values[percentile])}"
    return f"{names[row['group']]}, {words}"


def _nothing() -> go.Figure:
    words = "No percentile curve could be tested for this question."
    note = {"text": words, "showarrow": False, "xref": "paper", "yref": "paper"}
    hidden = {"visible": False}
    return figure([], {"annotations": [note], "xaxis": hidden, "yaxis": hidden, "height": 120})


def _p_values(result: Result, test: Test) -> pd.DataFrame:
    return _of(result.percentile_tests, test).set_index("percentile").dropna(subset="p_value")


def _of(frame: pd.DataFrame, test: Test) -> pd.DataFrame:
    return frame[frame["test"] == test]


def _along(frame: pd.DataFrame, curve: pd.DataFrame) -> pd.DataFrame:
    """The rows for the curve's group and percentile."""
    group, percentile = curve.iloc[0][["group", "percentile"]]
    own = frame["group"].isna() if pd.isna(group) else frame["group"] == group
    return frame[own & (frame["percentile"] == percentile)]
