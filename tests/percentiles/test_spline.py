"""The spline's parts against naive versions, and the whole against curves that are known."""

import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter, KaplanMeierFitter
from numpy.testing import assert_allclose
from scipy import stats
from scipy.interpolate import CubicSpline

from centilia.analysis.censored import Censored
from centilia.analysis.errors import InputError
from centilia.analysis.percentiles.api import percentile_curves
from centilia.analysis.percentiles.prepared import prepare_arrays
from centilia.analysis.percentiles.settings import CurveSettings
from centilia.analysis.percentiles.spline.basis import Basis
from centilia.analysis.percentiles.spline.cells import count_cells, measurement_bins
from centilia.analysis.percentiles.spline.incidence import incidence
from centilia.analysis.percentiles.spline.likelihood import Likelihood
from centilia.analysis.percentiles.spline.model import fit_spline
from centilia.analysis.percentiles.spline.shape_tests import chi_squares_tail
from centilia.analysis.percentiles.spline.surface import terms_of
from centilia.analysis.uncertainty import NORMAL_95

LN2 = np.log(2)


def simulated(count, log_hazard=lambda z: 0.6 * z, seed=0, follow_up=4):
    """Exponential times, so the true median is log 2 over the hazard."""
    generator = np.random.default_rng(seed)
    z = generator.normal(size=count)
    life = generator.exponential(np.exp(-log_hazard(z)))
    end = generator.uniform(0, follow_up, count)
    return np.minimum(life, end), life <= end, z


def spline(*columns, **settings):
    return percentile_curves(*columns, **{"method": "spline", "percentiles": 50, **settings})


def holds(table, truth):
    return ((table["lower"] <= truth) & (truth <= table["upper"])).all()


def late_cells():
    time, event, z = simulated(60)
    order = np.argsort(time)
    time, event, z = time[order], event[order], z[order]
    entry = time * np.random.default_rng(1).uniform(0, 0.9, 60)
    return count_cells(time, event, entry, measurement_bins([z]), 0.0), time, entry, z


def test_cells_hold_each_rows_time_at_risk():
    cells, time, entry, _ = late_cells()
    naive = np.zeros(cells.exposure.shape)
    for start, stop, column in zip(entry, time, cells.bins, strict=True):
        overlap = np.minimum(stop, cells.cuts[1:]) - np.maximum(start, cells.cuts[:-1])
        naive[:, column] += overlap.clip(min=0)
    assert_allclose(cells.exposure, naive, atol=1e-12)
    assert_allclose(cells.accrued(np.full(naive.shape, 2.0)), 2 * (time - entry))
    assert cells.events.sum() == cells.event.sum()


def test_the_score_and_information_are_the_likelihoods_derivatives():
    cells, _, _, z = late_cells()
    terms, generator = terms_of(cells, cells.means(z)), np.random.default_rng(2)
    further = generator.normal(size=(60, 2))
    likelihood = Likelihood(cells, terms.design(terms.measurement.at_knots), further)
    coef = generator.normal(0, 0.02, likelihood.size)
    pairs = [(likelihood.at(coef + d), likelihood.at(coef - d)) for d in 1e-6 * np.eye(len(coef))]
    point = likelihood.at(coef)
    assert_allclose(point.score, [(a.loglik - b.loglik) / 2e-6 for a, b in pairs], atol=1e-5)
    assert_allclose(point.information, [(b.score - a.score) / 2e-6 for a, b in pairs], atol=1e-4)


def test_the_basis_is_orthonormal_natural_cubic_splines():
    generator = np.random.default_rng(3)
    x, weights = np.sort(generator.normal(50, 9, 20)), generator.uniform(1, 9, 20)
    basis = Basis.of(x, weights, 8)
    assert_allclose((basis.at_knots.T * basis.weights) @ basis.at_knots, np.eye(10), atol=1e-8)
    between = np.linspace(x[0], x[-1], 50)
    natural = CubicSpline(x, basis.at_knots, bc_type="natural")
    assert_allclose(basis.at(between), natural(between), atol=1e-7)


