"""The figures, and that awkward data give an answer or a clear message all the way to a chart."""

from contextlib import suppress

import numpy as np
import pytest

from centilia.analysis.errors import InputError
from centilia.analysis.percentiles.inference import api
from centilia.analysis.percentiles.shapes import SHAPES
from centilia.components.drawing import Audience, drawing
from centilia.components.inference import views
from centilia.components.inference.bands import draw_bands


def drawn(view, result, **look):
    return drawing(view, result, view.look.parse(look), Audience())


def named(chart, name):
    traces = chart["figure"]["data"]
    return [trace for trace in traces if trace["name"] == name and "xaxis" in trace]


@pytest.fixture(scope="module")
def u_shape():
    return SHAPES["quadratic"].draw(np.random.default_rng(0))


def test_the_picture_marks_the_stretches_of_the_chosen_question(u_shape):
    result = api.effect_tests(*u_shape, resamples=99)
    assert len(named(drawn(views.TESTS, result), "Observed")) == 5
    figure = views.TESTS.draw(result, views.NestedTestLook(question="ph", test_percentile=50))
    rows = result.envelopes.query("test == 'ph' and percentile == 50")
    traces = {trace.name: trace for trace in figure.data[::-1]}
    assert traces["Observed"].y.tolist() == rows["observed"].tolist()
    assert traces["Cox model"].y.tolist() == rows["expected"].tolist()
    assert traces["Beyond chance"].x.tolist() == rows.query("outside != ''")["covariate"].tolist()
    assert len(figure.layout.shapes) == 3
    sentence = drawn(views.TESTS, result, question="ph")["sentence"]
    assert sentence.startswith("Is a straight-line Cox model enough? No: ")
    with pytest.raises(InputError, match="groups"):
        drawn(views.GROUPS, result)


