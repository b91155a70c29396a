import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from plotly.io.json import to_json_plotly

from centilia.analysis.growth.api import growth_chart
from centilia.analysis.intake.reader import table_from_frame
from centilia.components.drawing import Audience, drawing, for_browser
from centilia.components.growth.views import BANDED, CHART, FIT, GROUPS, VIEWS

HEIGHT = {"age": "age_years", "height": "height_cm", "sex": "sex"}


def chart(visits, look=None, **settings):
    figure = CHART.draw(growth_chart(visits, **HEIGHT, **settings), CHART.look(**(look or {})))
    return {trace.name: trace for trace in figure.data if len(trace.x) > 1}, figure.layout


def test_curves_are_labelled_apart_and_in_order_over_the_reference(boys):
    traces, layout = chart(boys(300), reference="cdc", compare="kernel")
    assert {"3rd percentile", "CDC 50th", "Wright's kernel, 97th", "Visits"} <= set(traces)
    ends = [note for note in layout.annotations if note.showarrow]
    assert [note.text for note in ends[:4]] == ["3rd", "10th", "25th", "<b>50th</b>"]
    assert ends[0].y == traces["3rd percentile"].y[-1]
    assert np.diff([note.ay for note in ends]).min() > 0.04 * np.ptp(layout.yaxis.range)
    assert "CDC 25th" not in traces
    assert "CDC 25th" in chart(boys(300), {"all_curves": True}, reference="cdc")[0]


def test_the_axes_hold_still_under_the_slider(boys):
    smooth, rough = (chart(boys(300), smoothness=s)[1].yaxis.range for s in (3, -3))
    assert smooth == rough


def test_the_reference_is_broken_between_length_and_height(boys):
    median = chart(boys(300, 1, 4), reference="who")[0]["WHO 50th"]
    (step,) = np.flatnonzero(np.isnan(median.y))
    assert median.y[step - 1] - median.y[step + 1] == pytest.approx(87.8018 - 87.1303)


def test_a_wild_value_is_shown_at_the_edge_and_does_not_flatten_the_chart(boys):
    children = boys(40, 3, 6)
    children.loc[0, "height_cm"] = 1_100
    figure = CHART.draw(growth_chart(children, **HEIGHT), CHART.look())
    assert figure.layout.yaxis.range[1] < 140
    assert "Off the chart" in [trace.name for trace in figure.data]


def test_the_fit_sentence_names_the_worst_band(boys):
    result = growth_chart(boys(2_000, 0, 20), **HEIGHT, df=2)
    assert FIT.sentence(result, FIT.look()).startswith("The curves fit poorly in places")


@pytest.mark.parametrize("view", VIEWS, ids=lambda view: view.name)
@pytest.mark.parametrize("awkward", ["few", "three ages", "gap"])
def test_awkward_cohorts_are_drawn_and_ids_stay_in_the_hover_text(boys, view, awkward):
    parts = {
        "few": [boys(20, 5, 7)],
        "three ages": [boys(40, age, age, seed=age) for age in (4, 8, 12)],
        "gap": [boys(60, 2, 4), boys(60, 10, 13)],
    }
    visits = pd.concat(parts[awkward], ignore_index=True)
    visits = visits.assign(
        sex=["M", "F"] * (len(visits) // 2), child=lambda v: "child #" + v.index.astype(str)
    )
    values = {**HEIGHT, "id": "child", "reference": "who", "resamples": 39}
    result = view.analysis.run(table_from_frame(visits), view.analysis.settings.pick(values))
    drawn = drawing(view, result, view.look(), Audience(ids=False))
    assert drawn["sentence"].endswith(".")
    assert "nan" not in drawn["sentence"]
    assert np.isfinite(drawn["figure"]["layout"]["yaxis"]["range"]).all()
    assert "child #" not in str(drawn)
    assert view.analysis.methods(result)


@pytest.mark.parametrize(
    ("view", "axes"),
    [(view, HEIGHT) for view in VIEWS]
    + [(view, {"x": "<i>across", "y": "<i>up"}) for view in (CHART, BANDED, GROUPS, FIT)],
    ids=lambda each: getattr(each, "name", None),
)
def test_markup_in_ids_names_and_codes_is_shown_as_written(boys, view, axes):
    visits = boys(160, 4, 12).assign(sex=["<i>1", "<i>2"] * 80)
    visits["child"] = "<i>" + visits.index.astype(str)
    visits["<i>arm"] = ["<i>a"] * 80 + ["<i>b"] * 80
    visits[["<i>across", "<i>up"]] = visits[["age_years", "height_cm"]]
    own = {"chart": "<i>own", "measure": "height", "age_years": [4, 12], "L": 1, "S": 0.04}
    linked = {"reference": table_from_frame(pd.DataFrame({**own, "M": [102, 149]}))}
    values = {**axes, "id": "child", "group": "<i>arm", "reference": "own", "resamples": 39}
    table = replace(table_from_frame(visits), linked=linked)
    result = view.analysis.run(table, view.analysis.settings.pick(values))
    drawn = for_browser(drawing(view, result, view.look(), Audience()))
    figure = json.loads(to_json_plotly(drawn["figure"]))
    del figure["layout"]["uirevision"]
    for trace in figure["data"]:
        trace.pop("customdata", None)  # It is what a click picks, and is never drawn.
    assert "<i>" not in str(figure) + drawn["tables"]
    assert "&lt;i&gt;" in str(figure)


def test_a_click_on_a_visit_with_no_id_does_not_pick_the_child_whose_id_is_its_line(boys):
    children = boys(40).assign(child=[None, *range(1, 40)])
    visits = chart(children, id="child")[0]["Visits"]
    assert (visits.hovertext[0], visits.customdata[0]) == ("line 2", "")
    assert visits.customdata[2] == "2"
    assert chart(children)[0]["Visits"].customdata[0] == "2"
