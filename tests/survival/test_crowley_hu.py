"""Crowley and Hu (1977): their printed values where the data give them, and R's elsewhere."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from centilia.analysis.survival.api import cox_checks, cox_model

Z = {
    1: "wait_days",
    2: "transplant_day",
    4: "age_at_transplant",
    6: "prior_surgery",
    7: "mismatches",
    8: "hla_a2",
    9: "mismatch_score",
}
# Each line of Table 5: the coefficient and standard error of each Z, as printed.
TABLE_5 = [
    {1: "-.00905 .00789"},
    {2: "-.000374 .000327"},
    {4: ".107 .031"},
    {2: "-.000061 .000331", 4: ".105 .032"},
    {4: ".0947 .0297", 6: "-1.048 .622"},
    {4: ".109 .033", 9: "1.043 .357"},
    {4: ".0986 .0318", 6: "-.974 .623", 9: "1.015 .358"},
    {1: "-.00616 .00759", 4: ".107 .033", 9: "1.015 .359"},
    {2: "-.000266 .000337", 4: ".104 .034", 9: "1.129 .381"},
    {4: ".106 .031", 7: ".046 .199"},
    {4: ".106 .032", 8: ".577 .427"},
    {4: ".110 .034", 8: "-.056 .471", 9: "1.063 .393"},
]
SWITCH = {"switch": "transplanted", "ties": "breslow"}


@pytest.mark.parametrize("line", TABLE_5, ids=range(1, 13))
def test_table_5(causes, line):
    table = cox_model(**causes, covariates=[Z[z] for z in line], ties="breslow").coefficients
    printed = " ".join(line.values()).split()
    for found, text in zip(table[["coef", "se"]].to_numpy().ravel(), printed, strict=True):
        assert found == pytest.approx(float(text), abs=0.5 * 10.0 ** -len(text.split(".")[1]))


def test_the_switch_matches_r(heart, r):
    result = cox_model(**heart, **SWITCH, after=Z[4], covariates=Z[6], landmark=10)
    assert result.coefficients["term"].tolist() == ["switch", Z[4], Z[6]]
    assert_allclose(result.coefficients["coef"], r["heart"]["coef"], rtol=1e-6)
    assert_allclose(result.coefficients["se"], r["heart"]["se"], rtol=1e-6)
    assert_allclose(result.tests["chi2"], [*r["heart"]["tests"], r["mantel_byar"]], rtol=1e-6)
    curves = [
        rows.query("time <= @time")["survival"].iloc[-1]
        for _, rows in result.simon_makuch.groupby("group", observed=True)
        for time in (50, 200)
    ]
    assert_allclose(curves, r["simon_makuch"], rtol=1e-7)
    assert result.states[["n", "observed"]].to_numpy().tolist() == [[103, 30], [69, 45]]


def test_a_wait_is_as_good_as_a_date_in_any_unit(heart, r):
    for switch, unit in (("wait_days", None), ("wait_days", "months"), ("transplanted", "years")):
        settings = {"switch": switch, "show_unit": unit, "ties": "breslow"}
        result = cox_model(**heart, **settings, after=Z[4], covariates=Z[6])
        assert_allclose(result.coefficients["coef"], r["heart"]["coef"], rtol=1e-6)


def test_the_switch_column_can_also_apply_after_it(heart):
    by_wait = cox_model(**heart, switch="wait_days", after="wait_days", show_unit="years")
    by_date = cox_model(**heart, switch="transplanted", after="wait_days")
    assert_allclose(by_wait.coefficients["coef"], by_date.coefficients["coef"])
    years = cox_model(**heart, switch="transplanted", after="transplanted").coefficients
    days = cox_model(**heart, switch="transplanted", after="transplant_day").coefficients
    assert years["coef"][1] == pytest.approx(365.2425 * days["coef"][1])


def test_relative_risk_its_band_and_break_even_follow_from_rs_fit(heart, r):
    result = cox_model(**heart, switch="transplanted", after=Z[4], at=[30, 60])
    coef, covariance = np.array(r["heart_by_age"]["coef"]), np.array(r["heart_covariance"])

    def limits(age):
        weights = np.array([1, age])
        margin = 1.959964 * np.sqrt(weights @ covariance @ weights)
        return np.exp(weights @ coef + np.array([0, -margin, margin]))

    found = result.relative_risk[["relative_risk", "lower", "upper"]]
    assert_allclose(found, [limits(30), limits(60)], rtol=1e-5)
    even = result.break_even.iloc[0]
    crossings = [limits(even["value"])[0], limits(even["lower"])[2], limits(even["upper"])[1]]
    assert_allclose(crossings, 1, rtol=1e-5)
    assert (even["lower_risk"], even["within_data"]) == ("below", True)
    assert result.hazard_ratios["hazard_ratio"][0] == pytest.approx(limits(48)[0], rel=1e-2)


def test_the_cut_off_uses_the_99_typed_patients(heart, r):
    result = cox_model(**heart, **SWITCH, after=[Z[4], Z[9]], covariates=Z[6], at=[40, 50])
    switch, age, mismatch, _ = r["heart_typed"]["coef"]
    assert_allclose(result.coefficients["coef"], r["heart_typed"]["coef"], rtol=1e-6)
    expected = -(switch + age * np.array([40, 50])) / mismatch
    assert_allclose(result.cutoffs["cutoff"], expected, rtol=1e-5)
    assert result.left_out["line"].tolist() == [40, 51, 54, 96]


def test_bands_of_age_have_the_papers_sizes_and_rs_fits(heart, r):
    result = cox_checks(**heart, **SWITCH, after=Z[4], bands="age_at_acceptance", edges=[40, 50])
    assert result.bands["n"].tolist() == [21, 48, 34]
    assert_allclose(result.bands["coef"], r["heart_bands"], rtol=1e-6)
    assert result.band_test["chi2"][0] == pytest.approx(r["heart_band_test"])


def test_residuals_span_the_switch_and_add_ln_2_when_censored(heart, r):
    table = cox_checks(**heart, switch="transplanted", covariates=Z[6]).residuals
    assert_allclose(table["event"] - table["residual"], r["heart_martingale"], atol=1e-7)
    assert_allclose(table["adjusted"] - table["residual"], np.log(2) * ~table["event"])
    zph = cox_checks(**heart, **SWITCH, after=Z[4], covariates=Z[6]).proportional_hazards
    assert_allclose(zph["chi2"], r["heart"]["zph"], rtol=1e-5)


def test_a_cause_censors_the_other_deaths(heart, r):
    result = cox_model(**heart, covariates="age_at_acceptance", cause="rejection", cause_value=1)
    assert result.coefficients["coef"][0] == pytest.approx(r["heart_rejection"])
    assert any("34 events have no cause" in warning for warning in result.warnings)
