"""`--guess`, and the small files on which a guess once went wrong."""

import json
import re
import shlex

import pandas as pd
import pytest

from centilia.analysis.examples.catalogue import find_example
from centilia.analysis.intake.guessing import kind_of_study
from centilia.analysis.intake.reader import read_table
from support import exports

TIMES = [3, 5, 8, 12, 15, 24, 30, 33, 40, 50]
DEAD = [1, 1, 0, 1, 1, 1, 0, 1, 0, 0]
AGES = [71, 64, 58, 80, 66, 59, 49, 73, 52, 61]
START = pd.date_range("2019-01-13", periods=10, freq="32D")
END = START + pd.to_timedelta(TIMES, "D")
WORDS = ["Dead" if dead else "Alive" for dead in DEAD]


@pytest.fixture
def file_of(saved):
    return lambda columns, name="data.csv": saved(pd.DataFrame(columns).to_csv(index=False), name)


def summary(result):
    (row,) = result["tables"]["summary"]
    return row["n"], row["events"], row["median"]


@pytest.mark.parametrize(
    "columns",
    [
        {"vital_status": WORDS, "OS": DEAD, "OS.time": TIMES},
        {"Date of diagnosis": START, "T stage": [1, 2, 3, 4, 2] * 2, "Last contact": END}
        | {"Survival status": WORDS},
        {"age": AGES, "pfs": TIMES, "progressed": ["yes" if had else "no" for had in DEAD]},
        {"months": TIMES, "Status (0=dead)": [1 - dead for dead in DEAD]},
        {"OS": TIMES, "Censor (alive=0; dead=1)": DEAD},
        {"Sonuç": WORDS, "time": TIMES},
        {"Aufnahme": START, "Ende": END, "tot": DEAD},
        exports.stacked(
            {"cases.submitter_id": AGES, "vital_status": WORDS, "days_to_last_follow_up": TIMES},
            *({"treatments.submitter_id": [f"{age}_{n}" for age in AGES]} for n in range(3)),
        ),
    ],
)
def test_the_follow_up_is_found(file_of, command, columns):
    # By hand: survival falls to 0.9, 0.8, 0.686, 0.571 and, on day 24, 0.457.
    assert summary(command("km", file_of(columns), "--guess")) == (10, 6, 24)


def test_the_note_gives_options_that_repeat_the_run(file_of, command):
    file = file_of(exports.adtte(exports.cohort()))
    guessed = command("km", file, "--guess", "--where", "AGE>50")
    assert guessed["settings"]["where"] == ["AGE>50", "PARAMCD=OS"]
    options = shlex.split(guessed["notes"][0].removeprefix("Guessed: "))
    assert command("km", file, *options)["tables"] == guessed["tables"]


def test_what_is_given_is_kept_and_the_rest_follows_it(file_of, command):
    file = file_of(exports.tcga_resource(exports.cohort()))
    assert command("km", file, "--guess", "--event", "pfi")["settings"]["time"] == ["PFI.time"]
    settings = command("km", file, "--guess", "--time", "PFI.time")["settings"]
    assert (settings["event"], settings["group"]) == ("PFI", None)


def test_a_study_file_outranks_the_guesses(file_of, saved, command):
    endpoint = {"name": "Relapse", "time": ["PFI.time"], "event": "PFI"}
    study = json.dumps({"endpoints": [endpoint]})
    file = file_of(exports.tcga_resource(exports.cohort()))
    assert command("km", file, "--guess", "--study", study)["settings"]["event"] == "PFI"


def test_a_row_number_is_no_measurement(file_of, command):
    albumin = [age / 2 for age in AGES]
    file = file_of({"X": range(1, 11), "time": TIMES, "dead": DEAD, "albumin": albumin})
    assert command("association", file, "--guess")["settings"]["covariate"] == "albumin"


