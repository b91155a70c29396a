import numpy as np
import pytest

from centilia.analysis.errors import AmbiguityError, InputError
from centilia.analysis.intake.sample import build_sample, has_follow_up
from centilia.analysis.intake.settings import FollowUpSettings

PLAIN = {"time": "t", "event": "dead"}
DATES = """id,start,died,seen,switch
1,2020-01-01,2020-01-11,,2020-01-03
2,2020-01-01,,2020-03-01,
3,2020-01-21,2020-06-01,,
4,2020-01-31,2020-02-01 12:00,,
5,2020-03-01,,2020-03-02,
"""


def pairs(found):
    return list(zip(found.data.time.tolist(), found.data.event.astype(int).tolist(), strict=True))


def reasons(found):
    return found.left_out.to_numpy().tolist()


def test_every_row_is_used_or_explained(sample):
    rows = "5,1,50\n0,0,60\n,1,40\n-2,1,45\n7,,55\n8,1,\n9,1,old\n3,0,20\n"
    found = sample("t,dead,age\n" + rows, {"numbers": ["AGE"]}, **PLAIN, where="t!=3")
    assert pairs(found) == [(5, 1), (0, 0)]
    assert (list(found.frame["AGE"]), found.names) == ([50, 60], {"AGE": "age"})
    assert reasons(found) == [
        [4, "the filter on 't' is not met", ""],
        [5, "the time is negative", "-2"],
        [6, "'dead' is missing", ""],
        [7, "'age' is missing", ""],
        [8, "'age' is not a number", "old"],
        [9, "the filter on 't' is not met", ""],
    ]
    assert "2 rows are left out because the filter on 't' is not met." in found.notes
    assert "4 of 6 rows cannot be used" in found.warnings[-1]


def test_the_first_filled_of_two_times(sample):
    found = sample("a,b,dead\n5,4,1\n,7,0\n,,0\n6,,1\n9,,1\nsoon,3,1\n", time="a,b", event="dead")
    assert pairs(found) == [(5, 1), (7, 0), (6, 1), (9, 1)]
    assert list(found.left_out["reason"]) == ["'a' and 'b' are both missing", "'a' is not a number"]


def test_two_dates_and_a_last_contact(sample):
    found = sample(DATES, {"times": ["switch"]}, start="start", to="died", last_seen="seen")
    assert pairs(found) == [(10, 1), (60, 0), (132, 1), (1.5, 1), (1, 0)]
    assert found.frame["switch"].fillna(-1).tolist() == [2, -1, -1, -1, -1]
    assert (found.unit, found.time_label) == ("days", "Time (days)")


def test_a_closing_date_censors_later_events_but_not_those_on_the_day(sample):
    found = sample(DATES, start="start", to="died", closing_date="2020-02-01")
    assert pairs(found) == [(10, 1), (31, 0), (11, 0), (1.5, 1)]
    assert reasons(found) == [[6, "follow-up starts after the closing date", ""]]
    assert "Follow-up is censored on 2020-02-01, before 1 later event." in found.notes


def test_a_death_with_no_readable_date_is_not_censored(sample):
    content = (
        "start,end,dead\n"
        + "2020-01-01,2020-01-05,1\n" * 2
        + "2020-01-01,,1\n2020-01-01,spring,1\n"
    )
    closed = {"start": "start", "to": "end", "closing_date": "31 Jan 2020"}
    assert pairs(sample(content, **closed, event="dead")) == [(4, 1), (4, 1)]
    assert reasons(sample(content, **closed)) == [[5, "'end' is not a date", "spring"]]


def test_a_closing_date_on_a_duration(sample):
    content = "start,t,dead\n2020-01-01,1,1\n2020-01-01,5,1\n"
    found = sample(content, **PLAIN, start="start", time_unit="weeks", closing_date="2020-01-15")
    assert pairs(found) == [(1, 1), (2, 0)]


def test_times_are_shown_in_another_unit(sample):
    content = "t,dead,in,at\n730.5,1,365.25,365.25\n"
    units = {"time_unit": "days", "show_unit": "months"}
    found = sample(content, {"times": ["at"]}, **PLAIN, **units, entry="in")
    shown = [found.data.time[0], found.data.entry[0], found.frame["at"].iloc[0]]
    assert shown == pytest.approx([24, 12, 12])
    assert found.factor == pytest.approx(1 / 30.4375)


def test_a_patients_rows_count_once_and_fill_each_other(sample):
    content = "id,t,dead,sex,lab\n7,5,,,1\n8,6,0,F,2\n7,,1,M,3\n,9,1,M,4\n7,5,1,,5\n"
    found = sample(content, {"factors": ["sex"]}, **PLAIN, id="id")
    assert pairs(found) == [(5, 1), (6, 0)]
    assert (list(found.ids), list(found.lines), list(found.frame["sex"])) == (
        ["7", "8"],
        [2, 3],
        ["M", "F"],
    )
    assert reasons(found) == [[5, "'id' is missing", ""]]
    with pytest.raises(
        InputError, match="'lab' for 1 patient: '7' has 1 on line 2 and 3 on line 4"
    ):
        sample(content, {"numbers": ["lab"]}, **PLAIN, id="id")
    assert "'id' repeats in 1 row" in sample(content + "8,6,0,F,2\n", **PLAIN).warnings[0]


def test_start_stop_rows_stay_apart_and_must_not_overlap(sample):
    content = "id,in,t,dead\n1,0,5,0\n2,3,3,1\n1,5,9,1\n"
    found = sample(content, **PLAIN, entry="in", id="id")
    assert (pairs(found), found.patients, found.intervals) == ([(5, 0), (9, 1)], 1, True)
    assert reasons(found) == [[3, "the entry is not before the end of follow-up", "3"]]
    with pytest.raises(InputError, match="lines 2 and 4 overlap"):
        sample(content.replace("1,5,9", "1,4,9"), **PLAIN, entry="in", id="id")


