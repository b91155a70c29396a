"""The slope with further covariates."""

import numpy as np
import pandas as pd
import pytest

from centilia.analysis import read_data
from centilia.analysis.errors import InputError
from centilia.analysis.ranks.api import censored_slope
from centilia.analysis.ranks.least_squares import buckley_james, with_robust_errors
from centilia.components.tables import readable
from centilia.components.view import find_view

ROLES = {"time": "days", "event": "dead", "covariate": "x"}


@pytest.fixture(scope="module")
def confounded():
    """Simulated: survival depends on age and stage, and x only goes with age."""
    generator = np.random.default_rng(3)
    age, stage = generator.normal(60, 10, 200), np.arange(200) % 3
    life = 10 ** (5 - 0.03 * age - 0.2 * stage + generator.normal(0, 0.2, 200))
    end = generator.uniform(0, 5_000, 200)
    cells = {"days": np.minimum(life, end), "dead": (life <= end).astype(int), "age": age}
    x = age / 10 + generator.normal(0, 0.5, 200)
    return pd.DataFrame(cells | {"x": x, "stage": np.array(["I", "II", "III"])[stage]})


def test_adjustment_takes_away_a_confounded_slope_and_leaves_the_rank_slope(confounded):
    crude = censored_slope(confounded, **ROLES).slopes.set_index("method")
    result = censored_slope(confounded, **ROLES, adjust="age,stage")
    rows = result.slopes.set_index("method")
    assert crude["upper"]["buckley-james"] < -0.15
    assert rows["lower"]["buckley-james"] < 0 < rows["upper"]["buckley-james"]
    assert rows.loc["kendall"].equals(crude.loc["kendall"])
    assert rows["slope"]["buckley-james-unadjusted"] == crude["slope"]["buckley-james"]
    assert result.sentence.startswith("Adjusted for age and stage by Buckley–James, each 1-unit")
    assert "no association at all. Unadjusted, that method gives" in result.sentence

    names = {trace.name for trace in result.figure("slope").data}
    assert {"Rank slope, unadjusted", "Buckley–James, adjusted"} <= names
    shown = [readable(result, each) for each in find_view("slope-comparison").tables[:2]]
    assert ["Adjusted" in str(table) for table in shown if table] == [True]


def levelling_off(generator):
    """Simulated: half never have the event, and neither column has an effect."""
    x, age = generator.normal(size=(2, 300))
    life = np.where(generator.random(300) < 0.5, generator.lognormal(5.5, 0.7, 300), np.inf)
    end = generator.uniform(2_000, 3_000, 300)
    return pd.DataFrame({"days": np.minimum(life, end), "dead": life < end, "x": x, "age": age + x})


def test_the_robust_error_is_the_slopes_true_spread_when_survival_levels_off():
    generator, found = np.random.default_rng(0), []
    for _ in range(200):
        data = levelling_off(generator)
        cells = [each.to_numpy() for each in (data[["x", "age"]], np.log10(data.days), data.dead)]
        line = buckley_james(*cells)
        found.append((line.slope, line.se, with_robust_errors(line, *cells).se))
    slope, usual, robust = np.array(found).T
    assert np.nanmean(robust) == pytest.approx(np.nanstd(slope), rel=0.12)
    assert np.nanmean(usual) < 0.7 * np.nanstd(slope)


def test_the_robust_error_is_the_slopes_true_spread_when_the_trend_bends():
    """Simulated: a skewed count, like that of positive nodes, acts through its logarithm."""
    generator, found = np.random.default_rng(0), []
    for _ in range(200):
        x = np.ceil(generator.lognormal(1, 0.9, 600)).clip(max=40)
        life, end = generator.normal(-0.6 * np.log(x), 0.7), generator.uniform(-1.5, 0.5, 600)
        cells = x, np.minimum(life, end), life < end
        line = buckley_james(*cells)
        found.append((line.slope, line.se, with_robust_errors(line, *cells).se))
    slope, usual, robust = np.array(found).T
    assert np.nanmean(robust) == pytest.approx(np.nanstd(slope), rel=0.12)
    assert np.nanmean(usual) < 0.8 * np.nanstd(slope)


def test_the_finding_quotes_the_robust_limits_and_the_usual_ones_are_marked(confounded):
    data = levelling_off(np.random.default_rng(0))
    result = censored_slope(data, **ROLES, adjust="age")
    rows, term = result.slopes.set_index("method"), result.terms.iloc[0]
    robust = rows.loc["buckley-james-robust"]
    assert robust["upper"] - robust["lower"] == pytest.approx(3.92 * term["se_robust"], rel=1e-3)
    assert term["upper"] == pytest.approx(robust["upper"])
    assert f"(95% CI {-robust['change_lower']:.2g}% shorter to " in result.sentence
    for cells, marked in ((data, True), (confounded, False)):
        remarks = censored_slope(cells, **ROLES).slopes.set_index("method")["remark"]
        assert ("too narrow" in remarks["buckley-james"]) == marked


@pytest.mark.parametrize("censoring", ["right", "left"])
def test_without_censoring_it_is_least_squares(confounded, censoring):
    data = confounded.assign(dead=1)
    result = censored_slope(data, **ROLES, adjust="age,stage", censoring=censoring)
    design = np.column_stack(
        [np.ones(200), data["x"], data["age"], data["stage"] == "II", data["stage"] == "III"]
    )
    coef, squares, *_ = np.linalg.lstsq(design, np.log10(data["days"]))
    se = np.sqrt(squares / 195 * np.diagonal(np.linalg.inv(design.T @ design)))
    assert list(result.terms["term"][2:]) == ["stage = II against I", "stage = III against I"]
    assert list(result.terms["slope"]) == pytest.approx(coef[1:])
    assert list(result.terms["se"]) == pytest.approx(se[1:])
    slopes = result.slopes.set_index("method")["slope"]
    assert [slopes["miller"], slopes["ksv"]] == pytest.approx([coef[1]] * 2)


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (lambda data: 1, "the same for all 200"),
        (lambda data: 2 * data["x"] - data["age"], "'other' is constant or follows from"),
        (lambda data: np.where(data["dead"], "a", "b"), "censored for other = b"),
        (lambda data: [f"name {row}" for row in data.index], "200 different labels"),
    ],
)
def test_a_column_that_cannot_be_fitted_is_named(confounded, other, words):
    with pytest.raises(InputError, match=words):
        censored_slope(confounded.assign(other=other), **ROLES, adjust="age,other")


def test_an_estimator_with_the_opposite_sign_is_pointed_out():
    data = read_data("example:stanford_1980")
    result = censored_slope(data, **ROLES | {"covariate": "age"}, adjust="mismatch_score")
    view = find_view("slope-comparison")
    assert "The opposite sign from Koul–Susarla–Van Ryzin can" in view.sentence(result, view.look())


def test_too_few_patients_and_the_measurement_itself(confounded):
    events = confounded[confounded["dead"] == 1]
    assert "only 12 uncensored" in censored_slope(events[:12], **ROLES, adjust="age").warnings[0]
    with pytest.raises(InputError, match="can bear at most 1"):
        censored_slope(events[:3], **ROLES, adjust="age")
    with pytest.raises(InputError, match="'x' is the measurement"):
        censored_slope(confounded, **ROLES, adjust="x")
