"""Exports as laboratories write them: flags, units by row, eGFR alone, and second transplants."""

import numpy as np
import pandas as pd
import pytest

from centilia.analysis import classify_grafts, graft_onset, read_data
from centilia.analysis.errors import InputError
from centilia.analysis.grafts.reading.guessing import guess_columns, open_questions
from centilia.analysis.intake.reader import read_table, table_from_frame

ROLES = ["--id", "id", "--time", "day"]


@pytest.fixture
def saved(tmp_path):
    def save(frame, name="labs.csv"):
        frame.to_csv(tmp_path / name, index=False)
        return tmp_path / name

    return save


@pytest.fixture
def whole(labs):
    return labs.assign(cr=labs["cr"].round()).rename(columns={"cr": "creatinine"})


@pytest.mark.parametrize(
    "form",
    [
        *("{} H", "{}HH", "{}*", "{} (H)", "H {}", "{} High", "{} umol/L H", "{} [critical]"),
        *("{} (haemolysed)", "{} see comment", "{} - phoned to ward", "{}; repeated", "{} A"),
    ],
)
def test_a_flag_or_a_comment_does_not_hide_the_failing_graft(whole, saved, command, form):
    cells = [form.format(f"{n:.0f}") if n > 150 else f"{n:.0f}" for n in whole["creatinine"]]
    file = saved(whole.assign(creatinine=cells))
    results = command("grafts", file, *ROLES, "--creatinine", "creatinine")["tables"]["results"]
    assert [row["creatinine"] for row in results] == whole["creatinine"].tolist()


@pytest.mark.parametrize("cell", ["110 (was 95)", "110-120", "2 or more", "5 weeks ago"])
def test_what_may_not_be_one_result_is_not_read_and_the_grafts_row_says_so(
    whole, saved, command, cell
):
    whole = whole.astype({"creatinine": object})
    whole.loc[[5, 39, 40], "creatinine"] = cell
    result = command("grafts", saved(whole), *ROLES, "--creatinine", "creatinine")
    first, second, _ = result["tables"]["grafts"]
    assert (first["last_day"], first["flag"], second["caution"]) == (1140, "results missing", "")
    assert (
        first["caution"]
        == f"2 later results are left out: 'creatinine' is not a number ('{cell}')."
    )
    assert any("latest results of 1 graft" in each for each in result["warnings"])


def test_a_blank_or_a_result_after_the_loss_is_not_a_missing_result(labs, columns):
    labs.loc[40, "cr"] = np.nan
    labs["loss_day"] = np.where(labs["id"] == "B", 600, np.nan)
    assert classify_grafts(labs, **columns, loss="loss_day").grafts["caution"].tolist() == [""] * 3


def laid_out(mixed, layout):
    """Results with a column of units as an export may hold them, and their column's name."""
    name = "creatinine"
    if layout == "cells":
        mixed["creatinine"] = mixed["creatinine"].astype(str) + " " + mixed.pop("unit")
    elif layout == "long":
        mixed = mixed.rename(columns={"creatinine": "result"}).assign(test="Creatinine")
        mixed = pd.concat([mixed, mixed.assign(test="Sodium", result=140, unit="mmol/L")])
        name = "Creatinine (µmol/L)"
    return mixed, name


@pytest.mark.parametrize("layout", ["column", "cells", "long"])
def test_units_are_obeyed_row_by_row(whole, saved, command, layout):
    later = whole["day"] > 900
    mixed = whole.assign(
        creatinine=whole["creatinine"].mask(later, (whole["creatinine"] / 88.4).round(4)),
        unit=np.where(later, "mg/dL", "µmol/L"),
    )
    mixed, name = laid_out(mixed, layout)
    result = command("grafts", saved(mixed), *ROLES, "--creatinine", name)
    found = [row["creatinine"] for row in result["tables"]["results"]]
    np.testing.assert_allclose(found, whole["creatinine"], atol=0.01)
    assert result["warnings"] == []
    assert any(note.startswith("30 results are converted to µmol/L") for note in result["notes"])


def test_an_unknown_unit_is_left_out_and_another_tests_unit_is_not_used(labs, columns):
    odd = classify_grafts(
        labs.assign(units=np.where(labs.index == 3, "g/24h", "umol/L")), **columns
    )
    assert odd.left_out["reason"].tolist() == ["its unit is not one of serum creatinine"]
    other = classify_grafts(labs.assign(unit="mmol/L", glucose_unit="mg/dL"), **columns)
    assert other.grafts["last_creatinine"].tolist() == pytest.approx([100, 250, 400])
    assert other.warnings == ("The units in 'unit' do not fit 'cr', and are not used.",)


