"""The `cox` and `cox-checks` analyses against R, with their words and guards."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

from centilia.analysis.errors import InputError
from centilia.analysis.survival.api import cox_checks, cox_model
from centilia.analysis.survival.cox.commands import COX

GRADED = {"covariates": ["sex", "age", "ecog"], "categorical": "ecog"}


def assert_matches(study, settings, expected):
    result = cox_model(**study, **settings)
    assert_allclose(result.coefficients["coef"], expected["coef"], rtol=1e-6)
    assert_allclose(result.coefficients["se"], expected["se"], rtol=1e-6)
    assert_allclose(result.tests["chi2"], expected["tests"], rtol=1e-6)
    zph = cox_checks(**study, **settings).proportional_hazards
    assert_allclose(zph["chi2"], expected["zph"], rtol=1e-5)


def test_categories_match_r(lung, r):
    assert_matches(lung, GRADED, r["lung_cox"])
    terms = cox_model(**lung, **GRADED).coefficients["term"].tolist()
    assert terms == ["sex=male", "age", "ecog=1", "ecog=2", "ecog=3"]


@pytest.mark.parametrize("ties", ["efron", "breslow"])
def test_stratified_start_stop_rows_match_r(late, r, ties):
    settings = {"strata": "site", "ties": ties}
    assert_matches(late, {"covariates": "arm,age,marker", **settings}, r[f"late_{ties}"])
    baseline = cox_checks(**late, covariates="age", **settings).baseline
    expected = r["late_baseline"][ties]
    found = [
        baseline.query("stratum == @stratum and time <= @time")["at_zero"].iloc[-1]
        for stratum, time in zip(expected["strata"], expected["time"], strict=True)
    ]
    assert_allclose(found, expected["hazard"], rtol=1e-6)


def test_residuals_match_r(late, lung, r):
    result = cox_checks(**late, covariates="age,marker")
    residuals = result.residuals
    assert_allclose(residuals["event"] - residuals["residual"], r["late_martingale"], atol=1e-6)
    scaled = np.sort(result.schoenfeld["scaled"].to_numpy().reshape(2, -1)).T
    assert_allclose(scaled, r["late_schoenfeld"], atol=1e-6)
    trend = cox_checks(**lung, covariates="sex,age").schoenfeld_trend
    assert_allclose(trend["coef"][[0, 9, 19, 29, 39]], r["lung_smooth"], rtol=1e-6)


def test_the_band_about_the_schoenfeld_trend_is_as_wide_as_r_draws_it(lung, late, r):
    """R draws two standard errors to each side, and we draw the level's own multiple."""
    for study, terms, level, z, name in (
        (lung, "sex,age", 0.95, 1.959964, "lung_band"),
        (late, "age,marker", 0.8, 1.281552, "late_band"),
    ):
        trend = cox_checks(**study, covariates=terms, level=level).schoenfeld_trend
        for margin in (trend["upper"] - trend["coef"], trend["coef"] - trend["lower"]):
            se = margin.to_numpy().reshape(2, 40)[:, [0, 9, 19, 29, 39]].T / z
            assert_allclose(se, r[name], rtol=1e-5)


def test_with_no_factors_the_residuals_are_the_nelson_aalen_hazard(small):
    result = cox_checks(**small(t=[1, 2, 3], e=[1, 0, 1], age=[50, 60, 70]), against="age")
    assert_allclose(result.residuals["residual"], [1 / 3, 1 / 3, 4 / 3])
    assert_allclose(result.residual_trend["mean"], [1 / 3, 1 / 3 + np.log(2), 4 / 3])


def test_nested_models_share_their_rows_and_match_r(lung, r):
    result = cox_model(**lung, **GRADED, compare="ecog")
    assert_allclose(result.comparison["chi2"], r["lung_nested"], rtol=1e-6)
    assert result.comparison["df"].tolist() == [3, 3, 3]
    assert result.models["n"].tolist() == [227, 227]
    assert result.factor_tests["chi2"][0] == pytest.approx(r["lung_nested"][1])


def test_leaving_out_the_switch_takes_its_after_covariates_too(heart):
    result = cox_model(**heart, switch="transplanted", after="age_at_transplant", compare="switch")
    assert_allclose(result.comparison["chi2"], result.tests["chi2"][:3])


def test_a_unit_and_a_reference_change_the_ratio_and_not_the_fit(lung):
    plain = cox_model(**lung, covariates="age,sex")
    chosen = cox_model(**lung, covariates="age,sex", per="age=10", reference_level="sex=male")
    ratios = plain.coefficients["hazard_ratio"] ** np.array([10, -1])
    assert_allclose(chosen.coefficients["hazard_ratio"], ratios)
    assert chosen.coefficients["coef"][0] == pytest.approx(plain.coefficients["coef"][0])
    assert chosen.hazard_ratios["contrast"].tolist() == ["per 10", "female vs male"]
    assert "40% lower for female than for male; hazard ratio 0.60, 95% CI" in chosen.sentence
    assert "Efron's rule" in COX.methods(chosen)


