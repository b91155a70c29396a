import numpy as np
import pandas as pd
import pytest

from centilia.analysis.errors import InputError
from centilia.analysis.examples.catalogue import find_example
from centilia.analysis.intake.reader import table_from_frame
from centilia.components.drawing import Audience, drawing
from centilia.components.page import Context
from centilia.components.ranks import views
from centilia.components.tables import readable
from centilia.pages.association import PAGE


def shown(view, frame, values):
    result = view.analysis.run(table_from_frame(frame), view.analysis.settings.pick(values))
    look = view.look.pick(values)
    return result, view.draw(result, look), drawing(view, result, look, Audience())


def on_example(view, name="stanford_1980", **values):
    example = find_example(name)
    presets = example.presets.get("association", {})
    return shown(view, example.load(), {**example.roles, **presets, **values})


def named(figure):
    return {trace["name"]: trace for trace in figure.data}


def test_the_line_and_the_wedge_have_the_slopes_of_the_table():
    result, figure, _ = on_example(views.SLOPE_VIEW)
    traces = named(figure)
    assert (len(traces["Event"].x), len(traces["Censored"].x)) == (113, 71)

    def slope(trace, first, last):
        return np.log10(trace.y[last] / trace.y[first]) / (trace.x[last] - trace.x[first])

    wedge = traces["95% interval of the slope"]
    drawn = slope(traces["Rank slope"], 0, -1), slope(wedge, 0, 2), slope(wedge, 3, 5)
    assert drawn == pytest.approx(tuple(result.slopes.loc[0, ["slope", "lower", "upper"]]))


def test_five_lines_stand_in_one_picture_and_a_cycle_is_said():
    _, figure, drawn = on_example(views.COMPARISON_VIEW)
    assert [trace.mode for trace in figure.data].count("lines") == 5
    assert "The iteration cycles for Buckley–James and Miller" in drawn["sentence"]


def test_open_limits_have_no_mark_on_the_profile():
    _, figure, drawn = on_example(views.PROFILE_VIEW, "five_points")
    assert [mark.text for mark in figure.layout.annotations] == ["Estimate 0.25"]
    assert "no lower or upper limit" in drawn["sentence"]


def test_detection_limits_point_down_and_groups_are_named():
    _, figure, _ = on_example(views.SLOPE_VIEW, "groundwater_copper")
    assert named(figure)["Below this limit"].marker.symbol == "triangle-down-open"
    assert list(figure.layout.xaxis.ticktext) == ["alluvial fan", "basin trough"]


def test_dates_are_drawn_as_dates():
    _, figure, _ = on_example(views.ASSOCIATION_VIEW, "stanford_1973", covariate="accepted")
    assert min(named(figure)["Event"].x) == "1968-01-06 00:00"


def test_years_left_out_of_the_trend_say_so():
    _, figure, _ = on_example(views.TREND_VIEW, "stanford_1973", covariate="accepted", horizon=365)
    assert list(figure.layout.xaxis.ticktext)[3:5] == ["1971<br>6 of 13", "1972<br>left out"]
    assert figure.data[0].y == pytest.approx(100 * np.array([2 / 9, 6 / 11, 2 / 6, 6 / 13]))


@pytest.mark.parametrize("seed", range(40))
def test_small_awkward_samples_give_a_chart_or_a_clear_message(seed):
    generator = np.random.default_rng(seed)
    n = generator.choice([3, 4, 6, 9, 20])
    x = generator.integers(0, generator.choice([2, 3, 50]), n)
    frame = pd.DataFrame(
        {
            "t": generator.integers(0, generator.choice([2, 4, 100]), n),
            "e": (generator.random(n) < generator.choice([0.2, 0.6, 1])).astype(int),
            "x": pd.Timestamp("2020-01-01") + pd.to_timedelta(40 * x, "D") if seed % 5 == 0 else x,
        }
    )
    values = {"time": "t", "event": "e", "covariate": "x", "permutations": 20, "fill_ins": 3}
    values |= {"censoring": ["right", "left"][seed % 2], "scale": ["log", "linear"][seed % 3 == 0]}
    for view in views.VIEWS:
        try:
            _, figure, drawn = shown(view, frame, values)
        except InputError as mistake:
            words = str(mistake)
        else:
            assert figure.data
            words = " ".join([drawn["sentence"], *drawn["notes"], *drawn["warnings"]])
        assert words.endswith(".")
        assert not {"nan", "inf", "nan%", "%"} & set(words.split())


def test_the_estimators_are_compared_in_the_unit_of_time():
    frame = pd.DataFrame({"days": [50, 40, 30, 20, 10], "dead": 1, "x": range(5)})
    values = {"time": "days", "event": "dead", "covariate": "x", "scale": "linear"}
    assert "−10 days (rank slope)" in shown(views.COMPARISON_VIEW, frame, values)[2]["sentence"]


def test_an_estimate_and_its_limits_share_a_cell():
    result = on_example(views.COMPARISON_VIEW)[0]
    tables = [readable(result, each) for each in views.COMPARISON_VIEW.tables]
    assert [(table["headings"][:2], table["rows"][0][:2]) for table in tables if table] == [
        (["Method", "Change (95% CI)"], ["Rank slope (Kendall)", "−5.88 (−9.92 to −1.95)"]),
        (["Method", "Slope (95% CI)"], ["Rank slope (Kendall)", "−0.0263 (−0.0454 to −0.0085)"]),
        (["Coefficient (95% CI)", "SE"], ["0.0292 (0.0083–0.0500)", "0.01064"]),
    ]


def test_the_page_opens_on_a_round_time_where_the_usual_one_is_not():
    rows = np.arange(200)
    frame = pd.DataFrame({"t": np.where(rows < 15, 1_013 + 31 * rows, 4_000), "e": rows < 15})
    frame = frame.assign(t=frame["t"].mask(rows > 150, 1_449), x=rows % 9)
    values = {"time": "t", "event": "e", "covariate": "x", "tab": "shares"}
    assert shown(views.TREND_VIEW, frame, values)[0].settings.horizon == 1_447
    opening = PAGE.defaults(Context(table_from_frame(frame), values))
    result = shown(views.TREND_VIEW, frame, opening | values)[0]
    assert "beyond t = 1,400 " in result.sentence
    assert "chosen beforehand" in result.notes[0]
