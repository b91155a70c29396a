"""Fitted distributions. parametric.R has the calls to R's survreg and flexsurv."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from centilia.analysis.censored import Censored
from centilia.analysis.errors import InputError
from centilia.analysis.survival.api import survival_curves
from centilia.analysis.survival.parametric import fit
from centilia.analysis.survival.parametric.distributions import Distribution
from centilia.analysis.survival.sentences import methods
from centilia.components.figures import parts_of
from centilia.components.survival.views import CURVES

ALL = "weibull,lognormal,loglogistic,gengamma"
FROM_R = pd.read_csv(Path(__file__).parent / "parametric.csv", index_col="case")
R = {case: FROM_R.loc[case].to_numpy() for case in FROM_R.index}


def assert_as_r(fits, name):
    expected = R[name]
    assert_allclose(fits[["mu", "sigma", "q"]], expected[:, :3], atol=2e-4)
    assert_allclose(fits[["mu_se", "sigma_se", "q_se"]], expected[:, 3:6], rtol=2e-3)
    assert_allclose(fits["aic"], expected[:, 6], atol=1e-4)


def lines(result, **look):
    traces = parts_of(CURVES.draw(result, CURVES.look(**look)))["data"]
    return {t["name"]: t for t in traces if " fit" in t.get("name", "") and len(t["x"]) > 1}


def test_each_group_has_r_s_parameters_and_aic(lung):
    result = survival_curves(**lung, group="sex", fit=ALL)
    assert_as_r(result.fits, "lung")
    best = result.fits[result.fits["delta_aic"] == 0]
    assert best[["group", "distribution"]].to_numpy().tolist() == [
        ["female", "weibull"],
        ["male", "weibull"],
    ]
    assert_allclose(best["median"], np.exp(best["mu"]) * np.log(2) ** best["sigma"])
    assert "Weibull, log-normal, log-logistic and generalised gamma" in methods(result)


def test_start_stop_rows_match_flexsurv(late):
    assert_as_r(survival_curves(**late, fit=ALL).fits, "late")


@pytest.mark.parametrize(
    ("entered", "start"),
    [
        (100, {"entry": "entered"}),
        (0, {"landmark": 100}),
        (3, {"entry": "entered", "landmark": 100}),
    ],
)
def test_after_late_entry_or_a_landmark_a_fitted_curve_starts_with_the_steps(lung, entered, start):
    data = lung["data"].query("days > @entered").assign(entered=entered)
    result = survival_curves(**{**lung, "data": data}, **start, fit=ALL)
    assert_as_r(result.fits, "from_day_100")
    mu, sigma = R["from_day_100"][0][:2]
    weibull = stats.weibull_min(1 / sigma, scale=np.exp(mu))
    line = lines(result)["Weibull fit"]
    assert line["x"][[0, -1]].tolist() == [100, 1022]
    assert_allclose(line["y"], weibull.sf(line["x"]) / weibull.sf(100), atol=1e-4)
    assert result.fits["median"][0] == pytest.approx(weibull.isf(weibull.sf(100) / 2), rel=1e-4)


@pytest.mark.parametrize("q", [-2, -0.05, 0.05, 0.7, 3])
def test_the_generalised_gamma_is_scipy_s(q):
    time, mu, sigma = np.geomspace(0.5, 30, 9), 1.5, 0.8
    scipy_s = stats.gengamma(q**-2, q / sigma, scale=np.exp(mu) * (q * q) ** (sigma / q))
    ours = Distribution("gengamma", mu, sigma, q)
    assert_allclose(ours.log_survival(time), scipy_s.logsf(time), rtol=1e-8, atol=1e-12)
    assert_allclose(ours.log_density(time), scipy_s.logpdf(time), rtol=1e-8)


def test_the_unit_of_time_only_shifts_mu(lung):
    days, dead = lung["data"]["days"], lung["data"]["dead"]
    first, *others = (
        fit.fit_distribution(Censored.check(days * unit, dead), "loglogistic").distribution
        for unit in (1, 1e-6, 86_400)
    )
    assert_allclose([each.mu - first.mu for each in others], np.log([1e-6, 86_400]), atol=1e-5)
    assert_allclose([each.sigma for each in others], first.sigma, rtol=1e-5)


def test_times_of_zero_lower_the_start_and_change_no_parameter(small):
    t, e = [2, 3, 5, 8, 9, 14, 20, 31], [1, 1, 0, 1, 1, 1, 0, 1]
    without = survival_curves(**small(t=t, e=e), fit="weibull")
    result = survival_curves(**small(t=[0, 0, *t], e=[1, 0, *e]), fit="weibull")
    assert_allclose(result.fits[["mu", "sigma", "aic"]], without.fits[["mu", "sigma", "aic"]])
    assert_allclose(result.fit_curves["survival"], 0.9 * without.fit_curves["survival"])
    assert any("no event at time 0, and the data have 1" in note for note in result.notes)


@pytest.mark.parametrize("late_entry", [False, True])
def test_pooling_many_rows_keeps_the_maximum(late_entry):
    chance = np.random.default_rng(3)
    logs = chance.normal(4.3, 0.15, 40_000)
    entry = chance.uniform(40, 80, len(logs)) * late_entry
    end = chance.uniform(80, 110, len(logs))
    kept = np.exp(logs) > entry
    time, entry = np.minimum(np.exp(logs), end)[kept], entry[kept]
    event = time < end[kept]

    def loglik(mu, sigma):
        law = stats.lognorm(sigma, scale=np.exp(mu))
        ends = law.logpdf(time[event]).sum() + law.logsf(time[~event]).sum()
        return ends - law.logsf(entry).sum()

    found = fit.fit_distribution(Censored.check(time, event, entry), "lognormal")
    best = np.array([found.distribution.mu, found.distribution.sigma])
    assert found.loglik == pytest.approx(loglik(*best), abs=1e-6)
    steps = 0.04 * np.diag(found.se)
    assert all(loglik(*(best + step)) < found.loglik for step in (*steps, *-steps))


def test_a_likelihood_with_no_maximum_is_said_and_not_drawn(small):
    """Evenly spread times end abruptly, so the generalised gamma's Q grows without end."""
    result = survival_curves(**small(t=range(1, 21), e=[1] * 20), fit="weibull,gengamma")
    assert result.fits["problem"].tolist() == ["", "did not converge"]
    assert result.fits.loc[1, ["aic", "median", "mu", "sigma", "q"]].isna().all()
    assert "There is no generalised gamma fit for all patients" in result.warnings[-1]
    assert list(lines(result)) == ["Weibull fit"]


