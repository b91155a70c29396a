"""A follow-up that runs, but may not be the one that was meant, carries a warning."""

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from centilia.analysis import read_data, survival_curves
from centilia.analysis.intake.guessing import propose
from centilia.analysis.intake.reader import read_table
from centilia.analysis.intake.sample import build_sample
from centilia.analysis.intake.settings import FollowUpSettings

_DRAW = np.random.default_rng(1)
_DEATH, _END = _DRAW.exponential(900, 200), _DRAW.uniform(400, 1500, 200)
DAYS, DEAD = np.ceil(np.minimum(_DEATH, _END)), (_DEATH <= _END).astype(int)
# These say nothing of who died.
EVEN = np.where(DEAD, 101, 100) + np.arange(200) % 50 * 2


def warnings(columns, **settings):
    return " ".join(survival_curves(pd.DataFrame(columns), **{"time": "t", **settings}).warnings)


def coded(dead, alive):
    return np.where(DEAD, dead, alive)


@pytest.mark.parametrize(
    ("name", "dead", "alive"),
    [
        ("isalive", 0, 1),
        ("not_dead", 0, 1),
        ("no_recurrence", False, True),
        ("Survival status", "No", "Yes"),
        ("Disease free status", "No", "Yes"),
        ("Status (0=graft loss, 1=ok)", 0, 1),
        ("Status (1=no evidence of disease)", 0, 1),
        ("status", "0:Dead of disease", "1:Alive with disease"),
    ],
)
def test_words_that_speak_of_the_living(read, name, dead, alive):
    columns = {"t": EVEN, name: coded(dead, alive)}
    assert "may be backwards" in warnings(columns, event=name)
    assert not warnings(columns, event=name, event_value=str(dead))
    table = read(pd.DataFrame(columns).to_csv(index=False))
    assert propose(table, {"time": "t", "event": name}).questions[0].setting == "event_value"


@pytest.mark.parametrize(
    "other",
    [
        {"vital": coded("Dead", "Alive")},
        {"died": DEAD},
        {"alive": 1 - DEAD},
        {"death_date": coded("2020-01-13", None)},
        {"cause of death": coded("cancer", None)},
    ],
)
def test_another_column_that_says_the_opposite(other):
    for chosen in ([], ["1"]):
        said = warnings(
            {"t": EVEN, "status": 1 - DEAD, **other}, event="status", event_value=chosen
        )
        assert f"'{next(iter(other))}' shows those patients as alive" in said
    assert not warnings({"t": EVEN, "status": DEAD, **other}, event="status")


def test_a_time_that_nearly_all_have_contradicts_no_rare_event():
    columns = {"death_days": [None, *DAYS[1:]], "status": (DAYS < 40) * 1}
    assert "backwards" not in warnings(columns, time="death_days", event="status")


@pytest.mark.parametrize("name", ["status", "PUF_VITAL_STATUS", "cen"])
def test_events_that_are_followed_longer(name):
    assert "followed longer" in warnings({"t": DAYS, name: 1 - DEAD}, event=name)
    assert not warnings({"t": DAYS, name: 1 - DEAD}, event=name, event_value="1")
    assert not warnings({"t": DAYS, name: DEAD}, event=name)


def test_a_vital_status_gets_no_benefit_of_the_doubt():
    columns = {"t": EVEN + 8 * DEAD, "status": DEAD}
    assert not warnings(columns, event="status")
    assert "backwards" in warnings({"t": columns["t"], "vital_status": DEAD}, event="vital_status")


@pytest.mark.parametrize("name", ["alive", "survived", "censored", "cens"])
def test_choosing_the_value_for_the_living(name):
    assert "may be backwards" in warnings({"t": DAYS, name: 1 - DEAD}, event=name, event_value="1")
    assert not warnings({"t": DAYS, name: 1 - DEAD}, event=name, event_value="0")


@pytest.mark.parametrize("name", ["dead", "event", "Status (0=alive, 1=dead)"])
def test_a_plain_name_outranks_the_lengths_of_follow_up(name):
    assert not warnings({"t": DAYS, name: 1 - DEAD}, event=name)


def test_columns_in_different_units():
    columns = {"death_days": coded(DAYS, np.nan), "fu_months": DAYS / 30, "dead": DEAD}
    assert "mix units" in warnings(columns, time="death_days,fu_months", event="dead")
    columns = {"days": DAYS + 9, "entry_months": 1.5, "entry_days": 3, "dead": DEAD}
    assert "mix units" in warnings(columns, time="days", entry="entry_months", event="dead")
    assert not warnings(columns, time="days", entry="entry_days", event="dead")


@pytest.mark.parametrize(
    ("name", "unit"),
    [("os_time_5yr", None), ("30-day survival", None), ("5-year OS, months", "months")],
)
def test_a_horizon_is_no_unit(read, name, unit):
    table = read(pd.DataFrame({name: DAYS, "dead": DEAD}).to_csv(index=False))
    assert propose(table, {"time": name, "event": "dead"}).roles.get("time_unit") == unit


@pytest.fixture
def visits():
    first = pd.DataFrame({"id": range(200), "from": 0, "t": 0.5, "dead": 0, "age": EVEN / 3})
    last = pd.DataFrame({"id": range(200), "from": 0.5, "t": DAYS, "dead": DEAD})
    return pd.concat([first, last]).assign(arm=lambda rows: rows["id"] % 2, final=[*DEAD, *DEAD])


