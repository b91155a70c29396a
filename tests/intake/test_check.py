import pytest

from centilia.analysis.errors import InputError
from centilia.analysis.intake.api import read_data

CONTENT = (
    "Ward 7\nsex;weight;seen;days;dead\nF;13,5;14.03.2019;5;1\nM;16;.;-1;0\nM;;15.03.2019;9;0\n"
)


def test_check_lists_the_columns(command, saved):
    answer = command("check", saved(CONTENT))
    rows = [
        [row[key] for key in ("name", "kind", "missing", "mean")]
        for row in answer["tables"]["columns"]
    ]
    assert rows[:3] == [
        ["sex", "text", 0, None],
        ["weight", "number", 1, 14.75],
        ["seen", "date", 1, None],
    ]
    assert "A comma marks the decimals." in answer["notes"]


def test_check_lists_the_rows_that_a_follow_up_leaves_out(command, saved):
    answer = command("check", saved(CONTENT), "--time", "days", "--event", "dead")
    assert answer["tables"]["left_out"] == [
        {"line": 4, "reason": "the time is negative", "value": "-1"}
    ]


def test_an_ambiguous_file_names_the_option(command, refusal, saved):
    path = saved("id,seen\n1,01/02/2020\n")
    assert "--date-order" in refusal("check", path)
    assert (
        command("check", path, "--date-order", "mdy")["tables"]["columns"][1]["first"]
        == "2020-01-02"
    )


def test_a_file_that_is_not_there(refusal, tmp_path):
    assert "no such file" in refusal("check", tmp_path / "absent.csv")


def test_read_data(saved):
    frame = read_data(saved(CONTENT), missing_codes="days=-1")
    assert frame["days"].dropna().to_dict() == {3: 5, 5: 9}
    assert "In 'days', -1 means missing (1 row)." in frame.attrs["notes"]
    with pytest.raises(InputError, match="day and month"):
        read_data(saved("id,seen\n1,01/02/2020\n"))
