import numpy as np
import pytest
from scipy import stats

from centilia.analysis.simulation.api import simulate_slopes
from centilia.analysis.simulation.lines import (
    ERROR_NAMES,
    LINE_PATTERN_TITLES,
    LineDesign,
    error_quantile,
)
from centilia.components.simulation.charts import StudyLook, draw_study

LAWS = {
    "normal": stats.norm(0, 10),
    "double-exponential": stats.laplace(0, 7.0711),
    "exponential": stats.expon(-10, 10),
    "uniform": stats.uniform(-17.3205, 34.641),
}


@pytest.mark.parametrize("errors", ERROR_NAMES)
def test_the_error_laws_are_the_dissertations(errors):
    shares = np.linspace(0.01, 0.99, 20)
    assert error_quantile(errors, shares) == pytest.approx(LAWS[errors].ppf(shares), abs=1e-3)


@pytest.mark.parametrize("pattern", LINE_PATTERN_TITLES)
@pytest.mark.parametrize("share", [0, 0.4, 0.8])
def test_the_share_censored_is_as_asked(pattern, share):
    design = LineDesign.censoring(share, "exponential", pattern, 50_000)
    assert 1 - design.draw(np.random.default_rng(0))[2].mean() == pytest.approx(share, abs=0.008)


@pytest.mark.parametrize(
    ("pattern", "share", "printed"),
    [
        ("parallel", 0.44, [723, 774, 791, 742, 769, 793, 784]),
        ("trial", 0.46, [641, 681, 754, 815, 891, 916, 1015]),
        ("fixed", 0.43, [320, 453, 583, 765, 942, 1070, 1251]),
    ],
)
def test_censoring_along_the_line_is_as_in_table_3(pattern, share, printed):
    design, generator = LineDesign.censoring(share, "normal", pattern, 7), np.random.default_rng(0)
    censored = 2_000 * np.mean([~design.draw(generator)[2] for _ in range(6_000)], axis=0)
    assert censored == pytest.approx(printed, abs=65)


@pytest.fixture(scope="module")
def result():
    return simulate_slopes(patterns="parallel,fixed", sizes=25, censored=43, repeats=400)


def test_coverage_is_as_in_table_11(result):
    printed = {
        "complete": (92.5, 94.0),
        "kendall": (91.5, 94.0),
        "uncensored-only": (90.5, 71.0),
        "buckley-james": (91.0, 83.4),
        "buckley-james-t": (91.5, 87.4),
    }
    for method, values in printed.items():
        rows = result.study[result.study["method"] == method]
        for theirs, ours, se in zip(values, rows["coverage"], rows["coverage_se"], strict=True):
            assert ours == pytest.approx(
                theirs, abs=3 * np.hypot(se, np.sqrt(ours * (100 - ours) / 200))
            )


def test_bias_is_as_in_table_6_and_least_squares_has_its_known_width(result):
    fixed = result.study[result.study["pattern"] == "fixed"].set_index("method")
    assert fixed["bias"]["uncensored-only"] == pytest.approx(0.083 - 0.2, abs=0.025)
    assert abs(fixed["bias"]["kendall"]) < 3 * fixed["bias_se"]["kendall"]
    spread = np.std(np.linspace(40, 100, 25)) * 5
    width = 2 * stats.t.ppf(0.95, 23) * 10 * stats.chi.mean(23) / np.sqrt(23) / spread
    assert fixed["width"]["complete"] == pytest.approx(width, abs=3 * fixed["width_se"]["complete"])


def test_every_figure_has_its_error(result):
    for name in ("bias", "coverage", "width", "power", "open", "unsettled", "failed"):
        assert (result.study[name].notna() == (result.study[f"{name}_se"] > 0)).all()


def test_the_exact_interval_is_conservative_with_parallel_censoring():
    study = simulate_slopes(patterns="parallel", sizes=7, repeats=300).study.set_index("method")
    assert study["coverage"]["kendall"] > 90 > study["coverage"]["buckley-james"]
    assert study["open"]["kendall"] > 0


def test_the_chart_has_a_panel_for_each_pattern(result):
    figure = draw_study(result, StudyLook(measure="bias", estimators=("kendall", "ksv")))
    assert [trace.xaxis for trace in figure.data] == ["x", "x", "x2", "x2"]
    wanted = result.study.query("pattern == 'fixed' and method == 'ksv'")["bias"]
    assert list(figure.data[3].y) == list(wanted)
    assert not draw_study(result, StudyLook(estimators=("ksv",))).data


def test_the_smallest_and_most_censored_study_ends(command):
    words = ("--sizes", 4, "--censored", 80, "--repeats", 20, "--patterns", "fixed")
    tables = command("simulate-slope", *words)["tables"]
    assert sum(row["event"] for row in tables["sample"]) >= 3
