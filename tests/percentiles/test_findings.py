"""The sentences: their direction, their numbers, and when they hold back."""

import re

import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter

from centilia.analysis.errors import InputError
from centilia.analysis.intake.reader import table_from_frame
from centilia.analysis.percentiles.commands import PERCENTILES, run
from centilia.analysis.percentiles.findings import hazard_finding, percent, risk_finding
from centilia.analysis.percentiles.inference.api import effect_tests
from centilia.analysis.percentiles.settings import CurveSettings

ROLES = {"time": "years", "event": "status", "event_value": "died", "time_unit": "years"}


def patients(log_hazard, count=3_000):
    """The median is 4 years where the log hazard is 0."""
    generator = np.random.default_rng(0)
    age = generator.uniform(35, 85, count).round()
    years = generator.exponential(4 / np.log(2) * np.exp(-log_hazard((age - 60) / 20)))
    status = np.where(years < 20, "died", "alive")
    return pd.DataFrame({"years": years.clip(max=20), "status": status, "age": age})


def result_of(frame, **values):
    values = ROLES | {"covariate": "age", "method": "spline"} | values
    return run(table_from_frame(frame), CurveSettings.parse(values))


def numbers(pattern, sentence):
    found = re.fullmatch(pattern.replace("#", r"([\d.]+)"), sentence)
    assert found, sentence
    return [float(number) for number in found.groups()]


@pytest.mark.parametrize(("sign", "verb", "other"), [(1, "falls", "rises"), (-1, "rises", "falls")])
def test_a_trend_is_quoted_between_two_typical_values(sign, verb, other):
    result = result_of(patients(lambda x: sign * 0.5 * x), horizon=5)
    first, lower, upper, last, *_ = numbers(
        rf"Median survival {verb} from # years \(95% limits # to #\) at age 40, "
        r"to # years \(# to #\) at 80\.",
        result.sentence,
    )
    assert [first, last] == pytest.approx(4 * np.exp([sign * 0.5, -sign * 0.5]), rel=0.1)
    assert lower < first < upper
    assert risk_finding(result).startswith(f"The risk of the event by 5 years {other} from ")
    assert hazard_finding(result).endswith("the association is clear (p < 0.0001).")


def test_no_trend_is_claimed_where_there_is_none():
    result = result_of(patients(lambda x: 0 * x))
    assert result.sentence.startswith("There is no clear trend with age (p = 0.")
    assert "There is no clear association" in hazard_finding(result)


def test_a_turning_point_is_named_even_by_a_method_that_cannot_turn():
    frame = patients(lambda x: 0.8 * x**2)
    (turn,) = numbers(
        r"Median survival rises .* at #, then turns and falls .*", result_of(frame).sentence
    )
    assert turn == pytest.approx(60, abs=3)
    assert "turning point near" in result_of(frame, method="ph").sentence
    assert "It bends away from a straight line" in hazard_finding(result_of(frame))


def test_a_dip_too_slight_to_be_called_a_turn_is_not_hidden_between_the_ends():
    result = result_of(patients(lambda x: np.where(x < 0, -0.3 * x, 0.75 * x), 700), horizon=5)
    assert result.course["shape"][0] == "rises"
    low, middle, high = result.typical_risks["risk"]
    assert middle < low < high
    for sentence in (result.sentence, risk_finding(result)):
        assert re.search(r" at age 41, .* at 61 and .* at 80\. The hazard varies with", sentence)


def test_without_a_supported_percentile_the_risk_is_quoted():
    result = result_of(patients(lambda x: 0.5 * x - 3), percentiles=50)
    assert result.sentence.startswith("The risk of the event by 10 years rises from ")


def test_each_of_a_few_groups_has_its_sentence_and_many_have_a_range():
    frame = patients(lambda x: 0.5 * x)
    two = result_of(frame.assign(arm=["a", "b"] * 1_500), group="arm").sentence
    assert re.findall(r"Where arm is (\w), median survival falls", two) == ["a", "b"]
    assert "ranges from" in result_of(frame.assign(arm=list("abcde") * 600), group="arm").sentence


def test_a_competing_cause_is_pointed_out_and_then_moves_the_risk():
    frame = patients(lambda x: 0 * x)
    other = np.random.default_rng(1).exponential(5 * np.exp((60 - frame["age"]) / 15))
    first = other < frame["years"]
    frame = frame.assign(
        status=frame["status"].mask(first, "graft"), years=frame["years"].mask(first, other)
    )
    assert "choose it as a competing cause" in " ".join(result_of(frame).warnings)
    result = result_of(frame, competing="graft", horizon=5)
    assert risk_finding(result).startswith("The risk of the event by 5 years falls from ")
    assert "There is no clear association" in hazard_finding(result)


