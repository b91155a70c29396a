import numpy as np
import pandas as pd
import pytest

from centilia.analysis.intake.browsing import Query, matching_lines, rows_at
from centilia.analysis.intake.reader import read_table, table_from_frame
from centilia.analysis.intake.review import review

ROLES = {"time": ["days"], "event": "dead", "covariate": "bun"}
WARD = """id,days,dead,bun,grade,seen
1,12,1,1.23456,G10,2020-03-01
2,112,0,,G2,2019-12-31
3,-4,1,0.00002,Géant,
4,30,1,haemolysed,G2,2020-04-02
5,1,1,1,1,1,1,1
6,12,0,7,,2021-03-01
7,9,0,8,G2,2021-03-02
8,8,0,9,G2,2021-03-03
"""


@pytest.fixture
def found(tmp_path):
    (tmp_path / "ward.csv").write_text(WARD, encoding="utf-8")
    return review(read_table(tmp_path / "ward.csv"), ROLES)


@pytest.mark.parametrize(
    ("query", "lines"),
    [
        (Query(), [2, 3, 4, 5, 6, 7, 8, 9]),
        (Query(search="12"), [2, 7]),
        (Query(search="1.2346"), [2]),
        (Query(search="GEANT"), [4]),
        (Query(search="g2 2020"), [5]),
        (Query(search="haemo"), [5]),
        (Query(search="(.*"), []),
        (Query(only="left out"), [4, 6]),
        (Query(only="lacking"), [3, 5]),
        (Query(only="unreadable"), [5]),
        (Query(only="look-alike"), []),
        (Query(sort="grade"), [3, 5, 8, 9, 2, 4, 7, 6]),
        (Query(sort="seen", descending=True), [9, 8, 7, 5, 2, 3, 4, 6]),
    ],
)
def test_searching_and_sorting(found, query, lines):
    assert matching_lines(found, query).tolist() == lines


def test_each_left_out_row_and_cell_is_explained(found):
    rows = rows_at(found, np.arange(2, 7), ["days", "bun"])
    assert [(row.cells, row.left_out, row.marked) for row in rows] == [
        (["12", "1.2346"], False, []),
        (["112", ""], False, [1]),
        (["-4", "2e-05"], True, [0]),
        (["30", "haemolysed"], False, [1]),
        (["", ""], True, []),
    ]
    assert [row.note for row in rows[:4]] == [
        "",
        "Left out from percentile curves: 'bun' is missing.",
        "Left out: the time is negative.",
        "Left out from percentile curves: 'bun' is not a number.",
    ]
    assert rows[4].note.startswith("Left out: ")


def test_look_alike_ids_name_each_other():
    ids = ["AB 1", "x", "ab1", "Zoe\u0308", "ZO \u00cb", "x", "AB 10"]
    found = review(table_from_frame(pd.DataFrame({"who": ids})), {"id": "who"})
    rows = rows_at(found, matching_lines(found, Query(only="look-alike")), ["who"])
    assert [row.marked for row in rows] == [[0]] * 4
    assert [row.note for row in rows[:2]] == [
        "Its id looks like 'ab1', but counts as someone else.",
        "Its id looks like 'AB 1', but counts as someone else.",
    ]


@pytest.mark.parametrize("descending", [False, True])
def test_the_order_is_that_of_pandas(descending):
    values = np.random.default_rng(1).choice([-2.5, 0, 1, 40, np.nan], 300)
    table = table_from_frame(pd.DataFrame({"x": values}))
    wanted = table.frame.sort_values("x", ascending=not descending, kind="stable").index
    lines = matching_lines(review(table, {}), Query(sort="x", descending=descending))
    assert lines.tolist() == wanted.tolist()
