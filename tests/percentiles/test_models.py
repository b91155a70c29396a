"""PH and SPH. Stored values are from R survival 3.5-3."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize_scalar

from centilia.analysis.errors import InputError
from centilia.analysis.percentiles.api import percentile_curves
from centilia.analysis.percentiles.cohort import Cohort
from centilia.analysis.percentiles.hazard_models import fit_ph, fit_sph
from centilia.analysis.percentiles.ph import model_curves
from centilia.analysis.percentiles.shapes import SHAPES
from support import literal_percentiles as literal

FIVE = (10, 25, 50, 75, 90)
STEPS = {"method": "ph", "h2": 0, "percentiles": [10, 25, 50]}


@pytest.fixture
def data(stanford):
    return (
        stanford["days"].to_numpy(),
        stanford["dead"].to_numpy(bool),
        stanford["age"].to_numpy(float),
    )


@pytest.fixture
def arm(stanford):
    return np.array(["a", "b", "c"])[stanford["patient"] % 3]


def times(*data, **settings):
    return percentile_curves(*data, **settings).curves["time"].to_numpy()


def test_ph_is_rs(data):
    # quantile(survfit(coxph(Surv(days, dead) ~ age), data.frame(age = c(20, 40, 60)), stype = 1))
    result = percentile_curves(*data, at=[20, 40, 60], **STEPS)
    assert list(result.curves["time"]) == [50, 31, 22, 323, 86, 47, 2127, 731, 161]
    assert_allclose(result.hazard_ratios["coef"], 0.029171455353, rtol=1e-7)


@pytest.mark.parametrize(
    ("ties", "slope", "young", "old"),
    [
        ("efron", 0.031399955808, [0.85452662343, 0.71144141878], [0.57579148918, 0.30255895152]),
        ("breslow", 0.028096879131, [0.84367720098, 0.69228427356], [0.59273786516, 0.32254816977]),
    ],
)
def test_heavy_ties_are_rs(data, ties, slope, young, old):
    # f <- coxph(Surv(ceiling(days / 90), dead) ~ age, ties = ties)
    # summary(survfit(f, data.frame(age = c(20, 60)), stype = 1), times = c(1, 8))
    cohort = Cohort.of(np.ceil(data[0] / 90), data[1], data[2])
    model = fit_ph(cohort, ties)
    scores = model.score_at(np.array([20.0, 60.0]))
    assert_allclose(np.diff(scores) / 40, slope, rtol=1e-7)
    hazard = model.hazard[np.searchsorted(cohort.times, [1, 8], "right") - 1]
    assert_allclose(1 - model_curves(hazard, scores), [young, old], rtol=1e-7)


def test_parallel_groups_are_rs(data, arm):
    # f <- coxph(Surv(days, dead) ~ age + arm); survfit(f, data.frame(age = 45, arm), stype = 1)
    result = percentile_curves(*data, at=45, group=arm, structure="parallel", **STEPS)
    assert list(result.curves["group"]) == [*"aaabbbccc"]
    assert list(result.curves["time"]) == [23, 50, 265, 26, 65, 544, 42, 136, 1202]
    assert list(result.hazard_ratios["term"]) == ["covariate", "group: b", "group: c"]
    expected = [0.033281507904, -0.222170465250, -0.571104561937]
    assert_allclose(result.hazard_ratios["coef"], expected, rtol=1e-7)


def test_adjusted_curves_are_rs_at_the_mean(stanford):
    # f <- coxph(Surv(days, dead) ~ age + m); survfit(f, data.frame(age, m = mean(m)), stype = 1)
    known = stanford.dropna()
    data, further = (known["days"], known["dead"], known["age"]), known[["mismatch_score"]]
    result = percentile_curves(*data, at=[30, 55], adjust=further, **STEPS)
    assert list(result.curves["time"]) == [44, 25, 169, 48, 1352, 254]
    assert "mismatch_score 1.12 (the mean)" in result.notes[0]


@pytest.mark.parametrize(("span", "ties"), [(0.3, "efron"), (0.5, "breslow")])
def test_sph_follows_the_definition(data, span, ties):
    time, event, z = data
    at = np.array([12, 33.3, 50, 64])
    knots, s = literal.sph_score(time, event, z, span, ties=ties)
    curves = literal.model_curves(time, event, np.interp(z, knots, s), np.interp(at, knots, s))
    found = times(*data, method="sph", span=span, ties=ties, at=at)
    assert_allclose(found, literal.read(curves, FIVE), rtol=1e-5)


def test_sph_takes_200_quantiles_of_many_values():
    time, event, z = SHAPES["quadratic"].draw(np.random.default_rng(0), 230)
    knots, s = literal.sph_score(np.ceil(time), event, z, 0.3)
    model = fit_sph(Cohort.of(np.ceil(time), event, z), 0.3)
    assert_allclose(model.knots, knots)
    assert_allclose(model.s - model.s[0], s, atol=1e-5)


def test_ph_on_a_large_sample_stays_within_two_thousandths():
    time, event, z = SHAPES["ph"].draw(np.random.default_rng(0), 4_000)
    result = percentile_curves(time, event, z, method="ph", at=[0.1, 0.9])
    slope = result.hazard_ratios["coef"][0]
    curves = literal.model_curves(time, event, slope * z, slope * np.array([0.1, 0.9]))
    assert_allclose(result.curves["time"], literal.read(curves, FIVE), rtol=0.002)


@pytest.mark.parametrize("structure", ["same", "parallel", "different"])
def test_a_span_of_one_is_ph(stanford, data, arm, structure):
    further = (stanford[["patient"]] % 7).assign(late=np.where(stanford.index > 90, "yes", "no"))
    both = {"group": arm, "structure": structure, "adjust": further, "span": 1}
    assert_allclose(
        times(*data, method="sph", **both), times(*data, method="ph", **both), rtol=1e-5
    )


def test_parallel_sph_maximises_the_likelihood_with_s_put_in():
    generator = np.random.default_rng(4)
    z = generator.integers(0, 8, 90).astype(float)
    second = generator.random(90) < 0.2 + z / 12
    time = np.ceil(8 * generator.exponential(np.exp(-1.0 * second - (z - 4) ** 2 / 10)))
    event = generator.random(90) < 0.85

    def loss(shift):
        knots, s = literal.sph_score(time, event, z, 0.5, shift * second)
        return -literal.loglik(time, event, np.interp(z, knots, s) + shift * second)

    result = percentile_curves(time, event, z, method="sph", group=second, structure="parallel")
    best = minimize_scalar(loss, (0.5, 1.0), tol=1e-4).x
    assert_allclose(result.hazard_ratios["coef"], best, atol=1e-3)


@pytest.mark.parametrize("method", ["smooth", "ph", "sph", "padgett", "beran"])
def test_different_groups_are_separate_analyses_and_the_same_are_one(data, arm, method):
    how = {"method": method, "h1": 6, "at": [30, 50]}
    apart = [times(*(column[arm == name] for column in data), **how) for name in "abc"]
    assert_allclose(times(*data, group=arm, **how), np.concatenate(apart))
    assert_allclose(times(*data, group=arm, structure="same", **how), times(*data, **how))


def test_a_neighbourhood_without_a_finite_slope_is_widened(data):
    result = percentile_curves(*data, method="sph", span=0.01, percentiles=10)
    assert any("widened" in note for note in result.notes)
    assert result.curves["time"].notna().any()


def test_models_do_not_depend_on_the_covariates_unit_or_the_rows_order(data):
    time, event, z = (column[::-1] for column in data)
    at = np.array([20.0, 50.0])
    expected = times(*data, method="ph,sph", at=at)
    for origin, unit in [(1e6, 1.0), (0.0, 1e-7), (3.0, 0.1)]:
        moved = times(time, event, origin + z * unit, method="ph,sph", at=origin + at * unit)
        assert_allclose(moved, expected, rtol=1e-6)


def test_an_outlying_covariate_does_not_overflow():
    time, event, z = SHAPES["ph"].draw(np.random.default_rng(5))
    z[time.argmax()] = 1e5
    rest = z < 1e5
    result = percentile_curves(time, event, z, method="ph,sph", at=0.5, percentiles=25)
    assert result.curves["time"].notna().all()
    alone = literal.slope(time[rest], event[rest], z[rest])
    assert_allclose(result.hazard_ratios["coef"], alone, rtol=1e-5)


def test_perfect_order_has_no_cox_fit():
    data = [1, 2, 3, 4], [1, 1, 1, 1], [4, 3, 2, 1]
    with pytest.raises(InputError, match="no finite fit"):
        percentile_curves(*data, method="ph")
    result = percentile_curves(*data, method="smooth,ph,sph")
    assert set(result.curves["method"]) == {"smooth"}
    assert result.warnings[0].startswith("There are no PH or SPH curves.")


def test_models_refuse_to_extrapolate(data):
    result = percentile_curves(*data, method="ph,sph", at=[11, 12, 64, 65], percentiles=25)
    assert list(result.curves["time"].isna()) == [True, False, False, True] * 2
    assert any("outside the patients' range" in note for note in result.notes)