def test_a_risk_is_never_rounded_to_all_or_nothing():
    assert [*map(percent, (0.0004, 0.0123, 0.456, 0.996))] == [
        "under 0.1%",
        "1.2%",
        "46%",
        "over 99%",
    ]


def test_limits_that_say_no_more_than_the_risk_are_left_out():
    sentence = risk_finding(result_of(patients(lambda x: 2 * x), horizon=0.01))
    assert re.search(r"from under 0.1% at age 40, to [\d.]+% \(95% limits", sentence), sentence


def test_groups_with_other_ages_are_compared_at_one_and_share_a_hazard_ratio():
    frame = patients(lambda x: 0.5 * x).assign(arm=list("abcd") * 750)
    frame = frame[(frame["arm"] != "a") | (frame["age"] < 68)]
    result = result_of(frame, group="arm", structure="parallel")
    limited = r"# years \((?:95% limits )?# to #\) where arm is \w"
    pattern = rf"At age #, median survival ranges from {limited}, to {limited}\. .*"
    age, least, low, high, most, *_ = numbers(pattern, result.sentence)
    assert age < 68
    assert low < least < most < high
    assert result.sentence.endswith("With the groups taken as parallel, the hazard rises with age.")
    assert result_of(frame, group="arm").sentence.endswith("rises with age in all 4 groups.")
    low, middle, high = result.typical_ratios["covariate"]
    assert [low, middle, high] == pytest.approx(frame["age"].quantile([0.1, 0.5, 0.9]), abs=1)


def test_a_value_beyond_the_patients_is_called_that():
    frame = patients(lambda x: 0.5 * x)
    result = result_of(frame, focus=100)
    assert result.sentence.startswith("There is no estimate at age 100, which lies beyond")
    assert hazard_finding(result).startswith("Too few patients lie near age 100")
    split = result_of(frame.assign(band=np.where(frame["age"] < 70, "low", "top")), group="band")
    assert "Where band is top, too few patients lie near age 60" in hazard_finding(split)
    assert "come from the spline" in hazard_finding(result_of(frame, method="smooth"))


def test_hazard_ratios_of_many_groups_have_limits():
    result = result_of(patients(lambda x: 0.5 * x).assign(arm=list("abcd") * 750), group="arm")
    limited = r"# \((?:95% limits )?# to #\) where arm is \w"
    pattern = (
        rf"Compared with age 60, the hazard ratio at age 80 ranges from {limited}, to {limited}.*"
    )
    least, low, _, most, _, high = numbers(pattern, hazard_finding(result))
    assert low < least < most < high
    assert low < np.exp(0.5) < high


def test_no_hazard_ratio_is_given_in_a_gap_or_at_a_stray_patient():
    frame = patients(lambda x: 0.5 * x).query("age < 45 or age > 75").copy()
    frame.iloc[0, frame.columns.get_loc("age")] = 120
    result = result_of(frame, method="spline,ph", focus=40, at=[36, 60, 80, 100, 120])
    known = result.hazard_curve["hazard_ratio"].notna().tolist()
    assert known == [True, False, True, False, False] * 2


def test_a_high_risk_is_right_when_visits_are_five_years_apart():
    frame = patients(lambda x: 0.9 * x)
    frame["years"] = np.ceil(frame["years"] / 5) * 5
    risk = result_of(frame, horizon=5, at=[40, 60, 80]).risk["risk"].to_numpy()
    assert risk == pytest.approx(1 - 0.5 ** (5 / 4 * np.exp([-0.9, 0, 0.9])), abs=0.025)


def test_late_entry_says_from_when_each_group_counts():
    frame = patients(lambda x: 0.5 * x).assign(arm=["a", "b"] * 1_500, entry=[1, 3] * 1_500)
    frame = frame[frame["years"] > frame["entry"]]
    assert result_of(frame, entry="entry").sentence.startswith("Among those free of the event at 1")
    result = result_of(frame, entry="entry", group="arm", horizon=5, at=60)
    assert re.findall(r"free of the event at (\d)", risk_finding(result)) == ["1", "3"]
    assert "1 year for a and 3 years for b" in " ".join(result.notes)
    risks = result.risk["risk"]
    assert risks.tolist() == pytest.approx([1 - 0.5 ** (4 / 4), 1 - 0.5 ** (2 / 4)], abs=0.04)
    assert "(1 year to 3 years)" in result_of(frame, entry="entry", group="arm", focus=60).sentence


def test_an_effect_that_reverses_with_time_is_called_that():
    frame = patients(lambda x: 0 * x).query("status == 'died'")
    # The older, the wider the spread of log time, about the time by which 1 − 1/e have died.
    years = 6 * (frame["years"] / 6) ** np.exp((frame["age"] - 60) / 60)
    sentence = result_of(
        frame.assign(years=years.clip(upper=9), status=np.where(years < 9, "died", "alive"))
    ).sentence
    assert sentence.endswith("changes over time, so it may differ earlier or later."), sentence


