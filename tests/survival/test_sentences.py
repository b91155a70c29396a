"""Sentences and conventions that could mislead, on the invented files in inputs/."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from centilia.analysis import InputError, cox_model, read_data, survival_curves
from centilia.analysis.survival.commands import KM
from centilia.analysis.survival.cox.commands import COX
from centilia.analysis.survival.groups import equal_edges, middle_cut
from centilia.analysis.wording import in_sentence

DAYS = {"time": "days", "event": "dead"}
MONTHS = {"time": "months", "event": "dead"}


def file(name):
    return pd.read_csv(Path(__file__).parent / "inputs" / f"{name}.csv")


def test_a_switch_padded_with_the_follow_up_means_never():
    data = file("switch_padded")
    with pytest.raises(InputError, match="equals the follow-up"):
        cox_model(data, **DAYS, switch="gvhd_day")
    never = cox_model(data, **DAYS, switch="gvhd_day", switch_at_end="never")
    assert never.coefficients["hazard_ratio"].item() == pytest.approx(0.487, abs=1e-3)
    literal = cox_model(data, **DAYS, switch="gvhd_day", switch_at_end="switched")
    assert literal.coefficients["hazard_ratio"].item() > 70
    filled = cox_model(data.fillna({"gvhd_day": data["days"]}), **DAYS, switch="gvhd_day")
    assert filled.coefficients.equals(never.coefficients)
    assert any("count as never switched" in warning for warning in filled.warnings)


def test_with_strata_the_sentence_gives_the_ratio_within_them():
    found = survival_curves(file("strata_direction"), **MONTHS, group="arm", strata="stage")
    assert "stratified hazard ratio for arm = drug against arm = control is 0.40" in found.sentence
    assert "Median" not in found.sentence
    assert any("point the other way" in warning for warning in found.warnings)


@pytest.mark.parametrize("name", ["id", "x"])
def test_intervals_with_no_id_are_warned_of(name):
    data = file("recurrent_no_id").rename(columns={"id": name})
    chosen = {"entry": "start", "time": "stop", "event": "event", "covariates": "arm"}
    assert any("counts as a patient" in each for each in cox_model(data, **chosen).warnings)
    clustered = cox_model(data, **chosen, id=name, cluster=name)
    assert clustered.coefficients["se"].item() == pytest.approx(0.562197, rel=1e-5)


def test_a_factor_is_judged_by_its_own_test():
    found = cox_model(file("factor_sentence"), **MONTHS, covariates="grade")
    assert (found.hazard_ratios["p_value"] > 0.05).all()
    assert "is associated with grade (highest for" in found.sentence


def test_default_times_lie_within_every_groups_follow_up():
    chosen = {"time": "days", "event": "status", "event_value": 1, "competing": 2, "group": "arm"}
    found = survival_curves(file("competing_sentence"), **chosen)
    assert found.survival["incidence"].notna().all()
    assert "%" in found.sentence


def test_follow_up_after_late_entry_is_the_time_under_observation():
    data = file("entry_follow_up")
    late = survival_curves(data, entry="age_in", time="age_out", event="dead")
    reverse = data.assign(time=data["age_out"] - data["age_in"], alive=1 - data["dead"])
    median = survival_curves(reverse, time="time", event="alive", event_value=1).summary["median"]
    assert late.summary["median_follow_up"].item() == pytest.approx(median.item())


def test_a_median_on_a_flat_end_names_its_convention_and_is_not_quoted():
    found = survival_curves(file("flat"), time="time", event="dead")
    assert found.summary["median"].item() == 21
    assert any("flat at exactly 50% from 2." in note for note in found.notes)
    assert any("says little" in warning for warning in found.warnings)
    assert "21" not in found.sentence


def test_a_ratio_is_quoted_for_a_step_that_the_patients_span():
    data = read_data("example:lung")
    found = cox_model(data.assign(share=data["ecog"] / 1000), **DAYS, covariates="share")
    whole = cox_model(data, **DAYS, covariates="ecog").hazard_ratios["hazard_ratio"].item()
    assert f"for each 0.001-unit increase; hazard ratio {whole:.2f}," in found.sentence


@pytest.mark.parametrize(
    ("column", "value", "words"),
    [
        ("status", "progression", "time to progression"),
        ("recurred", "1", "time to recurrence"),
        ("status", "death", "survival"),
        ("status", "no progression", "survival"),
    ],
)
def test_an_event_that_is_not_death_is_not_called_survival(column, value, words):
    data = pd.DataFrame({"days": range(1, 9), column: [value] * 7 + ["0"]})
    found = survival_curves(data, time="days", event=column, event_value=value)
    assert f"Median {words} was" in found.sentence


def test_a_title_loses_its_capitals_in_a_sentence():
    labels = ["Time to First Dermatologic Event", "Pooled Age Group 1 (N)", "Time to ICU"]
    wanted = ["time to first dermatologic event", "pooled age group 1 (N)", "time to ICU"]
    assert [in_sentence(label) for label in labels] == wanted


def test_a_heart_rate_is_not_in_hours():
    data = read_data("example:lung").rename(columns={"age": "hr"})
    assert "for each 1-unit increase" in cox_model(data, **DAYS, covariates="hr").sentence


def test_every_clear_factor_is_named():
    generator = np.random.default_rng(1)
    x = pd.DataFrame(generator.normal(size=(600, 6)), columns=list("uvwxyz"))
    data = x.assign(days=generator.exponential(np.exp(-x @ np.linspace(1.2, 0.3, 6))), dead=1)
    assert (
        "It is also associated with x, y and z."
        in cox_model(data, **DAYS, covariates=list(x)).sentence
    )


def test_cuts_are_the_roundest_that_make_the_same_groups():
    assert middle_cut(np.array([41.3, 55.2, 58.4932, 70])) == 58
    generator = np.random.default_rng(2)
    for _ in range(50):
        values = generator.normal(0, 10.0 ** generator.integers(-3, 4), 40)
        exact = np.quantile(values, [0.25, 0.5, 0.75])
        assert (np.digitize(values, equal_edges(values, 4)) == np.digitize(values, exact)).all()


def test_at_a_landmark_a_later_transplant_counts_as_none():
    data = read_data("example:stanford_1974")
    follow_up = {"from_": "accepted", "to": "last_seen", "event": "dead"}
    found = survival_curves(data, **follow_up, group="transplanted", landmark=30)
    kept = data[(data["last_seen"] - data["accepted"]).dt.days > 30]
    early = int((kept["wait_days"] <= 30).sum())
    assert found.summary["n"].tolist() == [len(kept) - early, early]
    assert not any("Immortal" in warning for warning in found.warnings)


def test_a_name_of_several_words_keeps_its_first_capital():
    assert in_sentence("American Joint Committee on Cancer stage").startswith("American Joint")
    assert in_sentence("Total Gleason score") == "total Gleason score"


def test_thousands_of_days_are_also_given_in_years():
    frame = pd.DataFrame({"days": np.arange(1, 101) * 30, "dead": np.arange(100) % 10 == 0})
    assert "At 1,825 days (5 years), the share" in (
        survival_curves(frame, **DAYS, time_unit="days").sentence
    )


def test_a_wide_marker_is_quoted_for_a_readable_step_unless_one_is_chosen():
    data = read_data("example:lung")
    data["marker"] = data["age"] * 10
    decade = cox_model(data, **DAYS, covariates="age", per="age=10").hazard_ratios["hazard_ratio"]
    found = cox_model(data, **DAYS, covariates="marker")
    assert f"for each 100-unit increase; hazard ratio {decade.item():.2f}," in found.sentence
    assert found.coefficients["per"].item() == 1
    assert "1-unit" in cox_model(data, **DAYS, covariates="marker", per="marker=1").sentence


def test_methods_name_columns_by_their_labels(heart):
    labels = {
        "prior_surgery": "Earlier surgery",
        "age_at_transplant": "Age at the operation",
        "transplanted": "Transplant",
    }
    study = {"columns": [{"name": name, "label": label} for name, label in labels.items()]}
    model = {"switch": "transplanted", "after": "age_at_transplant", "strata": "prior_surgery"}
    words = COX.methods(cox_model(**heart | {"study": study}, **model))
    assert "stratified by earlier surgery" in words
    assert "'Transplant' entered" in words
    assert "terms for age at the operation" in words
    curves = survival_curves(**heart | {"study": study}, group="hla_a2", adjust="prior_surgery")
    assert "adjusted for earlier surgery" in KM.methods(curves)


def test_a_share_that_rests_on_one_patient_says_so():
    frame = pd.DataFrame({"days": [*range(1, 40), 900], "dead": [1] * 5 + [0] * 35})
    early, late = (survival_curves(frame, **DAYS, at=at).sentence for at in ("20,500", 500))
    assert "At 20 days, the share" in early
    assert "At 500 days, when a curve rests on few patients, the share" in late
