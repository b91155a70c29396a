import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from centilia.analysis.errors import InputError
from centilia.analysis.intake.reader import table_from_frame
from centilia.analysis.survival.api import cox_checks, cox_model, survival_curves
from centilia.components.cox import views as cox
from centilia.components.cox.term_controls import term_controls
from centilia.components.drawing import Audience, drawing
from centilia.components.page import Context
from centilia.components.survival.views import CURVES, TESTS
from centilia.components.tables import readable


def drawn(view, result, **look):
    figure = view.draw(result, view.look(**look))
    return figure._data, figure._layout


def named(traces, name):
    return next(trace for trace in traces if trace.get("name") == name)


def numbers_at_risk(layout, axis="x"):
    return [(note["x"], note["text"]) for note in layout["annotations"] if note["xref"] == axis]


def test_the_numbers_at_risk_stand_under_the_ticks(lung):
    _, layout = drawn(CURVES, survival_curves(**lung, group="sex", every=500))
    assert layout["xaxis"]["tickvals"] == [0, 500, 1000]
    counts = [
        (time, str((rows["days"] >= time).sum()))
        for _, rows in lung["data"].groupby("sex")
        for time in (0, 500, 1000)
    ]
    assert numbers_at_risk(layout) == counts


def test_the_four_scales_are_transforms_of_one_curve(small):
    result = survival_curves(**small(t=[1, 10, 100, 100], e=[1, 1, 1, 0]))
    survival = np.array([1, 0.75, 0.5, 0.25])
    expected = {
        "survival": survival,
        "incidence": 1 - survival,
        "hazard": np.cumsum([0, 1 / 4, 1 / 3, 1 / 2]),
        "loglog": [np.nan, *np.log(-np.log(survival[1:]))],
    }
    for scale, y in expected.items():
        traces, layout = drawn(CURVES, result, show=scale)
        assert_allclose(named(traces, "All")["y"], y)
        assert_allclose(named(traces, "Censored")["y"], y[-1])
    assert layout["xaxis"]["type"] == "log"
    assert (1, "3") in numbers_at_risk(layout)


def test_competing_causes_open_on_the_aalen_johansen_curve(causes):
    result = survival_curves(**causes, competing="other death")
    traces, layout = drawn(CURVES, result)
    assert layout["yaxis"]["title"]["text"] == "Cumulative incidence of fatal rejection"
    assert named(traces, "All")["y"][-1] == result.curve["incidence"].iloc[-1]
    assert named(traces, "All")["y"][-1] < 1 - result.curve["survival"].iloc[-1]


def test_a_group_keeps_its_colour_in_a_panel_that_lacks_another(small):
    study = small(t=[1, 2, 3, 4], e=[1, 1, 1, 1], arm=["b", "b", "<a>", "b"], site=list("xxyy"))
    traces, _ = drawn(CURVES, survival_curves(**study, group="arm", panels="site"))
    lines = [trace for trace in traces if "legendrank" in trace]
    lines.sort(key=lambda trace: (trace["xaxis"], trace["legendrank"]))
    assert [(trace["name"], trace["xaxis"], trace["showlegend"]) for trace in lines] == [
        ("b", "x", True),
        ("&lt;a&gt;", "x2", True),
        ("b", "x2", False),
    ]
    assert lines[0]["line"] == lines[2]["line"] != lines[1]["line"]


@pytest.mark.parametrize("scale", ["incidence", "hazard", "loglog"])
def test_every_panel_has_room_for_every_curve(lung, scale):
    traces, layout = drawn(CURVES, survival_curves(**lung, panels="sex"), show=scale)
    low, high = layout["yaxis"]["range"]
    values = np.concatenate([trace["y"] for trace in traces])
    assert layout["yaxis2"]["range"] == [low, high]
    assert low <= np.nanmin(values) < np.nanmax(values) < high


def test_a_long_curve_is_thinned_within_a_thousandth(small):
    random = np.random.default_rng(1)
    result = survival_curves(
        **small(t=random.exponential(size=20_000), e=np.arange(20_000) % 3 > 0)
    )
    line = named(drawn(CURVES, result)[0], "All")
    shown = line["y"][np.searchsorted(line["x"], result.curve["time"], side="right") - 1]
    assert len(line["x"]) < 1100
    assert_allclose(shown, result.curve["survival"], atol=0.001)


def test_the_weights_show_the_quoted_test_boldest(lung):
    traces, _ = drawn(TESTS, survival_curves(**lung, group="sex", test="gehan"))
    assert max(traces, key=lambda trace: trace["line"]["width"])["name"] == "Gehan"
    assert (named(traces, "Log-rank")["y"] == 1).all()
    assert (np.diff(named(traces, "Gehan")["y"]) < 0).all()
    assert (np.diff(named(traces, "Fleming–Harrington")["y"]) > 0).all()


def test_the_forest_plot_has_each_ratio_with_its_limits_and_words(lung):
    result = cox_model(**lung, covariates="sex,age", per="age=10")
    (limits, points), layout = drawn(cox.FOREST, result)
    assert_allclose(points["x"], result.coefficients["hazard_ratio"])
    assert_allclose(limits["x"].reshape(2, 3)[:, :2], result.coefficients[["lower", "upper"]])
    assert "per 10" in layout["yaxis"]["ticktext"][1]
    assert layout["yaxis2"]["ticktext"][0].startswith("1.67 (1.20–2.32)")


