from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from centilia.analysis.examples.catalogue import find_example
from centilia.analysis.intake.reader import table_from_frame
from centilia.analysis.percentiles.commands import run
from centilia.analysis.percentiles.covariate_scale import LINEAR
from centilia.analysis.percentiles.settings import CurveSettings
from centilia.components.drawing import Audience, drawing, share_traces
from centilia.components.percentiles.along import draw_ratio, draw_risk
from centilia.components.percentiles.chart import draw_curves
from centilia.components.percentiles.sliders import focus_range, h1_range
from centilia.components.percentiles.styles import CurveLook
from centilia.components.percentiles.survivor import draw_survivor
from centilia.components.percentiles.views import CURVES, VIEWS
from centilia.components.view import Look

THREE = "smooth,ph,sph"


def result_of(name="stanford_1980", frame=None, **values):
    example = find_example(name)
    table = table_from_frame(example.load() if frame is None else frame)
    table = replace(table, details={**table.details, "example": name})
    return run(table, CurveSettings.pick({**example.roles, **values}))


def named(figure, name):
    return [trace for trace in figure.data if trace.name == name and trace.x[0] is not None]


def test_events_and_censored_patients_have_their_own_marks_and_names(stanford):
    figure = draw_curves(result_of(), CurveLook())
    (events, *early), (censored, *later) = named(figure, "Death"), named(figure, "Censored")
    assert events.marker.symbol != censored.marker.symbol
    dead = stanford[stanford["patient"].astype(str).isin(events.hovertext)]
    assert list(zip(events.hovertext, events.x, events.y, strict=True)) == list(
        zip(dead["patient"].astype(str), dead["age"], dead["days"], strict=True)
    )
    assert sum(len(trace.x) for trace in (events, *early)) == 113
    assert sum(len(trace.x) for trace in (censored, *later)) == 71


def test_a_patient_beyond_the_axes_stands_at_the_edge_with_the_true_values(stanford):
    stanford.loc[0, ["age", "days", "dead"]] = [999, 100, 1]
    figure = draw_curves(result_of(frame=stanford), CurveLook())
    outside = named(figure, "Death")[1]
    assert outside.marker.symbol[0] == "triangle-right"
    assert outside.text[0] == "999<br>Overall survival (days): 100"
    assert 60 < outside.x[0] < figure.layout.xaxis.range[1] < 70


def test_a_skewed_marker_has_round_values_round_times_and_limits(stanford):
    marker = np.random.default_rng(0).lognormal(2, 1.3, 184).round()
    result = result_of(frame=stanford.assign(age=marker), method="spline", percentiles=25)
    figure = draw_curves(result, CurveLook())
    x, y = figure.layout.xaxis, figure.layout.yaxis
    assert x.title.text.endswith("log scale")
    assert x.ticktext[0] == "0"
    assert_allclose(x.tickvals, np.log10(np.array(x.ticktext, float) + 1))
    times = dict(zip(y.ticktext, y.tickvals, strict=True))
    assert (times["1 month"], times["1 year"], times["5 years"]) == (30, 365, 1826)
    (limits,), (curve,) = named(figure, "95% limits"), named(figure, "Spline: 25th percentile")
    assert_allclose(curve.x, np.log10(result.curves["covariate"] + 1))
    assert_allclose(limits.y[:100], result.curves["lower"].clip(10 ** y.range[0]))


