"""Losses and deaths as records give them: unreadable, misplaced, or long after the results."""

import numpy as np
import pandas as pd
import pytest

from centilia.analysis import classify_grafts, graft_endpoints, graft_onset
from centilia.analysis.grafts.reading.guessing import guess_columns
from centilia.analysis.intake.reader import table_from_frame

TRANSPLANT = pd.Timestamp("2015-01-20")
DATED = {"id": "id", "creatinine": "cr", "unit": "umol/l", "from_": "tx", "to": "taken"}


def flat(count, until=1500):
    days = pd.Series(np.arange(30, until + 1, 30), name="day")
    return pd.DataFrame({"id": range(count), "cr": 100}).merge(days, how="cross")


def dated(labs):
    return labs.assign(tx=TRANSPLANT, taken=TRANSPLANT + pd.to_timedelta(labs.pop("day"), "D"))


@pytest.mark.parametrize("setting", ["loss", "death"])
def test_a_date_that_cannot_be_read_does_not_pass_for_a_working_graft(tmp_path, command, setting):
    dated(flat(20)).to_csv(tmp_path / "labs.csv", index=False)
    ends = pd.DataFrame({"id": range(20), "ended": ["2019-03-25"] * 12 + ["Mar 2019"] + [""] * 7})
    ends.to_csv(tmp_path / "ends.csv", index=False)
    words = ["--patients", tmp_path / "ends.csv", "--id", "id", "--from", "tx", "--to", "taken"]
    words += ["--creatinine", "cr", "--unit", "umol/l", f"--{setting}", "ended"]
    (warning,) = command("grafts", tmp_path / "labs.csv", *words)["warnings"]
    assert warning.startswith("'ended' cannot be read in 1 row, such as 'Mar 2019' on line 14.")


@pytest.mark.parametrize(
    ("name", "time", "words"),
    [
        ("survival", 4.2, "'survival' is read as days since the transplant, which puts most"),
        ("survival", 50, "long before the last results"),
        ("loss_year", 2019, "times of over 60 years"),
        ("survival", 1510, None),
        ("survival_days", 60, None),
    ],
)
def test_a_time_of_loss_in_another_unit_is_warned_of(columns, name, time, words):
    labs = flat(6)
    result = classify_grafts(
        labs.assign(**{name: np.where(labs["id"] < 2, time, np.nan)}), **columns, loss=name
    )
    assert words in result.warnings[0] if words else result.warnings == ()


@pytest.mark.parametrize(
    ("loss", "courses", "days"),
    [
        ("2019-01-20", ["lost", "stable"], [1461, np.nan]),
        ("2023-06-01", ["lost", "lost"], [1593, 1461]),
    ],
)
@pytest.mark.parametrize("lost", [None, "failed"])
def test_a_patients_one_date_of_loss_is_that_of_one_graft(loss, courses, days, lost):
    labs, second = dated(flat(1, 3000)), pd.Timestamp("2019-06-01")
    labs["tx"] = labs["tx"].mask(labs["taken"] > second, second)
    patients = pd.DataFrame({"id": [0], "ended": [pd.Timestamp(loss)], "failed": "yes"})
    grafts = classify_grafts(labs, patients, **DATED, loss="ended", lost=lost).grafts
    assert grafts["course"].tolist() == courses
    np.testing.assert_array_equal(grafts["loss_day"], days)


def test_a_loss_before_any_result_and_results_after_a_death_are_warned_of(columns):
    ends = pd.DataFrame({"id": [0, 1], "loss_day": [5, np.nan], "death_day": [np.nan, 400]})
    result = classify_grafts(flat(3), ends, **columns, loss="loss_day", death="death_day")
    assert result.warnings[0].startswith("1 patient has results long after the death")
    assert result.warnings[1].startswith("1 lost graft has no usable result before the loss")


@pytest.mark.parametrize(
    ("until", "followed", "words"),
    [
        (420, False, "So the chances are too high"),
        (420, True, "only the chance of graft loss can be trusted"),
        (1500, False, None),
    ],
)
def test_losses_long_after_the_results_end_are_warned_of(columns, until, followed, words):
    ends = pd.DataFrame({"id": range(20), "failed": [1] * 4 + [0] * 16})
    ends["end_day"] = np.where(ends["failed"], 1600, 3000 if followed else np.nan)
    result = graft_endpoints(flat(20, until), ends, **columns, loss="end_day", lost="failed")
    assert words in result.warnings[0] if words else result.warnings == ()


@pytest.mark.parametrize("run", [graft_onset, graft_endpoints])
def test_an_onset_from_the_few_grafts_with_enough_visits_is_warned_of(labs, columns, run):
    sparse = labs[(labs["id"] == "C") | (labs["day"] % 120 == 0)]
    assert "too sparse for a 180-day window in 2 of" in run(sparse, **columns).warnings[-1]


def test_a_decline_or_loss_with_no_losses_given_is_warned_of(labs, columns):
    (warning,) = graft_endpoints(labs, **columns).warnings
    assert warning.startswith("No column says which grafts were lost")


def test_a_time_of_loss_that_the_other_column_denies_is_warned_of(columns):
    ends = pd.DataFrame({"id": range(9), "early": [1] + [0] * 8})
    ends["loss_day"] = [300, 1500, 1500] + [np.nan] * 6
    (warning,) = classify_grafts(flat(9), ends, **columns, loss="loss_day", lost="early").warnings
    assert warning.startswith("2 grafts have a time in 'loss_day' but no loss in 'early'.")


@pytest.mark.parametrize(
    "decoy",
    [
        *("DCD", "brain_death", "graft_loss_cause", "graft_loss_due_to_rejection"),
        *("graft_loss_1y", "5-year graft loss", "Primary graft failure", "previous_graft_loss"),
        "pancreas_graft_failure",
    ],
)
def test_the_donors_death_and_the_cause_of_a_loss_are_not_guessed_as_endings(decoy):
    patients = pd.DataFrame({"id": range(8), decoy: [0, 1] * 4})
    patients = patients.assign(previous_transplant_date=TRANSPLANT, transplant_date=TRANSPLANT)
    patients["kidney_failure_date"] = TRANSPLANT
    patients["graft_loss_date"] = [pd.Timestamp("2019-03-25")] * 4 + [None] * 4
    labs = dated(flat(8)).drop(columns="tx")
    guessed = guess_columns(table_from_frame(labs), table_from_frame(patients), "rows")
    assert (guessed["from"], guessed["loss"]) == ("transplant_date", "graft_loss_date")
    assert not {"death", "lost"} & set(guessed)


@pytest.mark.parametrize(("apart", "warned"), [(60, False), (90, True)])
def test_injuries_that_sparse_visits_cannot_show_are_warned_of(columns, apart, warned):
    labs = flat(3).query(f"day % {apart} == 0")
    labs = labs.assign(cr=np.where(labs["day"] == 720, 300, 100))
    result = graft_endpoints(labs, **columns)
    assert result.rows["injury"].tolist() == [0 if warned else 1] * 3
    for said in (result.warnings, classify_grafts(labs, **columns).notes):
        assert any("100% of the results after day 365 have none" in s for s in said) == warned