@pytest.mark.parametrize("rival", [False, True])
def test_limits_are_the_delta_methods(rival):
    time, event, z = simulated(300)
    other = ~event & (np.arange(300) % 2 == 0) if rival else None
    settings = CurveSettings.parse({"covariate": "z", "method": "spline"})
    prepared = prepare_arrays(Censored.check(time, event), z, settings, None, {}, other)
    causes = fit_spline(prepared.cohort, prepared.scales, prepared.adjusters).causes

    def levels():
        return np.log(incidence(causes, np.array([0.5]), np.empty(0)).levels[:, 0, 20])

    middle, variance = levels(), 0
    for cause in causes:
        slopes, coef = [], cause.coef
        for j in range(len(coef)):
            coef[j] += 1e-6
            slopes.append((levels()[0] - middle[0]) / 1e-6)
            coef[j] -= 1e-6
        variance += slopes @ cause.covariance @ slopes
    assert middle[2] - middle[0] == pytest.approx(NORMAL_95 * variance**0.5, rel=1e-3)


@pytest.mark.parametrize("total", [0.3, 3, 8, 40])
def test_the_saddlepoint_is_near_a_chi_square(total):
    assert chi_squares_tail(np.ones(3), total) == pytest.approx(stats.chi2.sf(total, 3), rel=0.07)


@pytest.mark.parametrize("log_hazard", [lambda z: 0.6 * z, lambda z: 0.4 * z**2, np.sin])
def test_all_three_views_find_a_known_curve(log_hazard):
    at = np.array([-1.0, 0, 1.5])
    result = spline(*simulated(20_000, log_hazard), at=at, horizon=0.5)
    hazard = np.exp(log_hazard(at))
    assert_allclose(result.curves["time"], LN2 / hazard, rtol=0.07)
    assert_allclose(result.risk["risk"], -np.expm1(-0.5 * hazard), rtol=0.06)
    assert_allclose(result.hazard_curve["hazard_ratio"], hazard, rtol=0.08)


def test_limits_cover_and_tests_keep_their_size():
    covered, p_values = [], []
    for seed in range(60):
        result = spline(*simulated(150, lambda z: 0 * z, seed), at=[-1, 1], percentiles=25)
        curves, truth = result.curves, -np.log(0.75)
        covered += ((curves["lower"] <= truth) & (truth <= curves["upper"])).tolist()
        p_values.append(result.tests["p_value"])
    assert np.mean(covered) > 0.88
    assert all(stats.kstest(each, "uniform").pvalue > 0.005 for each in np.transpose(p_values))


def test_each_test_finds_its_own_departure():
    def found(time, event, z):
        return set(spline(time, event, z).tests.query("p_value < 0.005")["test"])

    assert found(*simulated(1_000)) == {"effect"}
    assert found(*simulated(1_000, lambda z: 0.4 * z**2)) == {"effect", "bend"}
    generator = np.random.default_rng(4)
    z = generator.uniform(0, 1, 1_000)
    assert "change" in found(generator.weibull(1 + 2 * z), z >= 0, z)


def test_coarse_times_give_kaplan_and_meiers_risk():
    time, event, z = simulated(8_000, lambda z: 0 * z)
    time = np.ceil(2 * time)
    expected = 1 - KaplanMeierFitter().fit(time, event).predict(2)
    assert spline(time, event, z, at=0, horizon=2).risk["risk"][0] == pytest.approx(
        expected, abs=0.01
    )


def test_late_entry_undoes_the_bias_of_who_was_seen():
    time, event, z = simulated(12_000)
    entry = np.random.default_rng(5).uniform(-0.3, 1, len(z)).clip(min=0)
    columns, entry = [each[time > entry] for each in (time, event, z)], entry[time > entry]
    assert spline(*columns, entry=entry, at=0).curves["time"][0] == pytest.approx(LN2, rel=0.06)
    assert spline(*columns, at=0).curves["time"][0] > 1.3 * LN2
    with pytest.raises(InputError, match="Only the spline can allow for late entry"):
        percentile_curves(*columns, entry=entry)


def test_a_measurement_that_is_updated_acts_from_its_update():
    generator = np.random.default_rng(6)
    alive, rows = 4_000, []
    for start in np.arange(0, 2, 0.25):
        z = generator.normal(size=alive)
        life = generator.exponential(np.exp(-0.6 * z))
        rows.append(np.c_[start + life.clip(max=0.25), life <= 0.25, z, np.full(alive, start)])
        alive = int((life > 0.25).sum())
    *columns, entry = np.concatenate(rows).T
    result = spline(*columns, entry=entry, at=[-1, 1])
    assert_allclose(result.curves["time"], LN2 * np.exp([0.6, -0.6]), rtol=0.08)