def test_a_search_that_stops_short_is_not_believed(lung, monkeypatch):
    monkeypatch.setattr(fit, "_by_lifelines", lambda rows, start: start)
    result = survival_curves(**lung, fit="weibull")
    assert result.fits["problem"].tolist() == ["did not converge"]
    assert not lines(result)


def test_a_group_with_few_events_has_no_fit_and_no_median_is_extrapolated(small):
    e = [1, 0, 1, 1, 0, 0, 0, 0, 0, 0] + [0] * 10
    study = small(t=[*range(1, 11)] * 2, e=e, arm=["a"] * 10 + ["b"] * 10)
    result = survival_curves(**study, group="arm", fit="weibull,lognormal")
    assert result.fits["problem"].tolist() == ["", "", "too few events", "too few events"]
    assert result.fits["median"].isna().all()
    assert "There is no Weibull or log-normal fit for arm = b" in result.warnings[-1]
    assert list(lines(result)) == ["Weibull fit, a", "Log-normal fit, a"]


def test_fits_follow_the_scale_and_the_panel(lung):
    result = survival_curves(**lung, panels="sex", fit="weibull")
    drawn = parts_of(CURVES.draw(result, CURVES.look(show="loglog")))["data"]
    fitted = [t for t in drawn if t.get("name") == "Weibull fit" and len(t["x"]) > 1]
    assert [trace["xaxis"] for trace in fitted] == ["x", "x2"]
    for trace, (mu, sigma, *_) in zip(fitted, R["lung"][::4], strict=True):
        assert_allclose(trace["y"], (np.log(trace["x"]) - mu) / sigma, atol=1e-3)
    survival, incidence, hazard = (
        lines(result, show=show)["Weibull fit"]["y"] for show in ("survival", "incidence", "hazard")
    )
    assert_allclose(incidence, 1 - survival, atol=1e-12)
    assert_allclose(np.exp(-hazard), survival)


def test_with_competing_causes_no_fit_is_drawn_over_the_incidence(late):
    study = {**late, "event": "cause", "event_value": "1"}
    result = survival_curves(**study, competing="2", fit="weibull")
    assert not lines(result)
    assert list(lines(result, show="hazard")) == ["Weibull fit"]
    assert "not over the incidence" in result.warnings[-1]
    pd.testing.assert_frame_equal(result.fits, survival_curves(**study, fit="weibull").fits)


def test_too_many_curves_and_unknown_names_are_explained(small):
    study = small(t=range(1, 27), e=[1] * 26, arm=[*"abcdefghijklm"] * 2)
    result = survival_curves(**study, group="arm", fit="weibull")
    assert "fits" not in result.tables
    assert "there are 13 curves" in result.warnings[-1]
    with pytest.raises(InputError, match="'weibull', 'lognormal'"):
        survival_curves(**study, fit="gompertz")


def test_lifelines_is_not_imported_unless_a_fit_is_asked_for():
    program = (
        "import sys, pandas, centilia.pages.survival\n"
        "from centilia.analysis.survival.api import survival_curves\n"
        "survival_curves(pandas.DataFrame({'t': [1, 2], 'e': [1, 0]}), time='t', event='e')\n"
        "print('lifelines' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "False"


def test_a_ridge_towards_a_power_law_is_no_maximum():
    """In log time this hazard falls, where a log-normal's can only rise."""
    logs = stats.weibull_min(0.7).ppf((np.arange(300) + 0.5) / 300)
    data = Censored.check(365 * np.exp(np.minimum(logs, 1)), logs < 1, np.full(300, 365))
    assert fit.fit_distribution(data, "lognormal").problem == "did not converge"
    rows = fit._Rows(data.time, data.event, data.entry, np.ones(300))
    laws = (stats.pareto(power, scale=365) for power in np.linspace(0.8, 1.4, 200))
    ends = data.time[data.event], data.time[~data.event]
    best = max(law.logpdf(ends[0]).sum() + law.logsf(ends[1]).sum() for law in laws)
    assert rows.limit_loglik() == pytest.approx(best, abs=1e-3)