@pytest.mark.parametrize(
    ("columns", "offered"),
    [
        ({"time": TIMES, "status": [dead + 1 for dead in DEAD]}, "--event-value 2  (6 rows)"),
        ({"time": TIMES, "Event free": [1 - dead for dead in DEAD]}, "--event-value 0  (6 rows)"),
        ({"time": TIMES, "dead": DEAD, "relapse": DEAD[::-1]}, "--event dead  (1, 0)"),
        ({"months": TIMES, "lost": DEAD[::-1], "AIDS": DEAD}, "--event AIDS  (1, 0)"),
        ({"a": AGES, "b": TIMES, "dead": DEAD}, "--time b  (3, 5, 8, 12)"),
        (
            {"chemo": DEAD[::-1], "chemo_days": AGES, "time": TIMES, "cardiac": DEAD},
            "--event cardiac  (1, 0)",
        ),
        (
            {
                "start": AGES,
                "stop": [a + t for a, t in zip(AGES, TIMES, strict=True)],
                "dead": DEAD,
            },
            "(3, 5, 8, 12)",
        ),
    ],
)
def test_a_doubt_is_refused_with_options_that_settle_it(
    file_of, refusal, command, columns, offered
):
    file = file_of(columns)
    (line,) = [each for each in refusal("km", file, "--guess").splitlines() if offered in each]
    options = shlex.split(re.sub(r"  \(.*", "", line))
    assert summary(command("km", file, "--guess", *options)) == (10, 6, 24)


def test_an_event_within_the_follow_up_is_asked_about(file_of, refusal):
    cohort = exports.cohort()
    onset = exports.only(cohort.relapsed, cohort.relapse_days)
    file = file_of({"status": cohort.relapsed * 1, "follow-up": cohort.days, "xyz": onset})
    assert "--time xyz,follow-up" in refusal("km", file, "--guess")


def test_day_numbers_of_a_calendar_are_no_follow_up(file_of, refusal):
    days = {"dx": [43466 + age for age in AGES], "dead": DEAD}
    file = file_of({**days, "stop": [43566 + time for time in TIMES]})
    assert "Which column holds the follow-up time?" in refusal("km", file, "--guess")


def test_deaths_alone_need_a_closing_date(file_of, refusal):
    file = file_of({"onset": START, "died": END.where(pd.Series(DEAD) == 1)})
    assert f"--closing-date {END[7]:%Y-%m-%d}" in refusal("km", file, "--guess")


def test_the_first_event_or_the_last_visit_decides(file_of, command):
    visits = [
        {"visit_date": START + pd.Timedelta(days=1), "dead": 0, "weight": AGES},
        {"visit_date": END, "dead": DEAD, "weight": 0},
    ]
    file = file_of(exports.stacked({"record_id": range(10)}, {"dx_date": START}, *visits))
    assert summary(command("km", file, "--guess")) == (10, 6, 24)
    heavy = command("km", file, "--guess", "--group", "weight")["tables"]["summary"]
    assert sorted(int(row["group"]) for row in heavy) == sorted(AGES)


def test_a_visit_after_the_event_is_warned_of(saved, command):
    file = saved("id,day,dead\n1,5,1\n1,9,0\n2,4,0\n2,7,0\n")
    result = command("km", file, "--time", "day", "--event", "dead", "--id", "id", "--last-visit")
    assert [row["time"] for row in result["tables"]["curve"] if row["events"]] == [5]
    assert "1 patient has a visit without the event after" in " ".join(result["warnings"])


def test_a_death_without_its_day_is_counted(saved, command):
    rows = "vital_status,days_to_death,days_to_last_follow_up\n"
    rows += "Dead,3,\nDead,,5\nAlive,,8\nAlive,9,7\nAlive,,12\nDead,14,\nAlive,,20\n"
    warnings = " ".join(command("km", saved(rows), "--guess")["warnings"])
    assert "1 patient has the event but no 'days_to_death'" in warnings
    assert "1 patient has no event, though 'days_to_death' is filled" in warnings