def test_a_score_is_drawn_only_at_its_own_values(stanford):
    result = result_of(frame=stanford.assign(age=stanford["age"] // 25), method="spline")
    (curve,) = named(draw_curves(result, CurveLook()), "Spline: 25th percentile")
    assert (curve.x.tolist(), curve.mode) == ([0, 1, 2], "lines+markers")


def test_the_risk_and_the_ratio_are_their_tables():
    result = result_of(method="spline,ph", horizon=365, focus=40)
    risk, ratio = draw_risk(result, Look()), draw_ratio(result, Look())
    assert risk.layout.yaxis.title.text.endswith("by 1 year")
    assert "against age 40" in ratio.layout.yaxis.title.text
    for method, title in {"spline": "Spline", "ph": "Cox (PH)"}.items():
        own = f"method == '{method}'"
        assert_allclose(named(risk, title)[0].y, result.risk.query(own)["risk"])
        assert_allclose(named(ratio, title)[0].y, result.hazard_curve.query(own)["hazard_ratio"])


def test_gold_appears_only_at_a_chosen_value():
    def gold(**values):
        shapes = draw_curves(result_of(**values), CurveLook()).layout.shapes
        return [(s.x0, s.x1) for s in shapes if "154,116,0" in str(s.fillcolor) or s.type == "line"]

    assert gold(h1=5) == []
    assert gold(h1=5, focus=40) == [(35, 45), (40, 40)]
    assert gold(method="spline", focus=40) == [(40, 40)]
    assert "The gold band holds" in CURVES.sentence(result_of(focus=40), CurveLook())


@pytest.mark.parametrize("swap", [False, True])
def test_each_curve_is_its_row_of_the_table(swap):
    result = result_of(method=THREE)
    figure = draw_curves(result, CurveLook(swap=swap))
    assert (figure.layout.xaxis if swap else figure.layout.yaxis).type == "log"
    dashes = set()
    for method, title in {"smooth": "Smooth", "ph": "Cox (PH)", "sph": "Curved Cox (SPH)"}.items():
        parts = named(figure, f"{title}: 50th percentile")
        drawn = np.fmax.reduce([part.x if swap else part.y for part in parts])
        rows = result.curves.query(f"method == '{method}' and percentile == 50")
        shown = np.isfinite(drawn)
        assert_allclose(drawn[shown], rows["time"].where(rows["supported"])[shown])
        assert shown.sum() >= rows["supported"].sum() - 10 > 50
        dashes.add(parts[0].line.dash)
    assert len(dashes) == 3


def test_panels_label_the_percentiles_of_each_method():
    figure = draw_curves(
        result_of(method=THREE, percentiles="10,25,50"), CurveLook(arrange="panels")
    )
    assert [trace.xaxis for trace in named(figure, "Death")][:3] == ["x", "x2", "x3"]
    assert named(figure, "Cox (PH): 50th percentile")[0].xaxis == "x2"
    labels = [(label.xref, label.text) for label in figure.layout.annotations if "%" in label.text]
    assert len(set(labels)) == 9


def test_a_curve_fades_where_data_are_thin_and_is_marked_where_it_stops():
    result = result_of(percentiles=75, h1=3)
    figure = draw_curves(result, CurveLook())
    faded, firm = named(figure, "Smooth: 75th percentile")
    assert faded.line.color.startswith("rgba")
    assert np.isnan(firm.y[result.support["thin"]]).all()
    first = firm.x[np.isfinite(np.fmax(faded.y, firm.y))].min()
    assert first in named(figure, "Curve ends")[0].x
    assert first >= result.curves.query("supported")["covariate"].min()


def test_sliders_send_no_points_and_keep_the_zoom():
    def sent(**values):
        figure = drawing(CURVES, result_of(**{"focus": 30} | values), CurveLook(), Audience())[
            "figure"
        ]
        return set(share_traces(figure)), figure["layout"]

    points, layout = sent(h1=4, focus=30)
    later_points, later = sent(h1=2, h2=0.1, span=0.3, focus=50)
    assert points == later_points
    assert layout["uirevision"] == later["uirevision"] != sent(scale="linear")[1]["uirevision"]
    assert (later["coloraxis"]["cmin"], later["coloraxis"]["cmax"]) == (44, 56)


def test_a_sample_of_a_large_file_is_announced():
    generator = np.random.default_rng(0)
    columns = {name: generator.uniform(1, 80, 12_000) for name in ("days", "age")}
    figure = draw_curves(
        result_of(frame=pd.DataFrame(columns).assign(dead=1), id=None), CurveLook()
    )
    assert sum(len(trace.x) for trace in named(figure, "Death")) == 10_000
    assert any("10,000 of 12,000" in label.text for label in figure.layout.annotations)


def test_the_truth_is_drawn_only_while_it_is_true():
    result = result_of("simulated_ph", percentiles=50)
    (truth,) = named(draw_curves(result, CurveLook()), "Truth")
    assert_allclose(truth.y, np.log(2) * np.exp(truth.x))
    assert "truth" not in result_of("simulated_ph", where="time>0.2").tables
    assert "truth" not in result_of("simulated_ph", event_value="0").tables


def test_the_survivor_panel_has_all_five_curves():
    figure = draw_survivor(result_of(method=THREE, focus=50, h1=6), CurveLook())
    names = {trace.name for trace in figure.data}
    assert names == {"Everyone", "Weighted KM", "Smoothed", "PH", "SPH", "Percentiles"}
    (weighted,) = named(figure, "Weighted KM")
    # R's weighted Kaplan–Meier at one year.
    assert weighted.y[weighted.x <= 365][-1] == pytest.approx(52.08179556)


def test_with_a_competing_cause_the_survivor_panel_claims_no_survival(stanford):
    frame = stanford.assign(dead=stanford["dead"] * (1 + stanford["patient"] % 2))
    result = result_of(frame=frame, method="spline", focus=50, event_value="1", competing="2")
    assert draw_survivor(result, Look()).layout.yaxis.title.text.startswith("100% less the risk")


def test_a_users_words_are_not_markup(stanford):
    frame = stanford.rename(columns={"age": "<b>age"}).assign(
        patient=[f"<i>{n}" for n in range(184)], arm=["<u>a", "b"] * 92
    )
    result = result_of(frame=frame, covariate="<b>age", group="arm", method="spline,smooth")
    for view in VIEWS:
        words = str(view.draw(result, view.look()).to_dict())
        assert not any(markup in words for markup in ("<b>age", "<i>1", "<u>a"))


@pytest.mark.parametrize(
    "values",
    [
        {"h1": 1e-300},
        {"h1": 1e300},
        {"at": 40},
        {"at": 40, "method": "spline", "horizon": 1e9, "smoothing": 0.001},
        {"group": "dead", "method": "spline,ph", "horizon": 1e-9, "covariate_scale": "log"},
        {"at": "500,600", "focus": 1e9, "extend": True},
        {"percentiles": 99.9, "extend": True},
        {"group": "dead", "method": "smooth,ph,sph,padgett,beran"},
        {"group": "dead", "structure": "same", "scale": "linear"},
        {"where": "days<2", "h2": 1},
    ],
    ids=str,
)
def test_odd_settings_still_give_the_patients_and_a_sentence(values):
    result = result_of(**{"method": THREE} | values)
    for look in (CurveLook(), CurveLook(swap=True, arrange="panels")):
        for view in VIEWS:
            assert drawing(view, result, look, Audience())["sentence"].endswith(".")
        figure = draw_curves(result, look)
        drawn = [
            trace for kind in ("Death", "Censored") for trace in figure.data if trace.name == kind
        ]
        assert sum(len(t.x) for t in drawn if t.xaxis == "x") == len(result.patients)


@pytest.mark.parametrize("unit", [1e-6, 1, 3e4])
def test_slider_ranges_follow_the_covariates_unit(stanford, unit):
    z = stanford["age"].to_numpy() * unit
    h1, focus = h1_range("age", z, 113), focus_range("age", z, LINEAR)
    assert 0 < h1.low < 4.8 * unit < h1.high
    assert z.min() - 1e-9 * unit <= focus.low < focus.high <= z.max() + 1e-9 * unit