def test_a_unit_far_beyond_the_data_is_pointed_out(lung):
    assert "smaller unit" in cox_model(**lung, covariates="age", per="age=1000").warnings[0]


def test_two_codes_are_compared_by_name(lung):
    lung["data"]["coded"] = lung["data"]["sex"].map({"male": 1, "female": 2})
    assert (
        "41% lower for coded = 2 than for coded = 1"
        in cox_model(**lung, covariates="coded").sentence
    )


def test_a_group_with_no_events_is_blank_and_named(lung):
    data = lung["data"]
    data["ward"] = np.where((data["dead"] == 0) & (data["age"] > 65), "quiet", "main")
    result = cox_model(**lung, covariates="age,ward")
    assert result.coefficients["hazard_ratio"].isna().tolist() == [False, True]
    assert "no finite hazard ratio for 'ward=quiet'" in result.warnings[0]
    with pytest.raises(InputError, match="'ward=quiet' has no finite"):
        cox_checks(**lung, covariates="age,ward")


def test_two_hundred_groups_serve_as_a_factor_or_as_strata(small):
    random = np.random.default_rng(1)
    x, centre = random.normal(size=2000), np.arange(2000) % 200
    study = small(t=random.exponential(np.exp(-x / 2)), e=np.ones(2000), x=x, centre=centre)
    factor = cox_model(**study, covariates="x,centre", categorical="centre").coefficients
    strata = cox_model(**study, covariates="x", strata="centre").coefficients
    assert factor["se"].notna().sum() == 200
    assert strata["coef"][0] == pytest.approx(0.5, abs=3 * strata["se"][0])
    with pytest.raises(InputError, match="'x' has 2,000 categories"):
        cox_model(**study, covariates="x", categorical="x")


@pytest.mark.parametrize(
    ("wait", "same_as", "words"),
    [(5000, np.nan, "after the end of follow-up on line 5"), (-3, -0.1, "before the start")],
)
def test_a_switch_outside_follow_up_names_its_line(heart, wait, same_as, words):
    def fitted(value):
        heart["data"].loc[3, "wait_days"] = value
        return cox_model(**heart, switch="wait_days")

    result = fitted(wait)
    assert words in result.warnings[0]
    assert_frame_equal(result.coefficients, fitted(same_as).coefficients)


def test_a_column_of_ones_and_blanks_is_not_a_switch_on_day_one(heart):
    heart["data"]["flag"] = heart["data"]["wait_days"] * 0 + 1
    with pytest.raises(InputError, match="says who switched, but not when"):
        cox_model(**heart, switch="flag")


def test_the_relative_risk_runs_along_a_measurement_and_not_a_code(heart):
    result = cox_model(**heart, switch="transplanted", after="hla_a2,age_at_transplant")
    assert (result.settings.along, result.settings.cutoff) == ("age_at_transplant", None)
    assert result.labels["held"] == "hla_a2 0"


def test_an_unreadable_switch_is_left_out_and_not_taken_for_none(heart):
    heart["data"].loc[3, "transplanted"] = "spring 68"
    assert cox_model(**heart, switch="transplanted").left_out["line"].tolist() == [5]


@pytest.mark.parametrize(("word", "warned"), [("unknown", True), ("n/a", False)])
def test_a_word_that_may_hide_a_switch_is_warned_of(heart, word, warned):
    heart["data"].loc[3, "transplanted"] = word
    said = " ".join(cox_model(**heart, switch="transplanted").warnings)
    assert (f"'{word}' counts as never switched" in said) == warned


def test_a_switch_splits_start_stop_rows_as_it_does_whole_ones(late):
    data = late["data"]
    data["wait"] = np.where(data["id"] % 2, data["id"] % 13 + 0.0, np.nan)
    sums = {"start": "min", "stop": "max", "dead": "max", "wait": "first", "age": "first"}
    whole = data.groupby("id", as_index=False).agg(sums)
    data.loc[data["id"].duplicated(), "wait"] = np.nan
    pieces, joined = (
        cox_model(**late | {"data": d}, switch="wait", after="age") for d in (data, whole)
    )
    assert_frame_equal(pieces.coefficients, joined.coefficients)
    data.loc[data["id"].duplicated(), "wait"] = 99
    with pytest.raises(InputError, match="differs between the rows of one patient"):
        cox_model(**late, switch="wait")


def test_a_factor_can_apply_both_throughout_and_after(heart):
    heart["data"]["surgery"] = heart["data"]["prior_surgery"].map({0: "no", 1: "yes"})
    words, codes = (
        cox_model(**heart, switch="transplanted", covariates=name, after=name).coefficients
        for name in ("surgery", "prior_surgery")
    )
    assert words["term"].tolist() == ["switch", "surgery (after)=yes", "surgery=yes"]
    assert_allclose(words["coef"], codes["coef"])


