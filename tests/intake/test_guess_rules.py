"""Single rules: variable labels, endpoints' names, units, measurements and the vocabulary."""

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from centilia.analysis.intake.guessing import endpoint_name, propose, rank_measurements
from centilia.analysis.intake.meanings import is_creatinine_name
from centilia.analysis.intake.reader import read_table
from centilia.analysis.intake.sample import build_sample
from centilia.analysis.intake.settings import FollowUpSettings
from centilia.analysis.intake.units import guess_unit, unit_in
from centilia.analysis.intake.vocabulary import WORDS, means
from support import exports

C = exports.cohort()


@pytest.fixture
def table_of(read):
    return lambda columns: read(pd.DataFrame(columns).to_csv(index=False))


@pytest.fixture
def labelled(tmp_path):
    def save(label):
        frame = pd.DataFrame({"v1": C.age, "v2": C.months, "v3": C.died})
        labels = ["Alter", "Überlebenszeit in Monaten", label]
        pyreadstat.write_sav(frame, tmp_path / "data.sav", column_labels=labels)
        return read_table(tmp_path / "data.sav")

    return save


def test_variable_labels_stand_in_for_names(labelled):
    roles = {"time": ["v2"], "time_unit": "months", "event": "v3", "covariate": "v1"}
    assert propose(labelled("Patient verstorben")).roles == roles


@pytest.mark.parametrize("label", ["Patient lebt", "Survived", "Vivant", "存活"])
def test_a_label_that_speaks_of_living_is_asked_about(labelled, label):
    assert [each.setting for each in propose(labelled(label)).questions] == ["event_value"]


@pytest.mark.parametrize(
    ("event", "chosen", "name"),
    [
        ("state", ["Died of disease", "Died of other causes"], "Overall survival"),
        ("state", ["Died of disease"], "Disease-specific survival"),
        ("state", ["Died of other causes"], "Died of other causes"),
        ("outcome", ["relapse"], "Recurrence"),
        ("outcome", ["relapse", "death"], "Recurrence-free survival"),
        ("CV_death", [], "CV death"),
        ("COMA", [], "COMA"),
        ("dead", [], "Overall survival"),
    ],
)
def test_a_name_says_only_what_is_counted(table_of, event, chosen, name):
    causes = exports.words(C.of_disease, "Died of disease", "Died of other causes")
    table = table_of(
        {
            "days_to_death": C.days,
            "state": exports.words(C.dead, causes, "Living"),
            "outcome": exports.words(C.relapsed, "relapse", exports.words(C.dead, "death", "none")),
            "CV_death": C.of_disease * 1,
            "COMA": C.relapsed * 1,
            "dead": C.died,
        }
    )
    roles = {"time": ["days_to_death"], "event": event, "event_value": chosen}
    assert endpoint_name(table, roles) == name


@pytest.mark.parametrize(
    ("values", "counted", "name"),
    [
        (["DOD", "DOC", "NED"], 1, "Disease-specific survival"),
        (["DOD", "DOC", "NED"], 2, "Overall survival"),
        (["DOD", "AWD", "NED"], 1, "Overall survival"),
        (["Cancer death", "Other death", "Alive"], 1, "Disease-specific survival"),
        (["Noncancer death", "Cancer death", "Alive"], 1, "Noncancer death"),
        (["CV death", "Non-CV death", "Censored"], 1, "CV death"),
        (["Dead", "Lost to follow-up", "Alive"], 1, "Overall survival"),
        (["death", "progression", "none"], 1, "Time to the event"),
        (["1", "2", "0"], 1, "Time to the event"),
        (["1", "2", "0"], 2, "Overall survival"),
    ],
)
def test_overall_survival_counts_every_death(table_of, values, counted, name):
    table = table_of({"days": C.days, "vital_status": np.resize(values, C.size)})
    roles = {"time": ["days"], "event": "vital_status", "event_value": values[:counted]}
    assert endpoint_name(table, roles) == name


def test_dead_of_disease_is_not_overall_survival(table_of):
    assert propose(table_of({"days": C.days, "DOD": C.of_disease * 1})).endpoints[0].name == "DOD"


def test_progression_free_survival_censors_no_death(table_of):
    others = {"pfs_days": C.relapse_days, "os_days": [None, *C.days[1:]], "dead": C.died}
    for had, name in ((C.relapsed, "Progression"), (C.ill, "Progression-free survival")):
        assert propose(table_of({**others, "progression": had * 1})).endpoints[1].name == name
    table = table_of({**others, "pfs": np.resize(["Progressed", "Dead", "Censored"], C.size)})
    roles = {"time": ["pfs_days"], "event": "pfs", "event_value": ["Progressed"]}
    assert endpoint_name(table, roles) == "Progression"


def test_a_clearance_is_no_creatinine():
    names = ["CrCl", "ClCr", "crcl", "Clairance créatinine", "sCr"]
    assert list(filter(is_creatinine_name, names)) == ["sCr"]


def test_an_event_of_unknown_kind_gets_no_name(table_of):
    proposal = propose(table_of({"time": C.days, "status": C.died}))
    assert (proposal.roles["event"], proposal.endpoints) == ("status", ())


