"""The `km` analysis: its words, its guards and its edge cases."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from centilia.analysis import cox_checks, cox_model, subgroup_effects
from centilia.analysis.errors import InputError
from centilia.analysis.examples.catalogue import DATA
from centilia.analysis.round_values import slider_span
from centilia.analysis.survival.api import survival_curves
from centilia.analysis.survival.commands import KM


def warned(result, words):
    return [warning for warning in result.warnings if words in warning]


def test_the_command_gives_brown_hollander_and_korwars_table_4(command):
    file = DATA / "stanford_1973.csv"
    words = ["--where", "transplanted=1", "--time", "post_transplant_days", "--event", "dead"]
    curve = {row["time"]: row for row in command("km", file, *words)["tables"]["curve"]}
    found = [curve[time][name] for time in (65, 1024, 1350) for name in ("survival", "se")]
    assert found == pytest.approx([0.568, 0.070, 0.239, 0.081, 0.119, 0.094], abs=0.001)


def test_the_sentence_quotes_the_log_rank_test_unless_another_is_chosen(lung):
    sentence = survival_curves(**lung, group="sex").sentence
    assert "426 days for sex = female and 270 days for sex = male" in sentence
    assert "(log-rank test, p = 0.0013)" in sentence
    chosen = survival_curves(**lung, group="sex", test="peto")
    assert "(Peto test, p = 0.00036)" in chosen.sentence
    assert "by the Peto test" in KM.methods(chosen)


def test_a_median_that_is_not_reached_says_so(small):
    result = survival_curves(**small(t=[1, 2, 3, 4], e=[1, 0, 0, 0]))
    assert (
        "Median survival was not reached. At time 3, the share free of the event was 75%"
        in result.sentence
    )
    assert np.isnan(result.summary["median"][0])


def test_a_p_value_that_underflows_is_not_zero(small):
    study = small(t=np.arange(4000), e=np.ones(4000), late=np.arange(4000) >= 2000)
    result = survival_curves(**study, group="late")
    assert (result.tests["p_value"] > 0).all()
    assert "p < 0.0001" in result.sentence


def test_a_group_with_no_events_is_compared_and_named(small):
    study = small(t=[1, 2, 3, 4, 5, 6], e=[1, 1, 1, 0, 0, 0], arm=list("aaabbb"))
    result = survival_curves(**study, group="arm")
    expected = 3 / 6 + 2 / 5 + 1 / 4
    variance = 9 / 36 + 6 / 25 + 3 / 16
    assert result.tests["chi2"][0] == pytest.approx((3 - expected) ** 2 / variance)
    assert "There is no event for arm = b." in result.notes
    assert "0% for arm = a and 100% for arm = b" in result.sentence


def test_no_events_at_all_gives_flat_curves_and_no_test(small):
    result = survival_curves(**small(t=[1, 2, 3], e=[0, 0, 0], arm=list("aab")), group="arm")
    assert (result.curve["survival"] == 1).all()
    assert result.tests["p_value"].isna().all()
    assert warned(result, "Nobody had the event")


def test_an_event_at_time_zero_counts(small):
    result = survival_curves(**small(t=[0, 0, 2, 3], e=[1, 0, 1, 0]), at=0)
    assert result.survival[["at_risk", "survival"]].iloc[0].tolist() == [4, 0.75]


def test_start_equal_to_stop_is_left_out_by_line(small):
    result = survival_curves(**small(s=[0, 2, 1], t=[3, 2, 4], e=[1, 1, 1]), entry="s")
    assert result.left_out["line"].tolist() == [3]
    assert result.summary["n"][0] == 2


def test_a_curve_emptied_before_others_enter_is_flagged(small):
    result = survival_curves(**small(s=[0, 5, 5, 5], t=[1, 7, 8, 9], e=[1, 1, 0, 1]), entry="s")
    assert warned(result, "very few have entered")


def test_two_hundred_groups_are_tested_and_more_are_refused(small):
    random = np.random.default_rng(1)
    columns = {"t": random.exponential(size=2010), "e": np.ones(2010)}
    result = survival_curves(**small(**columns, centre=np.arange(2010) % 200), group="centre")
    assert len(result.summary) == 200
    assert result.tests["df"][0] == 199
    assert "pairwise" not in result.tables
    with pytest.raises(InputError, match="'centre' has 201 different values"):
        survival_curves(**small(**columns, centre=np.arange(2010) % 201), group="centre")


def test_a_cut_warns_of_searching_and_thirds_do_not(lung):
    result = survival_curves(**lung, group="age", split="cut")
    assert result.settings.cut == 63
    assert warned(result, "too small")
    thirds = survival_curves(**lung, group="age", split="thirds")
    assert thirds.summary["group"].tolist() == ["< 59", "59 to < 68", "≥ 68"]
    assert not thirds.warnings
    assert "trend" in thirds.tables


@pytest.mark.parametrize("values", [[0] * 99 + [1], [0.001, 0.002, 0.004], [-5e6, 0, 7e6]])
def test_every_stop_of_the_slider_leaves_two_groups(values):
    low, high, step = slider_span(np.array(values, dtype=float))
    assert min(values) < low <= high <= max(values)
    assert step > 0


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"group": "age", "cut": 100}, "Everyone has age < 100"),
        ({"group": "sex", "cut": 1}, "'sex' does not hold numbers"),
        ({"cut": 50}, "no measurement to cut"),
        ({"group": "sex", "strata": "sex"}, "both the groups and the strata"),
        ({"group": "age", "cut": 60, "panels": "age"}, "both the groups and the panels"),
        ({"panels": "age"}, "at most 12 panels"),
        ({"competing": "1"}, "both the event and a competing cause"),
        ({"competing": "7"}, "never holds '7'"),
        ({"every": 1}, "would not fit"),
        ({"group": "institution", "permutations": 100_000}, "would take too long"),
    ],
)
def test_mistakes_are_explained(lung, settings, words):
    with pytest.raises(InputError, match=words):
        survival_curves(**lung, **settings)


def test_start_stop_rows_are_not_shuffled(late):
    with pytest.raises(InputError, match="cannot be shuffled"):
        survival_curves(**late, group="arm", permutations=100)


def test_a_third_event_code_is_pointed_out_until_it_is_named(causes):
    assert warned(survival_curves(**causes), "competing cause")
    named = survival_curves(**causes, competing="other death", at=365)
    assert not named.warnings
    assert named.sentence.startswith("By 365 days, the share who had fatal rejection was 38%")


def test_a_closing_date_censors_a_later_competing_cause():
    ends = ["2020-01-11", "2020-01-21", "2020-03-15"]
    data = pd.DataFrame({"start": "2020-01-01", "end": ends, "why": [1, 2, 2]})
    dates = {"from_": "start", "to": "end", "closing_date": "2020-02-15"}
    result = survival_curves(data, **dates, event="why", event_value=1, competing=2)
    assert result.summary[["events", "competing", "last_time"]].iloc[0].tolist() == [1, 1, 45]


@pytest.mark.parametrize(
    ("settings", "timing"),
    [
        ({"group": "transplanted"}, "transplanted"),
        ({"group": "had_one"}, "transplanted"),
        ({"group": "prior_surgery", "panels": "had_one"}, "transplanted"),
        ({"group": "wait_days", "cut": 30}, "wait_days"),
    ],
)
def test_grouping_by_a_transplant_warns_of_immortal_time(heart, settings, timing):
    heart["data"]["had_one"] = heart["data"]["transplanted"].notna()
    (warning,) = warned(survival_curves(**heart, **settings), "Immortal-time bias")
    assert f"Use '{timing}' as the switch" in warning


@pytest.mark.parametrize("never", [np.nan, 0, "follow-up"])
def test_the_wait_is_found_whatever_its_name_and_its_code_for_never(small, never):
    random = np.random.default_rng(2)
    time, wait = random.exponential(100, 200), random.exponential(60, 200)
    got = wait < time
    recorded = np.where(got, wait, time if never == "follow-up" else never)
    result = survival_curves(**small(t=time, e=np.ones(200), got=got, x=recorded), group="got")
    assert warned(result, "as 'x' shows")


def test_what_is_known_at_the_start_raises_no_alarm(small, heart, lung, causes):
    random = np.random.default_rng(3)
    treated = np.arange(200) % 2
    dose = np.where(treated, random.integers(1, 20, 200), np.nan)
    trial = small(t=random.exponential(100, 200), e=np.ones(200), treated=treated, dose=dose)
    time = random.exponential(100, 200)
    stay = small(t=time, e=np.ones(200), stay=time / 9, shock=np.arange(200) < 8)
    results = [
        survival_curves(**trial, group="treated"),
        survival_curves(**stay, group="shock"),
        survival_curves(**heart, group="prior_surgery"),
        survival_curves(**causes, group="wait_days", cut=30),
        survival_curves(
            **small(t=[50, 60, 70, 80], e=[1] * 4, wait=[1, 2, 3, 4]), group="wait", cut=3
        ),
        survival_curves(**heart, group="age_at_acceptance", cut=50),
        *(survival_curves(**lung, group=name, split="cut") for name in lung["data"].columns[4:]),
    ]
    assert not [result for result in results if warned(result, "Immortal")]


def test_the_settings_of_a_result_reproduce_it(lung):
    first = survival_curves(**lung, group="age", split="cut", panels="sex")
    again = survival_curves(lung["data"], **first.settings.to_json())
    assert (again.sentence, again.notes) == (first.sentence, first.notes)
    for name, table in first.tables.items():
        assert_frame_equal(again.tables[name], table)


def test_a_cell_that_gives_a_limit_falls_on_its_own_side_of_a_cut(small):
    cells = [cell for k in range(1, 9) for cell in ("<0.1", "0.1", f"{k}", "0.05", "0.1")]
    study = small(t=np.arange(1, 41), e=np.ones(40), psa=cells, arm=[*"ab"] * 20)
    assert survival_curves(**study, group="psa", cut=0.1).summary["n"].tolist() == [16, 24]
    banded = cox_checks(**study, covariates="arm", bands="psa", edges=0.1)
    assert banded.bands["n"].tolist() == [16, 24]
    assert subgroup_effects(**study, group="arm", by="psa").subgroups["n"].tolist() == [16, 24]


def test_new_years_day_is_in_its_own_year(small):
    days = pd.to_datetime(["2007-12-31", "2008-01-01", "2008-06-01"] * 2)
    result = survival_curves(**small(t=range(1, 7), e=[1] * 6, seen=days), group="seen", cut=2008)
    assert result.summary["n"].tolist() == [2, 4]


def test_a_group_that_enters_later_has_no_survival_before_and_a_head_start(small):
    entry = np.repeat([50, 80], 30)
    study = small(s=entry, t=np.r_[61:91, 81:111], e=np.ones(60), arm=np.repeat([*"ab"], 30))
    result = survival_curves(**study, entry="s", group="arm", at="40,70,85")
    wanted = [np.nan, 20 / 30, 5 / 30, np.nan, np.nan, 25 / 30]
    assert result.survival["survival"].tolist() == pytest.approx(wanted, nan_ok=True)
    assert warned(result, "The curve for arm = b starts only at 80")
    assert not warned(survival_curves(**study, entry="s", group="arm", landmark=80), "starts only")
    assert survival_curves(**study, entry="s", time_unit="years").survival["time"].min() > 50


def test_many_events_at_time_zero_are_no_head_start(small):
    study = small(t=np.arange(60) // 12, e=np.ones(60), arm=[*"ab"] * 30)
    assert not warned(survival_curves(**study), "starts only")
    assert not warned(survival_curves(**study, group="arm"), "starts only")


def test_with_competing_causes_no_median_is_warned_of(small):
    study = small(t=range(1, 41), e=[2] * 38 + [1, 1]) | {"event_value": 1}
    assert warned(survival_curves(**study), "The median")
    assert not warned(survival_curves(**study, competing=2), "The median")


def test_a_year_has_no_comma(heart, lung):
    result = survival_curves(**heart, group="accepted", cut=1971)
    assert result.summary["group"].tolist() == ["< 1971", "≥ 1971"]
    assert "cut at 1971." in KM.methods(result)
    model = cox_model(**heart, covariates="accepted,prior_surgery,accepted*prior_surgery")
    assert model.hazard_ratios["contrast"][1] == "1 vs 0, at accepted 1971"
    lung["data"]["calories"] = lung["data"]["age"] * 25
    assert survival_curves(**lung, group="calories", cut=1500).groups["group"][0] == "< 1,500"


def test_a_landmark_keeps_the_follow_up_of_earlier_rows(small):
    rows = {"s": [0, 4, 0, 8, 0, 2, 9, 0], "t": [4, 20, 8, 30, 2, 9, 40, 5]}
    study = small(**rows, id=[1, 1, 2, 2, 3, 3, 3, 4], e=[0] * 7 + [1])
    result = survival_curves(**study, entry="s", id="id", landmark=10)
    assert result.summary["median_follow_up"].item() == 30
