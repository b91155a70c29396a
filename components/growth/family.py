"""The family's page: every chart of one child, in plain words."""

import pandas as pd
import plotly.graph_objects as go

from ...analysis.growth.measurements.measures import MEASURES, QUANTITIES, capital
from ...analysis.growth.measurements.sexes import SINGULARS, plural_of
from ...analysis.result import Result
from ...analysis.wording import format_number, list_of, ordinal
from ..figures import band, figure, patients, plain
from ..grid import Grid
from ..theme import INK, PAPER, tint
from ..view import Look
from .paper import Panel, colour_of, join_visits, padded, ruled_axis

_ROW_PIXELS = 340


def draw_family(result: Result, look: Look) -> go.Figure:
    charts = list(result.family_charts.groupby("measure", sort=False))
    grid = Grid(max(len(charts), 1), min(max(len(charts), 1), 2), (0.21, 0.12))
    colour, ids = colour_of(result.labels["sex"]), result.family_visits["id"].dropna()
    panels: list[Panel] = []
    layout: dict[str, object] = {"uirevision": repr(result.family_charts["y"].sum())}
    for number, (measure, rows) in enumerate(charts):
        panel, chart, first = Panel(number + 1), MEASURES[measure], rows.iloc[0]
        points, lines = rows[rows["percentile"].isna()], rows.dropna(subset="percentile")
        low, high = padded([lines["x"], padded([points["x"]], 0.02)], 0)
        spans = (low, high), padded([rows["y"]], 0.06)
        if curves := [own for _, own in lines.groupby("percentile") if own["y"].notna().any()]:
            outer = curves[0]["x"], curves[0]["y"], curves[-1]["y"]
            panel.add(band(*outer, colour, fillcolor=tint(colour, 0.08)))
        for own in curves:
            percentile = own["percentile"].iloc[0]
            line = {"color": colour, "width": 2.2 if percentile == 50 else 1}
            panel.curve(own, f"{ordinal(percentile)} percentile", line)
        panel.label_ends(lines, colour, spans, share=0.8)
        join_visits(panel, points, first["x_unit"])
        trace = {
            **{name: points[name].to_numpy() for name in ("x", "y")},
            "mode": "markers",
            "marker": {"color": INK, "size": 8, "line": {"color": PAPER, "width": 1}},
            "hovertext": plain(ids.iloc[0]) if len(ids) else "",
            "hovertemplate": "%{y:.4~r} at %{x:.3~r}<extra></extra>",
            "cliponaxis": False,
        }
        panel.add(patients(trace))
        panel.heading(f"{chart.title} ({first['against'] or 'no curves'})", colour)
        across = f"{capital(QUANTITIES[chart.x])} ({first['x_unit']})"
        up = f"{capital(QUANTITIES[chart.y])} ({first['y_unit']})"
        x, y = ruled_axis(across, spans[0], first["x_unit"], 9), ruled_axis(up, spans[1], most=9)
        layout |= grid.axes(number, x, y)
        panels.append(panel)
    return figure(
        [trace for panel in panels for trace in panel.traces],
        {
            **layout,
            "annotations": [note for panel in panels for note in panel.notes],
            "margin": {"r": 56, "t": 10},
            "showlegend": False,
            "height": 80 + _ROW_PIXELS * grid.rows,
        },
    )


def family_sentence(result: Result, look: Look) -> str:
    visits, labels = result.family_visits, result.labels
    if visits.empty:
        return "This child has no measurement to show."
    last, sex = visits.iloc[-1], labels["sex"]
    sizes = [
        f"a {QUANTITIES[name]} of {format_number(last[name], 4)} {labels[f'{name}_unit']}"
        for name in ("height", "weight", "head")
        if pd.notna(last.get(name))
    ]
    child = SINGULARS.get(sex, "child")
    words = (
        [f"At {last['age']}, this {child} has {list_of(sizes)}."] if sizes and last["age"] else []
    )
    if len(result.target):
        digits = 4 if labels["height_unit"] == "mm" else 3
        low, middle, high = (format_number(each, digits) for each in result.target["height"])
        words.append(
            f"The parents' heights give an adult target of {middle} {labels['height_unit']} "
            f"({low} to {high}), which is a guide and not a forecast."
        )
    charts = result.family_charts
    pooled = result.settings.to_json()["sexes"] == "together"
    peers = plural_of("all" if pooled and (charts["against"] == "this clinic").any() else sex)
    words.append(
        f"Of 100 {peers} of the same age, 25 are below the 25th line and 50 below the "
        "50th. Healthy children come in all sizes, and most keep roughly to a line of their own."
    )
    if ((charts["against"] == "WHO–CDC") & (charts["measure"] != "weight_for_height")).any():
        words.append("The lines shift at 2 years, where the chart for infants ends.")
    if any("before the age of 2" in note or "from the age of 2" in note for note in result.notes):
        words.append(
            "A height may differ by 0.7 cm from the record, to allow for lying or standing."
        )
    if (corrected := visits["corrected_age"] != "").any():
        words.append("For a baby born early, the charts count age from the due date.")
        words += [] if corrected.all() else ["A dotted step shows where that ends."]
    return " ".join(words)
