import pytest

from centilia.analysis.errors import AmbiguityError, InputError
from centilia.analysis.intake.events import read_events


@pytest.mark.parametrize(
    ("name", "event", "censored"),
    [
        ("status", "1", "0"),
        ("status", "TRUE", "false"),
        ("died", "Yes", "NO"),
        ("status", "Dead", "alive"),
        ("alive", "Dead", "Alive"),
        ("status", "DECEASED", "living"),
        ("status", "event", "Censored"),
        ("OS_STATUS", "1:DECEASED", "0:LIVING"),
        ("status", "0:Dead", "1:Alive"),
        ("DFS_STATUS", "1:Recurred/Progressed", "0:DiseaseFree"),
        ("Disease free status", "1", "0"),
        ("CNSR", "0", "2"),
        ("Censored", "Event", "Censored"),
    ],
)
def test_an_obvious_reading_is_taken_and_stated(column, name, event, censored):
    events = read_events(column(censored, event, name=name), name)
    assert events.labels == (event,)
    assert f"'{event}' means the event and '{censored}' means censored" in events.note


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("tcens", "0 1"),
        ("Censored", "yes no"),
        ("cnsr", "0 1"),
        ("alive", "0 1"),
        ("survived", "yes no"),
        ("status", "1 2"),
        ("status", "0 1 2"),
        ("status", "dead alive lost"),
        ("status", "D A"),
        ("status", "F M"),
        ("recurrence", "yes no dead"),
        ("censored", "0:no 1:censored"),
    ],
)
def test_any_other_is_asked_about(column, name, cells):
    with pytest.raises(AmbiguityError) as asked:
        read_events(column(*cells.split(), name=name), name)
    assert asked.value.setting == "event_value"
    assert asked.value.choices == {cell: f"{cell} (1 row)" for cell in cells.split()}


def test_the_answer_is_matched_loosely_but_must_exist(column):
    table = column("1", "2", "2", "3")
    assert read_events(table, "x", ["2.0", "3"]).labels == ("2", "3")
    assert read_events(column("TRUE", "FALSE"), "x", ["false"]).labels == ("FALSE",)
    with pytest.raises(InputError, match=r"1 \(1 row\), 2 \(2 rows\) and 3 \(1 row\), and no '4'"):
        read_events(table, "x", ["4"])


def test_a_measurement_is_no_event_column(column):
    with pytest.raises(InputError, match="60 different values"):
        read_events(column(*map(str, range(60))), "x")