@pytest.mark.parametrize(("unit", "days"), [("days", 1), ("months", 30.4375), ("years", 365.25)])
def test_dates_show_the_unit_of_a_time(table_of, unit, days):
    dates = {"admitted": C.date(), "last seen": C.date(C.days)}
    proposal = propose(table_of({"futime": np.round(C.days / days, 3), "dead": C.died, **dates}))
    assert proposal.roles["time_unit"] == unit
    assert "'admitted' and 'last seen'" in proposal.notes[0]


def test_a_study_that_ends_for_all_at_once_shows_its_event(table_of):
    weeks = np.minimum(C.days // 20, 52)
    columns = {"week": weeks, "married": C.died, "arrest": (weeks < 52) * 1}
    assert propose(table_of(columns)).roles["event"] == "arrest"
    reversed_ = propose(table_of({"week": weeks, "status": (weeks == 52) * 1}))
    assert "event" not in reversed_.roles
    assert reversed_.questions[0].setting == "event_value"


def test_what_came_during_the_follow_up_is_no_measurement(table_of):
    table = table_of(
        {
            "line": np.arange(C.size) + 1,
            "ward code": C.whole(100, 200),
            "entered": C.date(),
            "last seen": C.date(C.days),
            "dead": C.died,
            "x": C.months,
            "remission time": C.days // 3 - C.whole(0, 6),
            "age at death": C.age + C.days // 365,
            "length of stay": C.whole(1, 30),
            "bilirubin": C.whole(5, 300),
            "age": C.age,
        }
    )
    assert rank_measurements(table) == ["age", "bilirubin"]


def test_an_endpoint_in_each_row_is_asked_about(table_of):
    rows = exports.stacked(
        {"id": C.id},
        {"etype": 1, "time": C.relapse_days, "status": C.relapsed * 1},
        {"etype": 2, "time": C.days, "status": C.died},
    )
    table = table_of(rows)
    (question,) = (proposal := propose(table)).questions
    settled = propose(table, proposal.roles | question.candidates[1].roles)
    assert [each.roles["where"] for each in settled.endpoints] == [["etype=2"], ["etype=1"]]
    assert list(build_sample(table, FollowUpSettings.pick(settled.roles)).data.time) == list(C.days)


def test_every_word_means_its_own_concept():
    for concept, entries in WORDS.items():
        assert [word for word in entries.split() if not means(word.strip("*"), concept)] == []


def test_all_kinds_of_file_read_units_alike():
    names = ["agemos", "Alter (Monate)", "follow-up_mths", "durée en mois"]
    assert {reader(name) for name in names for reader in (guess_unit, unit_in)} == {"months"}


@pytest.mark.parametrize("name", ["status", "vital_status"])
@pytest.mark.parametrize("dated", [False, True])
def test_a_status_whose_ones_stay_longer_is_asked_about(table_of, name, dated):
    draw = np.random.default_rng(1)
    death, end = draw.exponential(900, 200), draw.uniform(400, 1500, 200)
    days, start = np.ceil(np.minimum(death, end)), pd.Timestamp("2015-03-14")
    dates = {"entry date": start, "last contact": start + pd.to_timedelta(days, "D")}
    for codes, asked in ((death <= end, []), (death > end, ["event_value"])):
        table = table_of({**(dates if dated else {"time": days}), name: codes.astype(int)})
        assert [each.setting for each in propose(table).questions] == asked


def test_cdisc_leaves_no_choice_of_time(table_of):
    record = np.where(C.died, np.arange(len(C.died)) % 7 + 1, np.nan)
    proposal = propose(table_of({"AVAL": C.months + 9, "CNSR": 1 - C.died, "SRCSEQ": record}))
    assert (proposal.roles["time"], proposal.questions) == (["AVAL"], ())


def test_numbers_that_start_again_in_each_group_are_no_patients(table_of):
    columns = {"no": [1, 2, 3, 4] * 2, "time": [9, 31, 14, 52, 7, 23, 40, 18], "dead": [1, 0] * 4}
    assert not propose(table_of({**columns, "sex": list("FMFMMFFM")})).questions
    assert propose(table_of({**columns, "sex": list("FMFMFMFM")})).questions


def test_an_outcome_of_several_values_may_have_an_earlier_time_of_its_own(table_of):
    first = np.resize(["none", "death", "progression"], 60)
    end = np.random.default_rng(1).integers(20, 200, 60)
    columns = {"months": np.where(first == "progression", end // 2, end), "futime": end}
    (question,) = propose(table_of({**columns, "outcome": first})).questions
    assert {each.label for each in question.candidates} == {"months", "futime"}


@pytest.mark.parametrize("padding", [0, -1])
def test_a_padded_time_of_death_is_not_passed_over(table_of, padding):
    columns = {"dead": C.died, "days_to_death": np.where(C.died, C.days, padding)}
    for contact, asked in ((C.days, []), (np.where(C.died, C.days // 2, C.days), ["time"])):
        table = table_of({**columns, "days_to_last_followup": contact})
        assert [each.setting for each in propose(table).questions] == asked


def test_a_plain_time_must_go_with_the_dates_of_a_recurrence(table_of):
    columns = {"recurrence": C.relapsed * 1, "surgery date": C.date()}
    columns["recurrence date"] = exports.only(C.relapsed, C.date(C.relapse_days))
    for time, asked in ((C.relapse_days / 30, []), (C.days, ["time"])):
        assert [
            each.setting for each in propose(table_of({**columns, "time": time})).questions
        ] == asked