@pytest.mark.parametrize("rows", [{"last_visit": True}, {"entry": "from"}])
def test_a_filter_on_what_only_the_first_row_gives(visits, rows):
    visits.loc[(visits["id"] < 5) & (visits["t"] < 1), "dead"] = 1
    said = warnings(visits, event="dead", id="id", where="age>0", **rows)
    assert "only some of the rows of 200 patients" in said
    assert "filter" not in warnings(visits, event="dead", id="id", where="arm=1", **rows)


def test_a_final_status_at_every_visit(visits):
    assert "at every visit" in warnings(visits, event="final", id="id", last_visit=True)
    assert not warnings(visits, event="dead", id="id", last_visit=True)


def test_the_last_visit_is_idle_with_one_row_each():
    said = warnings(
        {"id": range(200), "t": DAYS, "dead": DEAD}, event="dead", id="id", last_visit=True
    )
    assert "'last_visit' has no effect" in said


def test_an_entry_in_another_unit_than_a_time_that_names_none():
    columns = {"t": DAYS + 9, "entry_months": 1.5, "dead": DEAD, "dx": pd.Timestamp("2001-01-13")}
    columns["end"] = columns["dx"] + pd.to_timedelta(columns["t"], "D")
    late = {"entry": "entry_months", "event": "dead"}
    assert "'t' in days and 'entry_months' in months" in warnings(columns, time_unit="days", **late)
    assert "'dx' to 'end' in days" in warnings(columns, time=(), from_="dx", to="end", **late)
    assert not warnings(columns, time_unit="months", **late)


@pytest.fixture
def relapses():
    """Followed beyond the relapse."""
    start = pd.Timestamp("2001-01-13") + pd.to_timedelta(EVEN, "D")
    return {
        "surgery_date": start,
        "relapse_date": (start + pd.to_timedelta(DAYS, "D")).where(DEAD == 1),
        "last_contact": start + pd.to_timedelta(np.ceil(_END), "D"),
        "relapsed": DEAD,
        "t": DAYS / 30,
        "os_months": _END / 30,
    }


def test_an_event_whose_date_is_not_the_end_of_follow_up(relapses):
    dated = {"time": (), "from_": "surgery_date", "event": "relapse_date"}
    later = int((np.ceil(_END) - DAYS > 1).sum())
    assert f"not its date in {later} patients" in warnings(relapses, to="last_contact", **dated)
    assert not warnings(relapses, to="relapse_date", last_seen="last_contact", **dated)
    assert "give other times" in warnings(relapses, time="os_months", event="relapse_date")
    assert not warnings(relapses, event="relapse_date")


def test_a_relapse_at_the_time_of_death(relapses):
    assert "runs until death" in warnings(relapses, time="os_months", event="relapsed")
    assert not warnings(relapses, event="relapsed")
    assert not warnings(
        {**relapses, "died of relapse": DEAD}, time="os_months", event="died of relapse"
    )


@pytest.mark.parametrize("name", ["discharged", "recovered"])
def test_a_recovery_is_an_event_of_the_living(name):
    assert not warnings({"t": DAYS, name: 1 - DEAD, "died": DEAD}, event=name)


@pytest.mark.parametrize(
    ("dead", "alive", "label"),
    [(1, 0, {1: "Dead"}), (1, 0, {0: "Alive"}), (0, 1, {1: "Alive"}), (2, 1, {2: "Dead"})],
)
def test_a_status_with_one_labelled_value(tmp_path, dead, alive, label):
    frame = pd.DataFrame({"t": DAYS, "status": coded(dead, alive)})
    pyreadstat.write_sav(frame, tmp_path / "a.sav", variable_value_labels={"status": label})
    table, settings = read_table(tmp_path / "a.sav"), {"time": "t", "event": "status"}
    sample = build_sample(table, FollowUpSettings.parse(settings))
    assert (sample.data.events, sample.warnings) == (DEAD.sum(), ())
    backwards = FollowUpSettings.parse({**settings, "event_value": str(alive)})
    assert build_sample(table, backwards).warnings


def test_a_lone_label_does_not_pass_to_a_recoded_column(tmp_path):
    frame, file = pd.DataFrame({"t": DAYS, "status": 1 - DEAD}), tmp_path / "a.sav"
    pyreadstat.write_sav(frame, file, variable_value_labels={"status": {1: "Alive"}})
    derived = FollowUpSettings.parse({"time": "t", "event": "dead", "derive": "dead=1-status"})
    assert build_sample(read_table(file), derived).data.events == DEAD.sum()
    frame = read_data(file)
    frame["status"] = 1 - frame["status"]
    assert survival_curves(frame, time="t", event="status").summary["events"][0] == DEAD.sum()


def test_a_death_at_the_time_of_relapse():
    columns = {"rfs_days": DAYS, "died": DEAD, "died in remission": DEAD}
    assert "too early" in warnings(columns, time="rfs_days", event="died")
    assert not warnings(columns, time="rfs_days", event="died in remission")


def test_an_illness_among_several_first_events_is_not_placed_at_the_last_contact():
    ill = np.arange(200) % 5 == 0
    first = np.where(ill, "progression", coded("death", "none"))
    columns = {"t": DAYS, "days": np.where(ill, DAYS // 2, DAYS), "first_event": first}
    roles = {"event": "first_event", "event_value": "progression"}
    assert "'days' is earlier in just those patients" in warnings(columns, **roles)
    assert "placed" not in warnings(columns, **roles, time="days")
    assert "placed" not in warnings(columns, event="first_event", event_value="death")