def test_a_weak_association_is_not_called_clear():
    result = result_of(patients(lambda x: 0.07 * x))
    assert 0.01 < result.tests["p_value"][0] < 0.05
    assert "there is some evidence of an association (p = 0.0" in hazard_finding(result)


def test_no_trend_is_said_with_a_competing_cause_too():
    frame = patients(lambda x: 0 * x)
    frame.loc[::4, "status"] = "graft"
    assert result_of(frame, competing="graft").sentence.endswith("which is no clear trend.")


def test_no_percentile_is_made_up_before_the_only_visit():
    frame = patients(lambda x: 0.5 * x)
    frame = frame.assign(status=np.where(frame["years"] < 5, "died", "alive"), years=5)
    result = result_of(frame)
    assert not result.curves["supported"].any()
    assert result.sentence.startswith("The risk of the event by 5 years rises")
    assert "The times are coarse" in result.warnings[0]


def test_a_measurement_is_not_adjusted_for_itself_in_another_unit():
    frame = patients(lambda x: 0.5 * x)
    with pytest.raises(InputError, match="'age' can be worked out from lived"):
        result_of(frame.assign(lived=(365.25 * frame["age"]).round()), adjust="lived")


def test_ten_patients_open_on_a_time_that_enough_of_them_reach():
    frame = pd.DataFrame({"years": range(1, 11), "status": "died", "age": [50, 70, 60, 40, 55] * 2})
    result = result_of(frame.assign(years=frame["years"] * 0.7))
    assert result.settings.horizon == 3
    assert result.typical_risks["risk"].notna().all()


def test_one_tiny_value_does_not_hide_that_a_measurement_is_skewed():
    frame = patients(lambda x: 0 * x, 400)
    marker = np.r_[1e-12, np.random.default_rng(1).lognormal(0, 1, 399)]
    assert "logarithmic" in " ".join(result_of(frame.assign(age=marker)).notes)


def test_no_estimate_is_not_called_an_uncertain_one():
    result = result_of(patients(lambda x: 0 * x - 3, 80), method="smooth", percentiles=50, focus=40)
    assert result.nearby["thin"].all()
    assert result.sentence.endswith("to give the 50th percentile.")


def test_the_sentence_at_a_chosen_value_has_the_limits_of_the_table():
    result = result_of(patients(lambda x: 0.5 * x), focus=70, at=70, percentiles=50)
    quoted = numbers(r"At age 70, .* beyond about # years \(95% limits # to #\)\.", result.sentence)
    expected = result.curves[["time", "lower", "upper"]].iloc[0].tolist()
    assert list(quoted) == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize("ward", ["ward", "Ward"])
def test_a_chosen_reference_changes_the_adjusters_ratios_and_no_curve(ward):
    frame = patients(lambda x: 0.5 * x, 600).assign(**{ward: np.tile(["a", "b", "b"], 200)})
    usual, chosen = (
        result_of(frame, method="ph", adjust=ward, **more)
        for more in ({}, {"reference_level": f"{ward}=a"})
    )
    before, after = (each.hazard_ratios.set_index("term")["coef"] for each in (usual, chosen))
    assert after[f"{ward}: b"] == pytest.approx(-before[f"{ward}: a"])
    pd.testing.assert_frame_equal(usual.curves, chosen.curves)


@pytest.mark.parametrize(
    ("name", "place"),
    [("urea (mmol/L)", "at urea 40 mmol/L, to"), ("age (donor)", "at age (donor) = 40, to")],
)
def test_a_unit_in_the_name_follows_the_value(name, place):
    frame = patients(lambda x: 0.5 * x).rename(columns={"age": name})
    assert place in result_of(frame, covariate=name).sentence


def test_numbers_that_go_one_way_are_not_said_to_waver():
    # With a closing date the last entrants have few events, so the two ends do not clearly differ.
    generator = np.random.default_rng(9)
    year = generator.uniform(0, 10, 300)
    years = generator.exponential(6 * np.exp(0.15 * year.clip(max=5)))
    status = np.where(years < 10.5 - year, "died", "alive")
    frame = pd.DataFrame({"years": years.clip(max=10.5 - year), "status": status, "year": year})
    assert result_of(frame, covariate="year").sentence.endswith("but the direction is uncertain.")


def test_with_a_competing_cause_a_readout_counts_those_who_had_the_event():
    """Each cause has a hazard of 0.1, so a quarter have the event by log(2) / 0.2 years."""
    generator = np.random.default_rng(0)
    frame = patients(lambda x: 0 * x).assign(
        years=generator.exponential(5, 3_000), status=generator.choice(["died", "graft"], 3_000)
    )
    sentence = result_of(frame, competing="graft", focus=60, percentiles=25).sentence
    years, *_ = numbers(
        r"At age 60, 25% of the patients have had the event by about # years "
        r"\(95% limits # to #\)\.",
        sentence,
    )
    assert years == pytest.approx(np.log(2) / 0.2, rel=0.1)