@pytest.mark.parametrize("other", ["zoé 1", "Zoé1", "zoe\u0301 1", "Zoé \uff11"])
@pytest.mark.parametrize("name", ["km", "grafts", "zscores"])
def test_ids_that_look_alike_are_pointed_out(file_of, command, name, other):
    columns = {
        "km": {"time": [5, 9, 5] + [9] * 7, "dead": 1},
        "grafts": {"day": TIMES, "creatinine": AGES},
        "zscores": {"age_years": 9, "sex": "F", "height": [60 + age for age in AGES]},
    }
    file = file_of({"id": ["Zoé 1", "Ann", other, *["Ann"] * 7], **columns[name]})
    options = ["--time", "time"] if name == "km" else []
    warnings = command(name, file, "--guess", *options)["warnings"]
    (found,) = [warning for warning in warnings if "lines 2 and 4" in warning]
    assert "Zo" not in found


@pytest.mark.parametrize(
    ("name", "example", "kind", "role"),
    [
        ("grafts", "simulated_grafts", "grafts", "creatinine"),
        ("zscores", "simulated_clinic", "growth", "gestation"),
    ],
)
def test_other_kinds_of_file_are_recognised(file_of, command, name, example, kind, role):
    file = file_of(find_example(example).table().frame.head(600))
    assert kind_of_study(read_table(file)) == kind
    assert command(name, file, "--guess")["settings"][role]


@pytest.mark.parametrize(
    ("name", "judged"), [("Kreatinin (µmol/L)", False), ("creat_umol_l", False), ("cr_mg_dl", True)]
)
def test_a_stated_unit_of_creatinine_needs_no_confirming(file_of, command, name, judged):
    result = command("grafts", file_of({"id": "A", "day": TIMES, name: AGES}), "--guess")
    assert ("Judging by its values" in " ".join(result["warnings"])) == judged


def test_a_file_of_another_kind_is_sent_to_its_command(file_of, refusal):
    file = file_of({"age": range(2, 12), "sex": "F", "height": [60 + age for age in AGES]})
    assert "centilia zscores" in refusal("km", file, "--guess")


def test_a_baseline_or_another_unit_is_no_rival_to_the_results(file_of, command):
    columns = {"baseline_creatinine": 90, "creatinine": AGES, "cr_mg_dl": [n / 88.4 for n in AGES]}
    file = file_of({"id": "A", "day": TIMES, **columns})
    assert command("grafts", file, "--guess")["settings"]["creatinine"] == "creatinine"


@pytest.mark.parametrize(("name", "role"), [("grafts", "creatinine"), ("zscores", "weight")])
def test_two_columns_for_one_measurement_are_asked_about(file_of, command, refusal, name, role):
    columns = {"day": TIMES} if name == "grafts" else {"age_years": 15, "sex": "F"}
    file = file_of({"id": "A", **columns, f"{role}_pre": AGES, f"{role}_post": AGES[::-1]})
    assert f"--{role} {role}_post  (61, 52, 73, 49)" in refusal(name, file, "--guess")
    assert command(name, file, "--guess", f"--{role}", f"{role}_post")["tables"]


def test_egfr_is_never_taken_for_creatinine(file_of, command, refusal):
    file = file_of({"id": "A", "day": TIMES, "eGFR": AGES})
    assert kind_of_study(read_table(file)) == "grafts"
    settings = command("grafts", file, "--guess")["settings"]
    assert (settings["egfr"], settings["creatinine"]) == ("eGFR", None)
    assert "'eGFR' holds eGFR" in refusal("grafts", file, "--guess", "--creatinine", "egfr")


def test_a_guess_follows_an_endpoint_of_the_study_or_of_the_file(file_of, saved, command):
    recurrence = {"recurrence_days": [n - 2 for n in TIMES], "recurred": [1] * 9 + [0]}
    file = file_of({"age": AGES, "death_days": TIMES, "died": DEAD, **recurrence})
    own = {"name": "Relapse", "time": ["recurrence_days"], "event": "recurred"}
    study = saved(json.dumps({"endpoints": [own], "derive": ["old=age/10"]}), "study.json")
    for options, scope in (
        ([], "Overall survival · no filter · 10 patients, 6 events"),
        (["--endpoint", "recurrence"], "Recurrence · no filter · 10 patients, 9 events"),
        (["--study", study, "--where", "old<8"], "Relapse · only old < 8 · 9 patients, 8 events"),
    ):
        assert command("km", file, "--guess", *options)["scope"] == scope