def test_within_groups_a_curve_is_set_against_its_own_group(u_shape):
    time, event, z = (np.tile(column, 2) for column in u_shape)
    group = np.repeat([0, 1], len(time) // 2)
    result = api.effect_tests(
        time * 9**group, event, z, group=group, test="no-effect", resamples=99
    )
    assert "than that of the whole group, " in drawn(views.TESTS, result)["sentence"]


@pytest.mark.parametrize(
    ("groups", "titles"),
    [
        (("0", "1"), ("group: 0", "group: 1")),
        (("Chemotherapy + placebo", "Chemotherapy + radiation"),) * 2,
        (("Chemotherapy + radiation", "Surgery"), ("Chemotherapy +…", "Surgery")),
    ],
)
def test_a_panels_title_tells_its_group_from_the_others(u_shape, groups, titles):
    options = {"group": np.resize(groups, len(u_shape[0])), "percentiles": 50, "resamples": 19}
    tests = api.effect_tests(*u_shape, test="parallel", **options)
    envelope = views.GROUPS.draw(tests, views.GroupLook())
    assert "Own Cox model" in {trace.name for trace in envelope.data}
    for figure, pattern in (
        (envelope, "{}, 50th percentile"),
        (draw_bands(api.percentile_bands(*u_shape, **options), 50), "Smooth, {}"),
    ):
        assert {*map(pattern.format, titles)} <= {note.text for note in figure.layout.annotations}


def test_a_test_without_an_answer_marks_nothing_as_beyond_chance(u_shape):
    older = np.random.default_rng(1).random(len(u_shape[2])) < u_shape[2] / 6
    result = api.effect_tests(*u_shape, group=older, test="parallel", resamples=39)
    figure = views.GROUPS.draw(result, views.GroupLook())
    assert len(result.stretches)
    assert not figure.layout.shapes
    assert not any(len(trace.x) for trace in figure.data if trace.name == "Beyond chance")
    assert "parallel? This cannot be tested." in str(figure.layout)


def test_a_scores_value_is_named_as_it_is():
    grade = np.arange(300) % 3 + 1
    time = np.random.default_rng(0).exponential(np.where(grade == 2, 9, 1))
    result = api.effect_tests(time, np.ones(300), grade, test="no-effect", resamples=99)
    assert drawn(views.TESTS, result)["sentence"].endswith("where covariate is 1.")


def test_bands_have_a_panel_for_each_method_and_follow_the_chosen_percentile(u_shape):
    result = api.percentile_bands(*u_shape, method="smooth,ph", resamples=49)
    chart = drawn(views.BANDS, result, band_percentile=25)
    assert [trace["xaxis"] for trace in named(chart, "Whole curve")] == ["x", "x2"]
    assert "the time by which 25% have" in chart["sentence"]
    assert "median survival is" in drawn(views.BANDS, result, band_percentile=33)["sentence"]


@pytest.mark.parametrize("scale", ["log", "linear"])
def test_an_open_limit_is_marked_and_never_drawn_as_a_number(u_shape, scale):
    result = api.percentile_bands(*u_shape, percentiles=10, resamples=49, scale=scale)
    rows, figure = result.bands.query("supported"), draw_bands(result, 10)
    traces = {trace.name: trace for trace in reversed(figure.data)}
    assert (rows["lower"] == 0).any()
    assert not (traces["Lower limit at this value"].y <= 0).any()
    assert 0 not in traces["Whole curve"].y
    open_at = rows.query("simultaneous_lower == 0")["covariate"]
    assert traces["No limit"].x.tolist() == open_at.tolist()


def test_the_suggestion_is_marked_and_offered(u_shape):
    result = api.suggest_bandwidth(*u_shape)
    h1 = result.choice["h1"][0]
    assert drawn(views.BANDWIDTH, result)["figure"]["layout"]["shapes"][0]["x0"] == h1
    assert [offer.values for offer in views.BANDWIDTH.offers(result)] == [{"h1": h1}]


_STEPS, _MIXED, _ALL = np.arange(1.0, 25), np.arange(24.0) * 7 % 24, np.ones(24)
AWKWARD = {
    "two patients": ([1, 2], [1, 1], [0, 1], {}),
    "one event": (_STEPS, _STEPS == 9, _MIXED, {}),
    "only the last has the event": (_STEPS, _STEPS == 24, _MIXED, {}),
    "all times tied": (_ALL, _STEPS % 3 > 0, _MIXED, {}),
    "times of zero": (_STEPS // 5, _ALL, _MIXED, {"scale": "linear"}),
    "two values": (_STEPS, _ALL, _STEPS % 2, {"h2": 0}),
    "nearly constant": (_STEPS, _ALL, _STEPS == 7, {"weights": "jump"}),
    "an outlier": (_STEPS, _ALL, np.append(_MIXED[1:], 1e9), {"ties": "breslow"}),
    "perfect order": (_STEPS, _ALL, _STEPS, {}),
    "a group without events": (_STEPS, _STEPS % 2, _MIXED, {"group": _STEPS % 2}),
    "a group of one": (_STEPS, _ALL, _MIXED, {"group": _STEPS == 5, "structure": "parallel"}),
    "one group": (_STEPS, _ALL, _MIXED, {"group": _ALL}),
    "groups that are the covariate": (_STEPS, _ALL, _STEPS % 2, {"group": _STEPS % 2}),
    "tiny widths": (_STEPS, _ALL, _MIXED, {"h1": 1e-9, "span": 0.01}),
    "huge width": (_STEPS, _ALL, _MIXED, {"h1": 1e12, "span": 1}),
    "far from everyone": (_STEPS, _ALL, _MIXED, {"at": 1e6, "percentiles": 99.9}),
}


@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_data(case):
    *sample, options = AWKWARD[case]
    few = {"resamples": 19, "method": "smooth,ph,sph", **options}
    tests = api.effect_tests(*sample, **few)
    assert 0 < tests.tests["p_value"][0] <= 1
    for question in ("no-effect", "ph", "sph"):
        assert "?" in drawn(views.TESTS, tests, question=question)["sentence"]
    if "groups" in set(tests.tests["test"]):
        assert "parallel?" in drawn(views.GROUPS, tests, group_question="parallel")["sentence"]
    assert drawn(views.LIKELIHOODS, api.likelihood_table(*sample, **options))["figure"]["data"]
    with suppress(InputError):
        assert drawn(views.BANDS, api.percentile_bands(*sample, **few))["sentence"]
    shared = {k: v for k, v in options.items() if k not in ("h1", "span", "at", "percentiles")}
    for criterion in ("cv", "ph"):
        with suppress(InputError):
            found = api.suggest_bandwidth(*sample, criterion=criterion, simulations=5, **shared)
            assert "nan" not in drawn(views.BANDWIDTH, found)["sentence"]