def test_a_competing_cause_gives_the_cumulative_incidence():
    generator = np.random.default_rng(7)
    z, at = generator.normal(size=15_000), np.array([-1.0, 1])
    own, other = generator.exponential(1, len(z)), generator.exponential(np.exp(-z))
    result = spline(
        np.minimum(own, other), own < other, z, competing=own >= other, at=at, horizon=0.5
    )
    both = 1 + np.exp(at)
    assert_allclose(result.risk["risk"], -np.expm1(-0.5 * both) / both, rtol=0.06)
    # At z = 1 only 27% ever have the event.
    assert result.curves["time"].isna().tolist() == [False, True]


@pytest.mark.parametrize(("own", "other"), [(0.05, 0.3), (0.2, 0.2), (0.03, 0.1)])
def test_yearly_times_give_the_cumulative_incidence_too(own, other):
    generator = np.random.default_rng(0)
    first, second = (generator.exponential(1 / rate, 20_000) for rate in (own, other))
    time, event = np.ceil(np.minimum(first, second)), first < second
    result = spline(time, event, generator.normal(size=20_000), competing=~event, at=0, horizon=5)
    true = own / (own + other) * -np.expm1(-5 * (own + other))
    assert result.risk["risk"][0] == pytest.approx(true, rel=0.025)


def test_adjusted_and_parallel_ratios_are_the_cox_models():
    generator = np.random.default_rng(8)
    z, arm = generator.normal(size=3_000), generator.integers(0, 2, 3_000)
    x = 100 * (z + generator.normal(size=3_000))
    time = generator.exponential(np.exp(-0.3 * z - 0.005 * x - 0.7 * arm))
    frame = pd.DataFrame({"time": time, "z": z, "arm": arm, "x": x})
    cox = CoxPHFitter().fit(frame, "time").params_
    result = spline(time, time > 0, z, group=arm, structure="parallel", adjust=frame[["x"]], at=1)
    assert_allclose(result.hazard_ratios["coef"], cox[["arm", "x"]], rtol=0.03)
    assert holds(result.hazard_curve, np.exp(cox["z"]))
    assert_allclose(result.curves["time"], LN2 * np.exp([-0.3, -1]), rtol=0.12)


def test_smoothing_runs_from_rough_to_a_straight_line():
    def roughness(smoothing):
        columns, at = simulated(600, lambda z: np.sin(2 * z)), np.linspace(-1.5, 1.5, 30)
        ratios = spline(*columns, at=at, smoothing=smoothing).hazard_curve["hazard_ratio"]
        return (np.diff(np.log(ratios), 2) ** 2).sum()

    loose, own, stiff = map(roughness, (0.01, 1, 1e6))
    assert loose > own > 1e4 * stiff


def test_units_and_the_order_of_rows_do_not_matter():
    time, event, z = simulated(200)
    time, order = time.round(1) + 0.1, np.random.default_rng(9).permutation(200)
    one = spline(time, event, z, at=[-1, 1]).curves
    other = spline(365 * time[order], event[order], 1e4 * z[order] - 7, at=[-10_007, 9_993]).curves
    assert_allclose(
        other[["time", "lower", "upper"]], 365 * one[["time", "lower", "upper"]], rtol=1e-4
    )


@pytest.mark.parametrize("seed", range(40))
def test_awkward_samples_give_ordered_curves(seed):
    generator = np.random.default_rng(seed)
    count = generator.choice([6, 12, 40, 300])
    z = [
        generator.integers(0, 2, count),
        generator.lognormal(0, 3, count),
        generator.poisson(0.3, count),
        np.r_[1e9, generator.normal(size=count - 1)],
    ][seed % 4]
    time = [
        generator.integers(0, 3, count),
        np.ones(count),
        stats.rankdata(z),
        generator.lognormal(0, 6, count),
        generator.exponential(1e-8, count),
    ][seed % 5]
    event = generator.random(count) < generator.choice([0.3, 1])
    event[:5], z[0] = True, z.max() + 1
    result = spline(time, event, z, percentiles=[10, 50, 90])
    curves = result.curves.dropna(subset="time")
    assert holds(curves, curves["time"])
    assert (curves.groupby("covariate")["time"].diff().dropna() > 0).all()
    assert result.risk["risk"].dropna().between(0, 1).all()
    assert result.tests["p_value"].dropna().between(0, 1).all()


def test_one_far_value_makes_no_bend():
    time, event, z = simulated(400, lambda z: 0.6 * z, 3)
    z[np.argmax(time)] = 40
    tests = spline(time, event, z, covariate_scale="linear").tests.set_index("test")
    assert tests.loc["bend", "p_value"] > 0.01