def test_the_splines_verdict_does_not_pass_for_the_cox_models():
    frame = patients(lambda x: 0 * x)
    result, spline = result_of(frame, method="ph"), result_of(frame)
    p_value = re.search(r"\(p = [\d.]+\)", spline.sentence)[0]
    verdict = ". By the spline, which allows any shape, there is no clear"
    assert result.sentence.startswith("Under the Cox model (PH), median survival is ")
    assert result.sentence.endswith(f" at 80{verdict} trend with age {p_value}.")
    assert hazard_finding(result).endswith(f"{verdict} association {p_value}.")


def test_a_group_without_an_estimate_is_named_and_not_counted_as_having_no_trend():
    frame = patients(lambda x: 0.5 * x).assign(arm=list("abcde") * 600)
    frame.loc[frame["arm"] == "e", "status"] = "alive"
    result = result_of(frame, group="arm")
    for sentence in (result.sentence, risk_finding(result), hazard_finding(result)):
        assert sentence.endswith(
            "The data give no such estimate where arm is e. "
            "The hazard rises with age in all 4 groups that can be tested."
        )


def test_a_hazard_among_a_few_extreme_values_is_not_passed_off_as_no_association():
    frame = patients(lambda x: 0 * x, 100)
    frame.loc[:2, ["age", "years", "status"]] = [[z, 0.4, "died"] for z in (300, 400, 500)]
    cox = CoxPHFitter().fit(frame.assign(status=frame["status"] == "died"), "years", "status")
    expected = cox.log_likelihood_ratio_test().p_value
    result = result_of(frame)
    assert result.course["line_p_value"][0] == pytest.approx(expected, rel=1e-3)
    tested = effect_tests(frame, **ROLES, covariate="age", test="no-effect", resamples=99)
    assert min(result.course["p_value"][0], tested.tests["combined_p_value"][0]) > 0.05
    for sentence in (
        result.sentence,
        risk_finding(result),
        hazard_finding(result),
        tested.sentence,
    ):
        assert sentence.endswith(f"points to one (likelihood ratio p = {expected:.2g}).")
    assert "Cox" not in result_of(frame.iloc[3:]).sentence


def treated_in_one_arm():
    """The hazard follows age in arm a alone, and nobody in arm b has the drug."""
    frame = pd.concat(
        [patients(lambda x: x, 400).assign(arm="a"), patients(lambda x: 0 * x, 90).assign(arm="b")]
    )
    return frame.assign(drug=(frame["arm"] == "a") * (np.arange(490) % 2))


def test_one_groups_hazard_ratios_are_not_given_anothers_test():
    result = result_of(treated_in_one_arm(), method="ph", group="arm", adjust="drug")
    assert hazard_finding(result).startswith("Where arm is a, ")
    assert "the association is clear (p < 0.0001)" in hazard_finding(result)


def test_a_term_of_which_the_patients_say_nothing_has_no_hazard_ratio():
    def blank(frame, **values):
        result = result_of(frame, **values)
        rows = result.hazard_ratios[result.hazard_ratios["hazard_ratio"].isna()]
        assert any("no hazard ratio" in words for words in result.warnings) == bool(len(rows))
        return rows["term"].tolist()

    frame = treated_in_one_arm()
    assert blank(frame, adjust="drug") == []
    assert blank(frame, group="arm", adjust="drug") == ["drug"]
    assert blank(frame.assign(dose=5 * frame["drug"]), adjust="drug,dose") == ["drug", "dose"]
    assert blank(frame.assign(spared=(frame["status"] == "alive") * 1), adjust="spared") == [
        "spared"
    ]


def test_a_group_has_no_curve_for_a_typical_patient_whom_it_lacks():
    frame = treated_in_one_arm()
    frame["dose"] = frame["drug"] * (1 + np.arange(490) % 3)
    result = result_of(frame, group="arm", adjust="dose")
    assert set(result.curves["group"]) == {"a"}
    assert "for arm b. Nobody in the group is like the typical patient" in result.warnings[0]


@pytest.mark.parametrize(
    ("values", "least"),
    [
        ({"group": "arm", "structure": "parallel"}, "10 in all"),
        ({"group": "arm"}, "10 in the group (5 in a small one)"),
        ({"group": "arm", "where": "age<42"}, "5 in the group"),
    ],
)
def test_the_methods_give_the_rule_of_support_that_each_group_had(values, least):
    assert f"at least {least}, " in PERCENTILES.methods(result_of(treated_in_one_arm(), **values))