def test_egfr_alone_gives_a_course_and_no_class(labs):
    labs = labs.assign(egfr=(6000 / labs.pop("cr")).round())
    grafts = classify_grafts(labs, id="id", time="day", egfr="egfr").grafts
    assert grafts["course"].tolist() == ["stable", "stable", "declining"]
    assert grafts["egfr"].tolist() == [60, 24, 17]
    assert grafts["watch"].is_monotonic_increasing
    assert grafts["last_creatinine"].isna().all()
    assert set(grafts["class"]) == {"insufficient"}
    with pytest.raises(InputError, match="holds eGFR"):
        graft_onset(labs, id="id", time="day")


def test_creatinine_is_not_taken_for_egfr(labs):
    with pytest.raises(InputError, match="does not look like eGFR"):
        classify_grafts(labs, id="id", time="day", egfr="cr")


@pytest.fixture
def twice(labs):
    """A's and C's results as one patient's, whose first graft is C."""
    starts = pd.to_datetime(pd.Series({"C": "2012-01-15", "A": "2016-05-20", "B": "2014-03-25"}))
    mrn = {"C": "P1", "A": "P1", "B": "P2"}
    results = labs.assign(tx=labs["id"].map(starts), id=labs["id"].map(mrn))
    results["taken"] = results["tx"] + pd.to_timedelta(results.pop("day"), unit="D")
    return results, {"id": "id", "creatinine": "cr", "from_": "tx", "to": "taken"}


@pytest.mark.parametrize("where", ["results", "patients", "joined"])
def test_a_second_transplant_is_a_graft_of_its_own(twice, where):
    results, roles = twice
    patients = results[["id", "tx"]].drop_duplicates()
    if where == "results":
        patients = pd.DataFrame({"id": ["P2", "P1"], "sex": ["M", "F"], "age": 40})
        roles |= {"sex": "sex", "age": "age"}
    elif where == "patients":
        results = results.drop(columns="tx")
    else:
        results, patients = results.drop(columns="tx").merge(patients), None
    grafts = classify_grafts(results, patients, **roles).grafts
    assert grafts[["id", "course", "class", "results"]].values.tolist() == [
        ["P1 (1)", "lost", "pgd", 41],
        ["P1 (2)", "stable", "stable_good", 41],
        ["P2", "stable", "stable_poor", 41],
    ]
    assert grafts["loss_day"][0] == 1587
    assert grafts["egfr"].notna().all() == (where == "results")


def test_a_loss_with_no_time_is_still_a_loss(labs, columns):
    result = classify_grafts(labs.assign(failed=labs["id"] == "A"), **columns, lost="failed")
    assert result.grafts.loc[0, ["course", "loss_day"]].tolist() == ["lost", 1200]
    assert "1 lost graft has no time of loss" in result.warnings[0]


def test_the_recipients_age_and_sex_are_guessed_and_codes_are_asked_about(labs):
    own = {"donor_age": 60, "donor_sex": "F", "age": 40, "sex": labs["id"].eq("A").astype(int)}
    table = table_from_frame(labs.assign(**own, fu_days=1300, status=labs["id"].eq("C") + 0))
    guessed = guess_columns(table, None, "rows")
    assert guessed == {"id": "id", "creatinine": "cr", "time": "day", "age": "age"}
    sex, lost = open_questions(table, None, guessed)
    assert sex.candidates[1].roles == {"sex": "sex", "male": "1"}
    assert lost.candidates[1].label == "1 (1 graft)"
    assert lost.candidates[1].roles == {"loss": "fu_days", "lost": "status", "lost_value": "1"}


def test_a_given_age_leaves_the_dates_to_be_guessed(command, saved):
    labs = read_data("example:simulated_grafts").head(500)
    patients = ["--patients", "example:simulated_graft_patients"]
    settings = command("grafts", saved(labs), *patients, "--guess", "--age", "age")["settings"]
    assert (settings["from"], settings["sex"]) == ("transplant_date", "sex")


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("EGFR", ["19 del", "20 ins", "21 mutated"]),
        ("pCR", ["0 (no)", "1 (yes)"]),
        ("proteinuria", ["0 none", "1 trace", "2 heavy"]),
        ("result", ["0", "1 positive", "2 unclear"]),
    ],
)
def test_a_code_keeps_its_words_under_a_name_like_a_kidneys_test(saved, name, cells):
    table = read_table(saved(pd.DataFrame({"id": range(10 * len(cells)), name: 10 * cells})))
    assert table.frame[name].tolist() == 10 * cells


@pytest.mark.parametrize("other", ["mmol/L", "g/L"])
def test_a_data_frame_of_several_tests_is_not_fitted_as_creatinine(labs, other):
    sodium = labs.assign(cr=140, unit=other)
    mixed = pd.concat([labs.assign(unit="umol/L"), sodium, sodium], ignore_index=True)
    with pytest.raises(InputError, match="mixes creatinine with the results of other tests"):
        classify_grafts(mixed, id="id", time="day", creatinine="cr")


