"""Charts of the switch: survival by state, the relative risk, and the cut-off."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ...analysis.errors import InputError
from ...analysis.result import Result
from ...analysis.survival.cox.settings import CoxSettings
from ...analysis.survival.cox.switch_effect import STATES
from ...analysis.survival.sentences import time_text, value_text
from ...analysis.wording import p_phrase
from ..figures import axis, band, figure, log_axis, marked_rows, patients, plain
from ..survival import risk_table
from ..survival.curves import corner_note, time_axis
from ..survival.steps import Steps, step_traces
from ..theme import BLUE, GREEN, INK, MUTED, line_style
from ..view import Look
from .traces import level_line, line, patient_points

_LIMIT = {"color": BLUE, "dash": "dot", "width": 1.5}


def draw_simon_makuch(result: Result, look: Look) -> go.Figure:
    curves, settings = _needed(result, "simon_makuch", "a switch", "switch"), result.settings
    assert isinstance(settings, CoxSettings)
    landmark, at_risk = settings.landmark or 0.0, result.simon_makuch_at_risk
    traces = [
        trace
        for name, curve in curves.groupby("group", observed=True)
        for trace in step_traces(
            Steps.of(curve, ("survival", "lower", "upper"), landmark, 1),
            name,
            STATES.index(name),
            hover="%{y:.1%} at %{x:,.4~f}",
        )
    ]
    p = result.tests.set_index("test").loc["mantel-byar", "p_value"]
    title = result.labels["curve"]
    title += f" from {time_text(landmark, result.labels['unit'])} on" if landmark else ""
    title += result.labels["censoring"]
    layout = {
        "xaxis": time_axis(result.labels["time"], at_risk["time"], landmark, curves["time"].max()),
        "yaxis": axis(title, range=[0, 1.02], tickformat=".0%"),
        "legend": {"title": {"text": plain(result.labels["switch"])}},
        "margin": {"l": risk_table.indent(STATES), "b": risk_table.depth(len(STATES))},
        "annotations": [
            corner_note(f"Mantel–Byar {p_phrase(p)}"),
            *risk_table.risk_table(at_risk, STATES),
        ],
        "uirevision": f"{result.labels} {landmark}",
    }
    return figure(traces, layout)


def draw_relative_risk(result: Result, look: Look) -> go.Figure:
    what = "a measurement that applies after the switch"
    curve, labels = _estimated(_needed(result, "relative_risk_curve", what, "after")), result.labels
    low = min(0.8, curve["relative_risk"].min(), max(curve["lower"].min(), 0.02))
    high = max(1.25, curve["relative_risk"].max(), min(curve["upper"].max(), 50))
    values = result.switched["value"].to_numpy()
    values = values[marked_rows(values)]
    rug = {"symbol": "line-ns", "size": 10, "line": {"width": 1, "color": MUTED}}
    traces = [
        band(curve["value"], curve["lower"], curve["upper"], BLUE),
        line(curve["value"], curve["relative_risk"], "Relative risk", line_style(0)),
        patients(
            {
                "type": "scatter",
                "mode": "markers",
                "name": "Patients",
                "x": values,
                "y": np.full(len(values), low),
                "marker": rug,
                "hoverinfo": "skip",
            }
        ),
    ]
    beside = {"xref": "paper", "x": 1, "xanchor": "left", "y": 0, "showarrow": False}
    annotations: list[dict[str, Any]] = [
        {"text": words, "yanchor": anchor, "font": {"color": MUTED, "size": 14}, **beside}
        for words, anchor in (("↑ higher risk", "bottom"), ("↓ lower risk", "top"))
    ]
    even = result.break_even.iloc[0]
    if even["within_data"]:
        words = f"Break-even: {value_text(even['value'], 3)}"
        arrow = {"ax": 0, "ay": -70, "arrowhead": 0, "arrowwidth": 1.5, "arrowcolor": INK}
        annotations.append({"text": words, "x": even["value"], "y": 0, **arrow})
    layout = {
        "xaxis": axis(labels["along_axis"], showgrid=False),
        "yaxis": log_axis("Relative risk, after ÷ before", low, high),
        "shapes": [level_line(1)],
        "annotations": annotations,
        "margin": {"r": 100},
        "showlegend": False,
        "uirevision": str(labels),
    }
    return figure(traces, layout)


def draw_cutoff(result: Result, look: Look) -> go.Figure:
    what = "two measurements that apply after the switch"
    curve, labels = _estimated(_needed(result, "cutoff_curve", what, "after")), result.labels
    seen = result.switched["second"]
    low, high = (
        end + side * 0.08 * np.ptp(seen) for end, side in ((seen.min(), -1), (seen.max(), 1))
    )
    edge = low if curve["lower_risk"].iloc[0] == "below" else high
    region = band(curve["value"], curve["cutoff"].clip(low, high), np.full(len(curve), edge), GREEN)
    traces = [
        region | {"name": "Estimated lower risk after", "showlegend": True},
        line(curve["value"], curve["cutoff"], "Cut-off", line_style(0)),
        *(
            line(curve["value"], curve[limit], f"{labels['level']} limits", _LIMIT)
            | {"showlegend": limit == "lower"}
            for limit in ("lower", "upper")
            if np.isfinite(curve[limit]).all()
        ),
        *patient_points(result.switched, "value", "second"),
    ]
    layout = {
        "xaxis": axis(labels["along_axis"], showgrid=False),
        "yaxis": axis(labels["cutoff_axis"], range=[low, high]),
        "legend": {"traceorder": "normal"},
        "uirevision": str(labels),
    }
    return figure(traces, layout)


def _needed(result: Result, table: str, what: str, setting: str) -> pd.DataFrame:
    if table not in result.tables:
        raise InputError(f"This chart needs {what}.", "Add it to the model.", setting=setting)
    return result.tables[table]


def _estimated(curve: pd.DataFrame) -> pd.DataFrame:
    if curve.iloc[:, 1].isna().any():
        raise InputError(
            "A term of the switch has no finite estimate, so this cannot be drawn.",
            "Take out some of the factors that apply after the switch.",
            setting="after",
        )
    return curve