def test_a_factor_throughout_and_after_is_worded_as_an_interaction(heart):
    name = "prior_surgery"
    result = cox_model(**heart, switch="transplanted", covariates=name, after=name, crude=True)
    assert result.hazard_ratios["contrast"].tolist()[1:] == [
        "1 vs 0 × after vs before",
        "1 vs 0, at times before the switch",
    ]
    assert "does not clearly differ before and after the switch (interaction" in result.sentence
    assert result.crude["term"].tolist() == ["switch", name]


def test_a_transplant_entered_as_a_fixed_factor_warns_of_immortal_time(heart):
    heart["data"]["had_one"] = heart["data"]["transplanted"].notna()
    assert "Immortal-time bias" in cox_model(**heart, covariates="had_one").warnings[0]
    assert not cox_model(**heart, covariates="prior_surgery,age_at_acceptance").warnings


def test_hazard_ratios_warn_when_the_hazards_are_not_proportional(lung):
    assert "change over time" in cox_model(**lung, covariates="karnofsky").warnings[0]
    assert not cox_model(**lung, covariates="age").warnings


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({}, "no factors yet"),
        ({"after": "age_at_transplant"}, "no switch is chosen"),
        ({"switch": "prior_surgery"}, "says who switched, but not when"),
        ({"switch": "wait_days", "covariates": "wait_days"}, "not known when follow-up starts"),
        ({"switch": "wait_days", "where": "wait_days="}, "Nobody's 'wait_days'"),
        ({"switch": "wait_days", "along": "hla_a2"}, "'hla_a2' is not a further measurement"),
        ({"switch": "wait_days", "landmark": 5000}, "Nobody is followed beyond"),
        ({"covariates": "hla_a2", "strata": "hla_a2"}, "both a factor and a stratum"),
        ({"covariates": "hla_a2", "where": "hla_a2=1"}, "'hla_a2' is the same for everyone"),
        ({"covariates": "hla_a2", "where": "dead=0"}, "has an event"),
        ({"covariates": "hla_a2", "per": "hla_a2=0"}, "positive number"),
        ({"covariates": "hla_a2", "compare": "mismatches"}, "not in the model"),
        ({"covariates": "hla_a2", "cause": "rejection"}, "the causes that count"),
    ],
)
def test_mistakes_are_explained(heart, settings, words):
    with pytest.raises(InputError, match=words):
        cox_model(**heart, **settings)


def test_a_band_with_no_events_is_blank_with_its_reason(lung):
    lung["data"].loc[lung["data"]["age"] < 45, "dead"] = 0
    result = cox_checks(**lung, covariates="sex", bands="age", edges=[45, 65])
    assert result.bands["hazard_ratio"].isna().tolist() == [True, False, False]
    assert any("no fit for age < 45" in note for note in result.notes)


@pytest.mark.parametrize(
    ("analyse", "more"), [(cox_model, {"compare": "switch"}), (cox_checks, {"bands": "accepted"})]
)
def test_the_settings_of_a_result_reproduce_it(heart, analyse, more):
    first = analyse(**heart, switch="transplanted", after="age_at_transplant,mismatches", **more)
    again = analyse(heart["data"], **first.settings.to_json())
    for name, table in first.tables.items():
        assert_frame_equal(again.tables[name], table)


def test_a_factor_that_separates_the_events_is_not_called_unlinked():
    row = np.arange(60)
    frame = pd.DataFrame({"days": row + 1, "dead": row % 2, "arm": row % 2})
    frame = frame.assign(a=row % 3, b=row % 5)
    result = cox_model(frame, time="days", event="dead", covariates="arm,a,b")
    assert (result.hazard_ratios["p_value"][1:] > 0.05).all()
    assert result.sentence.startswith("A hazard ratio for arm cannot be estimated")


def test_a_residual_starts_afresh_after_each_repeated_event(small):
    rows = {"id": [1, 2, 1, 1, 1], "s": [3, 0, 0, 1, 2], "t": [4, 4, 1, 2, 3], "e": [0, 0, 1, 0, 1]}
    table = cox_checks(**small(**rows), entry="s", id="id").residuals
    assert_allclose(table["residual"], [1 / 2, 1 / 2, 0, 1])
    assert table["event"].tolist() == [True, True, False, False]
    assert table["line"].tolist() == [4, 5, 2, 3]


@pytest.mark.parametrize("shown", [None, "months"])
def test_a_switch_in_another_unit_than_the_follow_up_is_warned_of(heart, shown):
    heart["data"]["wait_months"] = heart["data"]["wait_days"] / 30.4
    months, days = (
        cox_model(**heart, switch=name, show_unit=shown).warnings
        for name in ("wait_months", "wait_days")
    )
    assert "seems to be in months, but is read in days" in months[0]
    assert not days


@pytest.mark.parametrize(("zeros", "empty"), [(34, 0), (31, 3), (10, 0)])
def test_a_switch_that_has_zeros_for_never_is_warned_of(heart, zeros, empty):
    data = heart["data"]
    never = data.index[data["wait_days"].isna()]
    data.loc[never[:zeros], "wait_days"] = 0
    heart["data"] = data.drop(never[zeros + empty :])
    assert "If 0 means no switch" in " ".join(cox_model(**heart, switch="wait_days").warnings)