def test_one_age_for_two_transplants_is_that_at_the_first(twice):
    results, roles = twice
    result = classify_grafts(results.assign(age=40, sex="M"), **roles, age="age", sex="sex")
    second = result.results.query("id == 'P1 (2)'")["egfr"].iloc[0]
    assert second == pytest.approx(
        142 * (100 / 88.4 / 0.9) ** -1.2 * 0.9938 ** (40 + 1587 / 365.25)
    )
    assert any("taken as that at the first" in note for note in result.notes)


@pytest.mark.parametrize(
    ("hours", "last", "course"), [((8, 15), 100, "stable"), ((15, 8), 190, "acute")]
)
def test_the_results_of_one_day_go_by_their_hour(hours, last, course):
    start = pd.Timestamp("2015-01-20")
    days = np.r_[30:600:30, 600 + np.array(hours) / 24]
    labs = pd.DataFrame({"id": "A", "taken": start + pd.to_timedelta(days, "D"), "tx": start})
    labs["cr"] = [100] * 19 + [190, 100]
    graft = classify_grafts(labs, id="id", creatinine="cr", from_="tx", to="taken").grafts.iloc[0]
    assert graft[["last_day", "last_creatinine", "course"]].tolist() == [600, last, course]


def test_only_an_age_at_the_transplant_or_at_the_result_is_guessed(labs):
    usable = ["Age (y)", "rec_age", "age_at_sample", "Age at graft", "Alter bei Tx"]
    others = ["age_now", "current_age", "age_at_esrd", "age_at_tx_listing", "graft_age"]
    tables = [table_from_frame(labs.assign(**{name: 40})) for name in (*usable, *others)]
    assert [guess_columns(each, None, "rows").get("age") for each in tables] == usable + [None] * 5


def test_a_calendar_month_a_grafts_number_and_a_clearance_are_not_guessed(twice):
    results, _ = twice
    results = results.assign(id=results["tx"].dt.month * 100 + results.index % 2)
    results = results.assign(graft_no=1, Month=results["taken"].dt.month, CrCl=60.0)
    results["Graft failure (1=Y)"] = results.index % 2
    assert guess_columns(table_from_frame(results), None, "rows") == {
        "id": "id",
        "creatinine": "cr",
        "time": "taken",
        "from": "tx",
        "lost": "Graft failure (1=Y)",
    }


def test_each_visit_is_paired_with_its_own_date_and_holds_creatinine():
    wide, visits = pd.DataFrame({"id": ["A", "B"]}), {"1m": 30, "3m": 91, "1y": 365, "3y": 1095}
    for visit, day in visits.items():
        wide[f"date_{visit}"] = pd.Timestamp("2015-01-20") + pd.Timedelta(days=day)
        wide[[f"creat_{visit}", f"CrCl_{visit}", f"egfr_{visit}"]] = 120, 60, 55
    guessed = guess_columns(table_from_frame(wide), None, "visits")
    assert guessed["visits"] == [f"creat_{visit}" for visit in visits]
    assert guessed["visit_times"] == [f"date_{visit}" for visit in visits]
    with pytest.raises(InputError, match="'egfr_1m' holds eGFR"):
        classify_grafts(wide, id="id", visits=[f"egfr_{visit}" for visit in visits])


@pytest.mark.parametrize("layout", ["column", "cells", "long"])
def test_urine_under_the_same_name_is_not_converted_to_serum(whole, saved, command, layout):
    urine = whole.iloc[[10, 20, 40, 50, 60]].assign(creatinine=[9, 6.5, 2.4, 3.1, 12])
    urine = urine.assign(day=urine["day"] + 1, unit="mmol/L")
    mixed, name = laid_out(pd.concat([whole.assign(unit="µmol/L"), urine]), layout)
    result = command("grafts", saved(mixed), *ROLES, "--creatinine", name)
    assert [r["creatinine"] for r in result["tables"]["results"]] == whole["creatinine"].tolist()
    assert any("may be of urine" in each for each in result["warnings"]) == (layout != "long")


def test_serum_in_millimoles_is_converted(labs, columns):
    small = labs["id"] == "C"
    mixed = labs.assign(cr=labs["cr"].mask(small, labs["cr"] / 1000))
    result = classify_grafts(mixed.assign(unit=np.where(small, "mmol/L", "umol/L")), **columns)
    np.testing.assert_allclose(result.results["creatinine"], labs["cr"])


@pytest.mark.parametrize("decoy", ["Months post transplant", "Years post tx", "Transplant year"])
@pytest.mark.parametrize("name", ["Date", "Creatinine date"])
def test_a_results_date_comes_before_a_rounded_time_and_a_second_transplants(twice, decoy, name):
    results, _ = twice
    days = (results["taken"] - results["tx"]).dt.days
    counts = {"Months": days // 30, "Years": days // 365, "Transplant": results["tx"].dt.year}
    results = results.rename(columns={"taken": name}).assign(**{decoy: counts[decoy.split()[0]]})
    guessed = guess_columns(table_from_frame(results), None, "rows")
    assert (guessed["time"], guessed["from"]) == (name, "tx")