def test_a_forest_plot_with_no_finite_ratio_says_so(small):
    result = cox_model(**small(t=[1, 2, 3, 4], e=[1, 1, 0, 0], x=[1, 1, 0, 0]), covariates="x")
    assert drawn(cox.FOREST, result)[1]["yaxis2"]["ticktext"] == ["no finite estimate"]


def test_the_relative_risk_marks_its_break_even_value(heart):
    result = cox_model(**heart, switch="transplanted", after="age_at_transplant")
    traces, layout = drawn(cox.RELATIVE_RISK, result)
    curve, mark = named(traces, "Relative risk"), layout["annotations"][-1]
    assert np.interp(mark["x"], curve["x"], np.log(curve["y"])) == pytest.approx(0, abs=1e-9)
    with pytest.raises(InputError, match="two measurements"):
        drawn(cox.CUTOFF, result)


@pytest.mark.parametrize("view", cox.VIEWS, ids=lambda view: view.name)
def test_without_patients_no_view_sends_one(heart, view):
    model = {"switch": "transplanted", "after": "age_at_transplant,mismatch_score"}
    if view.analysis.name == "cox":
        curved = dict.fromkeys(["covariates", "spline"], "age_at_acceptance")
        result = cox_model(
            **heart, **model, **curved, compare="mismatch_score", beside="transplanted"
        )
    else:
        result = cox_checks(**heart, **model, bands="age_at_acceptance")
    card = drawing(view, result, view.look(), Audience(patients=False, ids=False))
    assert card["sentence"]
    traces = card["figure"]["data"] if view.draw else []
    assert traces or (card["tables"] and not view.draw)
    assert not [trace for trace in traces if "hovertext" in trace]
    with_ids = {name for name, table in result.tables.items() if {"id", "line"} & set(table)}
    assert with_ids == result.individual


def test_a_stratified_p_value_says_so_on_the_pooled_curves(lung):
    _, layout = drawn(CURVES, survival_curves(**lung, group="sex", strata="ecog"))
    assert "<br>Stratified log-rank p" in layout["annotations"][0]["text"]


@pytest.mark.parametrize(("items", "reference"), [([], "female"), (["sex=male"], "male")])
def test_a_rebuilt_control_shows_the_reference_that_the_model_uses(lung, items, reference):
    values = {"covariates": ["sex"], "reference_level": items}
    (control,) = term_controls(Context(table_from_frame(lung["data"]), values))
    assert control.value == reference
    assert cox_model(**lung, **values).hazard_ratios["contrast"][0].endswith(f"vs {reference}")


def test_labels_that_differ_only_at_the_end_reach_the_browser_whole(lung):
    stem = "Adjuvant chemotherapy with radiotherapy, "
    data = lung["data"].assign(**{f"{stem}arm": stem + lung["data"]["sex"].astype(str)})
    roles = {**lung, "data": data}
    _, layout = drawn(CURVES, survival_curves(**roles, group=f"{stem}arm"))
    assert {f"{stem}female", f"{stem}male"} <= {note["text"] for note in layout["annotations"]}
    _, layout = drawn(cox.VIEWS[0], cox_model(**roles, covariates=[f"{stem}arm"]))
    (tick,) = layout["yaxis"]["ticktext"]
    assert f"{stem}arm" in tick
    assert f">{stem}male<" in tick
    assert f">vs {stem}female<" in tick


def test_a_share_before_the_first_event_has_no_limits(small):
    result = survival_curves(**small(t=[5, 6, 7, 8], e=[1, 0, 0, 0]), at=[2])
    shown = next(table for table in CURVES.tables if table.name == "survival")
    assert readable(result, shown)["rows"][0][-1] == "100%"
    assert "was 100%." in result.sentence


def test_an_unreadable_cell_is_hidden_with_the_ids():
    born = [f"1950-03-{day}" for day in range(10, 29)] + ["1950-02-31"]
    data = pd.DataFrame({"born": born, "seen": "2020-01-15", "dead": [0, 1] * 10})
    result = survival_curves(data, from_="born", to="seen", event="dead")
    for ids in (True, False):
        card = drawing(CURVES, result, CURVES.look(), Audience(ids=ids))
        assert ("1950-02-31" in str(card["tables"])) == ids


@pytest.mark.parametrize(
    ("name", "spread", "show", "place"),
    [
        ("", 0.4, "survival", (0.02, 0.03)),
        ("", 10, "survival", (0.98, 0.98)),
        ("", 10, "incidence", (0.98, 0.03)),
        ("Adjuvant chemotherapy with radiotherapy and then surgery ", 1, "survival", (0, 0)),
    ],
)
def test_the_hazard_ratios_stand_clear_of_the_curves(small, name, spread, show, place):
    times = np.linspace(0.01, 1, 60) ** spread
    study = small(t=times, e=[1] * 60, g=[f"{name}a", f"{name}b"] * 30)
    _, layout = drawn(CURVES, survival_curves(**study, group="g"), show=show)
    note = layout["annotations"][0]
    assert note["text"].startswith("Hazard ratio")
    assert (note["x"], note["y"]) == place


def test_curves_by_state_say_that_other_causes_are_censored(heart):
    result = cox_model(**heart, switch="transplanted", cause="rejection", cause_value=1)
    assert drawn(cox.SIMON_MAKUCH, result)[1]["yaxis"]["title"]["text"].endswith("others censored")
