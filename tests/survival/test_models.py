"""Products, splines, clusters, competing causes and adjusted curves, against R (models.R)."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from centilia.analysis import InputError, cox_checks, cox_model, survival_curves

HERE = Path(__file__).parent
R = json.loads((HERE / "model_values.json").read_text())
EVENT = {"time": "time", "event": "cause", "event_value": 1}
INTERVALS = {"entry": "start", "time": "stop", "event": "dead", "id": "id"}
LIMITS = ["hazard_ratio", "lower", "upper"]


@pytest.fixture(scope="module")
def data():
    return pd.read_csv(HERE / "causes.csv")


@pytest.fixture(scope="module")
def intervals():
    return pd.read_csv(HERE / "simulated.csv")


def assert_terms(table, wanted):
    assert_allclose(table["coef"], wanted["coef"], rtol=1e-6)
    assert_allclose(table["se"], wanted["se"], rtol=1e-6)


def test_fine_gray_is_cmprsk_and_stands_beside_the_cause_specific_model(data):
    chosen = {**EVENT, "competing": 2, "covariates": "arm,age,marker"}
    own, other = cox_model(data, **chosen, model="fine-gray"), cox_model(data, **chosen)
    assert_terms(own.coefficients, R["fine_gray"])
    assert_terms(other.fine_gray, R["fine_gray"])
    assert own.cause_specific.equals(other.coefficients)
    assert other.coefficients.equals(
        cox_model(data, **EVENT, covariates="arm,age,marker").coefficients
    )
    assert own.tests["test"].tolist() == ["wald"]
    assert "cumulative incidence" in own.sentence


def test_fine_gray_with_a_column_of_causes_is_the_same(data):
    chosen = {"time": "time", "event": "ended", "cause": "cause", "cause_value": 1}
    frame = data.assign(ended=data["cause"] > 0)
    found = cox_model(frame, **chosen, covariates="arm,age,marker", model="fine-gray")
    assert_terms(found.coefficients, R["fine_gray"])


@pytest.mark.parametrize("more", [{}, {"competing": 2, "strata": "site"}])
def test_fine_gray_is_refused_where_it_is_not_defined(data, more):
    with pytest.raises(InputError, match="Fine and Gray"):
        cox_model(data, **EVENT, covariates="age", model="fine-gray", **more)


@pytest.mark.parametrize(("name", "strata"), [("gray", []), ("gray_stratified", ["site"])])
def test_grays_test_is_cmprsk(data, name, strata):
    found = survival_curves(data, **EVENT, competing=2, group="arm", strata=strata)
    row = found.tests.set_index("test").loc["gray"]
    assert (row["chi2"], row["df"]) == (pytest.approx(R[name], rel=1e-7), 2)
    assert "Gray's test" in found.sentence


@pytest.mark.parametrize("ties", ["efron", "breslow"])
def test_clustered_errors_are_the_sandwich(data, ties):
    chosen = {**EVENT, "covariates": "arm,age", "strata": "site", "ties": ties}
    assert_terms(cox_model(data, **chosen, cluster="centre").coefficients, R[f"clustered_{ties}"])
    checks = (cox_checks(data, **chosen, **more) for more in ({}, {"cluster": "centre"}))
    assert_allclose(*(each.proportional_hazards["chi2"] for each in checks))


def test_a_patients_intervals_are_one_cluster(intervals):
    found = cox_model(intervals, **INTERVALS, covariates="arm,marker", cluster="id")
    assert_terms(found.coefficients, R["clustered_intervals"])
    assert_allclose(found.fit[["concordance", "se"]].iloc[0], R["concordance_intervals"], rtol=1e-7)


@pytest.mark.parametrize(
    ("name", "chosen"),
    [
        ("concordance", {"covariates": "arm,age"}),
        ("concordance_stratified", {"covariates": "arm", "strata": "site"}),
    ],
)
def test_concordance_is_harrells_with_rs_error(data, name, chosen):
    fit = cox_model(data, **EVENT, **chosen).fit
    assert_allclose(fit[["concordance", "se"]].iloc[0], R[name], rtol=1e-7)


def test_a_factor_in_a_product_is_given_for_a_typical_patient(data):
    found = cox_model(data, **EVENT, covariates="arm,age,arm*age")
    assert_terms(found.coefficients, R["product"])
    assert found.coefficients["term"].tolist()[-2:] == ["arm=b*age", "arm=c*age"]
    row = found.hazard_ratios.iloc[0]
    assert row["contrast"] == f"b vs a, at age {data['age'].median():g}"
    assert_allclose(row[LIMITS].astype(float), R["product_b_at_median"], rtol=1e-6)
    listed = cox_model(data, **EVENT, covariates="arm,age", interactions="arm*age")
    assert listed.coefficients.equals(found.coefficients)


def test_a_product_without_its_factors_is_warned_of(data):
    warnings = cox_model(data, **EVENT, covariates="age,age*marker").warnings
    assert any("without 'marker' alone" in warning for warning in warnings)


def test_a_spline_is_rs_natural_spline_on_the_same_knots(data):
    found = cox_model(data, **EVENT, covariates="age,marker", spline="age")
    assert found.fit["aic"].item() == pytest.approx(R["spline_aic"], rel=1e-8)
    assert_allclose(found.hazard_ratios[LIMITS][:2], R["spline_at"], rtol=1e-6)
    assert found.coefficients["hazard_ratio"].isna().tolist() == [True, True, True, False]
    assert found.linearity["df"].item() == 2
    assert found.linearity["p_value"].item() < 0.01


def test_crude_ratios_are_of_the_rows_of_the_adjusted_model(data):
    lacking = data.head(30).assign(age=np.nan, time=1, cause=1)
    found = cox_model(
        pd.concat([data, lacking], ignore_index=True), **EVENT, covariates="arm,age", crude=True
    )
    assert_terms(found.crude[:2], R["crude"][0])
    assert_terms(found.crude[2:], R["crude"][1])
    assert found.fit["missing"].item() == 30
    assert "30 rows are left out for missing values, and 400 remain." in found.sentence
    table, by_arm = found.ratios, data.assign(dead=data["cause"] == 1).groupby("arm")["dead"]
    assert table["level"].tolist() == ["a", "b", "c", "per year"]
    assert table["reference"].tolist() == [True, False, False, False]
    assert table["n"].tolist() == [*by_arm.size(), 400]
    assert table["events"].tolist() == [*by_arm.sum(), by_arm.sum().sum()]
    assert_allclose(table["crude_hazard_ratio"], [1, *found.crude["hazard_ratio"]])
    assert_allclose(table["hazard_ratio"], [1, *found.coefficients["hazard_ratio"]])


def test_models_side_by_side_are_each_what_it_is_alone(data):
    found = cox_model(data, **EVENT, covariates="arm,age,marker", beside=["age", "arm,age"])
    alone = cox_model(data, **EVENT, covariates="arm,age")
    assert_allclose(
        found.ratios["model_2_hazard_ratio"], [1, *alone.coefficients["hazard_ratio"], np.nan]
    )
    assert found.ratios["model_1_hazard_ratio"].notna().tolist() == [False] * 3 + [True, False]
    assert found.side_by_side["aic"][1] == pytest.approx(alone.fit["aic"].item())


@pytest.mark.parametrize(
    ("name", "chosen"),
    [
        ("arm_stratified", {"strata": "site"}),
        ("arm_adjusted", {"adjust": "age,site"}),
        ("fine_gray_arm", {"competing": 2}),
    ],
)
def test_the_curves_hazard_ratios_are_of_the_model_that_goes_with_them(data, name, chosen):
    table = survival_curves(data, **EVENT, group="arm", **chosen).hazard_ratios
    assert_allclose(np.log(table["hazard_ratio"]), [0, *R[name]["coef"][:2]], rtol=1e-6)


def test_adjusted_curves_and_a_landmark_are_rs(data):
    chosen = {**EVENT, "group": "arm", "at": 12}
    assert_allclose(
        survival_curves(data, **chosen, adjust="age,site").adjusted["survival"],
        R["adjusted"],
        rtol=1e-6,
    )
    later = survival_curves(data, **chosen, landmark=5)
    assert_allclose(later.survival["survival"], R["landmark"], rtol=1e-7)
    assert len(later.left_out) == (data["time"] <= 5).sum()
    with pytest.raises(InputError, match="start at the landmark"):
        survival_curves(data, **chosen, landmark=12)


def test_an_adjusted_curves_error_is_its_spread_over_samples():
    generator, estimates, errors = np.random.default_rng(3), [], []
    for _ in range(80):
        arm = generator.integers(0, 2, 400)
        age = generator.normal(arm, 1)
        time = generator.exponential(np.exp(-0.9 * age + 0.4 * arm))
        end = generator.uniform(0, 4, 400)
        frame = pd.DataFrame({"t": np.minimum(time, end), "e": time < end, "arm": arm, "age": age})
        table = survival_curves(
            frame, time="t", event="e", group="arm", adjust="age", at=0.7
        ).adjusted
        estimates.append(table["survival"])
        errors.append(table["se"])
    age = generator.normal(generator.integers(0, 2, 200_000), 1)
    truth = [np.exp(-0.7 * np.exp(0.9 * age - 0.4 * arm)).mean() for arm in (0, 1)]
    assert_allclose(np.mean(estimates, axis=0), truth, atol=0.012)
    assert_allclose(np.mean(errors, axis=0), np.std(estimates, axis=0), rtol=0.2)


def test_the_counts_under_the_axis_add_up_to_each_group(data):
    table = survival_curves(data, **EVENT, competing=2, group="arm").at_risk
    totals = table[["at_risk", "censored", "events", "competing"]].sum(axis=1)
    assert (totals == table["group"].astype(str).map(data["arm"].value_counts())).all()
    row = table[table["axis"] == "linear"].iloc[2]
    earlier = data[(data["arm"] == "a") & (data["time"] < row["time"])]["cause"]
    assert [row["censored"], row["events"], row["competing"]] == np.bincount(earlier).tolist()


def test_a_product_alone_is_not_called_an_interaction(data):
    sentence = cox_model(data, **EVENT, covariates="age*marker").sentence
    assert "no test of interaction" in sentence
    assert "differ" not in sentence


def test_a_model_that_censors_other_causes_says_so_in_its_sentence(data):
    assert "cause-specific risk" in cox_model(data, **EVENT, competing=2, covariates="age").sentence
    assert "cause-specific" not in cox_model(data, **EVENT, covariates="age").sentence


def test_a_handful_of_clusters_gives_no_verdict(data):
    frame = data.assign(site=data.index % 4)
    assert "no verdict" in cox_model(frame, **EVENT, covariates="age", cluster="site").sentence


def test_a_group_that_is_one_cluster_is_warned_of(data):
    frame = data.assign(site=data.index % 40, pilot=data.index % 40 == 0)
    result = cox_model(frame, **EVENT, covariates="pilot,arm", cluster="site")
    assert any(warning.startswith("For 'pilot', one side") for warning in result.warnings)


def test_a_level_with_no_events_is_named_and_not_its_whole_factor(data):
    kind = np.where(
        (data["cause"] == 0) & (data.index % 3 == 0), "z", data["arm"].astype(str) + "x"
    )
    result = cox_model(data.assign(kind=kind), **EVENT, covariates="kind")
    assert "A hazard ratio for kind = z cannot be estimated" in result.sentence
    # drop1(coxph(Surv(time, cause == 1) ~ kind + age, d), test = "Chisq")
    both = cox_model(data.assign(kind=kind), **EVENT, covariates="kind,age")
    row = both.factor_tests.iloc[0]
    assert (row["test"], row["chi2"], row["df"]) == (
        "likelihood-ratio",
        pytest.approx(62.223697),
        3,
    )
    assert "p < 0.0001 for the whole factor" in both.sentence
    clustered = cox_model(data.assign(kind=kind), **EVENT, covariates="kind", cluster="centre")
    assert clustered.factor_tests["chi2"].isna().all()


def test_a_switch_does_not_move_a_splines_knots(heart):
    model = {**heart, "covariates": "age_at_acceptance", "spline": "age_at_acceptance"}
    alone, both = cox_model(**model), cox_model(**model, switch="transplanted", crude=True)
    assert_allclose(both.crude["coef"][1:], alone.coefficients["coef"], rtol=1e-6)


def test_a_landmark_with_late_entry_does_not_claim_that_all_were_there(late):
    landmark = float(late["data"]["stop"].median())
    assert "followed beyond" in survival_curves(**late, landmark=landmark).sentence


def test_a_landmark_reads_a_wait_that_is_padded_with_the_follow_up(heart):
    frame = heart["data"]
    dates = frame[["accepted", "last_seen", "transplanted"]].apply(pd.to_datetime)
    days, wait = ((dates[end] - dates["accepted"]).dt.days for end in ("last_seen", "transplanted"))
    plain = pd.DataFrame({"days": days, "dead": frame["dead"], "wait": wait})
    chosen = {"time": "days", "event": "dead", "group": "wait", "split": "filled", "landmark": 30}
    padded = survival_curves(plain.fillna({"wait": days}), **chosen).summary
    early = (wait[days > 30] <= 30).sum()
    assert padded["n"].tolist() == [(days > 30).sum() - early, early]


def test_a_group_column_with_one_value_is_warned_of(data):
    result = survival_curves(data.assign(ward="A"), **EVENT, group="ward")
    assert any("no groups to compare" in warning for warning in result.warnings)


def test_adjusted_curves_are_quoted_where_enough_are_followed(small):
    times = np.append(np.arange(1.0, 99), [990, 999])
    study = small(t=times, e=np.ones(100), g=np.arange(100) % 2, x=np.arange(100) % 7)
    result = survival_curves(**study, group="g", adjust="x")
    assert (result.adjusted["at_risk"] >= 6).any()
    assert "At time 500" not in result.sentence


def test_a_missing_adjusted_test_gives_its_true_reason(data):
    result = survival_curves(data.assign(ward=data.index % 13), **EVENT, group="ward", adjust="age")
    assert "No adjusted test is given for over 12 groups" in result.sentence


def test_strata_that_cost_a_single_curve_rows_are_not_called_idle(lung):
    assert not any("no effect" in each for each in survival_curves(**lung, strata="ecog").warnings)
    assert any("no effect" in each for each in survival_curves(**lung, strata="sex").warnings)


def test_a_spline_that_a_factor_modifies_says_for_whom_it_is_drawn(lung):
    result = cox_model(**lung, covariates="age,sex,age*sex", spline="age")
    assert result.figure("cox-splines").layout.xaxis.title.text.endswith(", at sex = female")


def test_a_skewed_markers_spline_is_quoted_near_its_quartiles(data):
    marker = np.exp(np.random.default_rng(1).normal(1, 2, len(data)))
    result = cox_model(data.assign(crp=marker), **EVENT, covariates="crp", spline="crp")
    (low, middle), (high, _) = (map(float, c.split(" vs ")) for c in result.hazard_ratios.contrast)
    assert_allclose([low, middle, high], np.quantile(marker, [0.25, 0.5, 0.75]), rtol=0.15)
    with pytest.raises(InputError, match="too skewed"):
        cox_model(data.assign(crp=marker**2), **EVENT, covariates="crp", spline="crp")


def test_clustering_by_the_id_answers_the_warning_that_it_repeats(data):
    frame, chosen = data.assign(id=data.index // 2), {**EVENT, "covariates": "arm"}
    assert any("repeats" in each for each in cox_model(frame, **chosen).warnings)
    assert not any("repeats" in each for each in cox_model(frame, **chosen, cluster="id").warnings)


def test_a_factor_that_is_in_the_model_twice_over_is_warned_of():
    random = np.random.default_rng(2)
    age = random.uniform(40, 90, 400)
    frame = pd.DataFrame({"age": age.round(), "born": -365 * age, "bmi": random.normal(25, 4, 400)})
    frame = frame.assign(time=random.exponential(np.exp(-0.04 * age)), dead=1)
    roles = {"time": "time", "event": "dead", "event_value": 1}
    twice = cox_model(frame, **roles, covariates="age,born,bmi")
    assert (twice.hazard_ratios["p_value"][:2] > 0.05).all()
    assert any("overlap in 'age' and 'born' (near" in warning for warning in twice.warnings)
    for more in ({}, {"spline": "age"}, {"interactions": "age*bmi"}):
        once = cox_model(frame, **roles, covariates="age,bmi", **more)
        assert not any("overlap" in warning for warning in once.warnings)


def test_a_reference_group_of_one_patient_is_warned_of(data):
    frame = data.assign(site=np.resize(["b", "c"], len(data)))
    frame.loc[frame.index[frame["cause"] == 1][0], "site"] = "a"
    said = "compared with 'a', which has only 1 patient."
    assert said in " ".join(cox_model(frame, **EVENT, covariates="site").warnings)
    chosen = cox_model(frame, **EVENT, covariates="site", reference_level="site=b")
    assert "compared with" not in " ".join(chosen.warnings)


def test_a_centres_number_is_not_silently_a_measurement(data):
    frame = data.assign(centre=np.arange(len(data)) % 8, number=np.arange(len(data)) % 7)
    said = "The numbers in 'centre' are taken as a measurement."
    assert said in " ".join(cox_model(frame, **EVENT, covariates="centre,number").warnings)
    grouped = cox_model(frame, **EVENT, covariates="centre", categorical="centre")
    assert said not in " ".join(grouped.warnings)
    for adjust, warned in (("centre", True), ("number,site", False)):
        curves = survival_curves(frame, **EVENT, group="arm", adjust=adjust)
        assert ("taken as a measurement" in " ".join(curves.warnings)) == warned


def test_the_sentence_explains_a_small_p_that_it_does_not_count():
    times = np.arange(1.0, 41)
    stages = {"a": times, "b": times * 1.18, "c": times, "d": times, "e": [20.0]}
    frame = pd.concat(pd.DataFrame({"stage": k, "time": v}) for k, v in stages.items())
    frame = frame.assign(cause=(frame["stage"] != "e").astype(int)).reset_index(drop=True)
    result = cox_model(frame, **EVENT, covariates="stage")
    assert 0.05 / 4 < result.hazard_ratios["p_value"].min() < 0.05
    assert "Allowing for the number of groups compared, no other is" in result.sentence


def test_a_band_has_no_ratio_for_values_that_its_patients_lack(lung):
    model = {"covariates": "age,sex,age*sex", "spline": "age", "bands": "age", "edges": 60}
    table = cox_checks(**lung, **model).bands
    given = table.dropna(subset="hazard_ratio").groupby("band")["contrast"].agg(list)
    assert given["< 60"] == ["per year × male vs female"]
    assert given["≥ 60"][:2] == ["69 vs 63, at sex = female", "male vs female, at age 63"]


def test_no_association_is_claimed_only_where_it_was_tested(small, heart):
    times = np.arange(1.0, 41)
    study = small(
        t=np.concatenate([times, times, times, times / 5]),
        e=np.ones(160),
        arm=np.tile(np.repeat(["control", "drug"], 40), 2),
        sex=np.repeat(["F", "M"], 80),
    )
    within = cox_model(**study, covariates="arm,arm*sex", strata="sex").sentence
    assert "and the risk of the event, at sex = F (hazard ratio 1.00" in within
    both = cox_model(**study, covariates="arm,sex,arm*sex").sentence
    assert "That is only for arm at sex = F and for sex at arm = control." in both
    age = "age_at_acceptance"
    shifted = cox_model(**heart, covariates=age, switch="transplanted", after=age).sentence
    assert "at times before the switch." in shifted