def test_causes_keep_their_labels(sample):
    found = sample("t,dead\n1,cancer\n2,no\n3,heart\n", **PLAIN, event_value="cancer,heart")
    assert (list(found.causes.categories), list(found.causes.codes)) == (
        ["cancer", "heart"],
        [0, -1, 1],
    )


def test_a_column_that_marks_only_events_is_asked_about(sample):
    content = "t,dead\n1,yes\n2,\n"
    with pytest.raises(AmbiguityError, match="marks only events"):
        sample(content, **PLAIN)
    assert pairs(sample(content, **PLAIN, blank_event="censored")) == [(1, 1), (2, 0)]
    assert pairs(sample(content, **PLAIN, blank_event="missing")) == [(1, 1)]


def test_a_filter_does_not_hide_that_the_codes_are_ambiguous(sample):
    with pytest.raises(AmbiguityError):
        sample("t,dead\n1,1\n2,2\n", **PLAIN, where="t=1")


def test_a_response_may_be_negative_and_a_column_optional(sample):
    wanted = {"allow_negative": True, "numbers": ["x"], "optional": ["x"]}
    found = sample("t,dead,x\n-1,1,\n2,0,3\n", wanted, **PLAIN)
    assert pairs(found) == [(-1, 1), (2, 0)]
    np.testing.assert_array_equal(found.frame["x"], [np.nan, 3])


@pytest.mark.parametrize(
    ("settings", "asked"),
    [
        ({}, "time"),
        ({"time": "id"}, "event"),
        ({"start": "start", "to": "died"}, "event"),
        ({"time": "id", "to": "died", "event": "died"}, "time"),
        ({"time": "start", "event": "died"}, "to"),
        ({"start": "id", "to": "died", "event": "died"}, "from"),
        ({"time": "id", "event": "died", "show_unit": "years"}, "time_unit"),
        ({"time": "id", "event": "died", "closing_date": "2020-01-01"}, "from"),
        ({"start": "start", "to": "died", "closing_date": "01/02/2020"}, "closing_date"),
    ],
)
def test_an_incomplete_follow_up_names_the_setting_that_mends_it(sample, settings, asked):
    with pytest.raises(InputError) as refused:
        sample(DATES, **settings)
    assert refused.value.setting == asked


def test_no_usable_row(sample):
    with pytest.raises(InputError, match=r"No row can be used.* the time is negative"):
        sample("t,dead\n-1,1\n", **PLAIN)


def test_a_slider_does_not_build_the_sample_again(read):
    class Smoothed(FollowUpSettings):
        h1: float

    table = read("t,dead\n1,1\n2,0\n")
    first, second = (build_sample(table, Smoothed(**PLAIN, h1=h1)) for h1 in (1, 2))
    assert first is second
    assert build_sample(table, Smoothed(**PLAIN, h1=1, where="t=1")) is not first


def test_has_follow_up():
    assert has_follow_up(PLAIN)
    assert has_follow_up({"from": "a", "to": "b", "closing_date": "2020-01-01"})
    assert not has_follow_up({"from": "a", "to": "b", "time": []})


def test_a_time_that_only_the_dead_have_is_pointed_out(sample):
    assert "far too short" in sample("t,dead\n" + "5,1\n" * 9 + ",0\n", **PLAIN).warnings[0]
    assert not sample("t,dead\n" + "5,1\n" * 9 + ",1\n", **PLAIN).warnings


@pytest.mark.parametrize(
    ("recipe", "taken_as"), [("new=log(age)", "numbers"), ("new=cut(age,50)", "factors")]
)
def test_a_new_column_keeps_the_cautions_of_its_source(sample, recipe, taken_as):
    content = "t,dead,age\n" + "".join(f"5,1,{age}\n" for age in (41, 52, 63, 47, 58, 999))
    (warning,) = sample(content, {taken_as: ["new"]}, derive=recipe, **PLAIN).warnings
    assert "'age' is 999 in 1 row" in warning


@pytest.mark.parametrize("word", ["unknown", "#N/A", "?", "[Not Available]", ".", "n/a", "-"])
def test_a_word_that_may_hide_a_date_of_death_is_warned_of(sample, word):
    content = DATES.replace("2,2020-01-01,,", f"2,2020-01-01,{word},")
    found = sample(content, start="start", to="died", last_seen="seen")
    assert not found.data.event[1]
    said = found.notes if word in (".", "n/a", "-") else found.warnings
    assert any(f"'{word}'" in each and "counts as censored" in each for each in said)


def test_a_date_as_a_number_stays_in_its_year(sample):
    days = ["1984-01-01 00:00", "2008-01-01 00:00", "2008-12-31 23:00", "2009-01-01 00:00"]
    rows = "".join(f"5,1,{day}\n" for day in days)
    found = sample(f"t,dead,op\n{rows}6,0,\n", {"numbers": ["op"]}, time="t", event="dead")
    assert (found.frame["op"] // 1).tolist() == [1984, 2008, 2008, 2009]


def test_a_visit_with_an_empty_status_counts_if_that_means_censored(sample):
    content, visits = (
        "id,t,dead\n1,1,0\n1,9,\n2,1,0\n2,5,1\n2,7,\n",
        {"id": "id", "last_visit": True},
    )
    found = sample(content, **PLAIN, **visits, blank_event="censored")
    assert (pairs(found), found.warnings) == ([(9, 0), (5, 1)], ())
    assert pairs(sample(content, **PLAIN, **visits)) == [(1, 0), (5, 1)]
