"""Conventions under which a cell's plain reading is not what it means."""

from datetime import date
from decimal import Decimal

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from centilia.analysis.errors import InputError
from centilia.analysis.intake import columns
from centilia.analysis.intake.frames import table_of
from centilia.analysis.intake.read_settings import ReadSettings
from centilia.analysis.intake.reader import read_table
from centilia.analysis.intake.selection import derive, select
from centilia.analysis.intake.settings import TableSettings

LIMITS = ("<5", "5", "30", "60", ">60", "85+")


def filtered(table, where, **settings):
    rows = select(table, TableSettings(where=where, **settings)).table
    return [line - 2 for line in rows.frame.index], " ".join(columns.cautions(rows, []))


@pytest.mark.parametrize(
    ("where", "rows", "doubted"),
    [
        ("x<5", [0], 0),
        ("x>=5", [1, 2, 3, 4, 5], 0),
        ("x>60", [4, 5], 0),
        ("x<=60", [0, 1, 2, 3], 0),
        ("x=60", [3], 0),
        ("x>3", [0, 1, 2, 3, 4, 5], 1),
        ("x<=85", [0, 1, 2, 3, 4, 5], 2),
    ],
)
def test_a_limit_lies_on_its_own_side_of_a_filter(column, where, rows, doubted):
    kept, warning = filtered(column(*LIMITS), where)
    assert kept == rows
    assert f"wrong in {doubted} row" in warning if doubted else not warning


def test_a_filter_warns_of_its_own_column(column):
    ages = column("54", "61", "999", "47", "38", "70")
    assert "keeps 1 row with 999" in filtered(ages, "x>=65")[1]
    assert filtered(ages, "x<65") == ([0, 1, 3, 4], "")
    assert "is 999" in filtered(ages, "y>5", derive="y=x/10")[1]
    doses = column("placebo", "10 mg", "20 mg", "")
    assert filtered(doses, "x!=10") == ([0, 2], "")
    assert "1 cell that could not be read" in filtered(doses, "x<20")[1]


def test_groups_are_cut_by_true_values(read):
    table = read("psa,a,b,seen\n<0.1,1.1,1.4,2008-01-01\n0.1,1.1,1.39,2007-12-31\n")
    recipes = ["p=cut(psa,0.1)", "rise=b-a", "r=cut(rise,0.3)", "era=cut(seen,2008)"]
    frame = derive(table, TableSettings(derive=recipes)).frame
    assert frame[["p", "r", "era"]].to_numpy().tolist() == [
        ["under 0.1", "0.3 or more", "2008 or more"],
        ["0.1 or more", "under 0.3", "under 2008"],
    ]
    assert filtered(table, "rise>=0.3", derive=recipes)[0] == [0]


def test_long_numbers_are_not_rounded_together(column):
    assert filtered(column("1234567890123", "1234567890124"), "x=1234567890123")[0] == [0]


def test_single_precision_gives_the_typed_numbers(tmp_path):
    frame = pd.DataFrame({"x": np.float32([0.7, 1.2, 123456792, np.nan])})
    frame.to_stata(tmp_path / "floats.dta", write_index=False)
    for table in (read_table(tmp_path / "floats.dta"), table_of(frame)):
        np.testing.assert_array_equal(table.frame["x"], [0.7, 1.2, 123456792, np.nan])


def test_stored_decimals_beside_typed_commas_are_no_thousands():
    frame = pd.DataFrame({"mixed": [1.234, "<0,5"], "exact": [Decimal("1.125"), Decimal("2.000")]})
    assert table_of(frame).frame.to_numpy().tolist() == [[1.234, 1.125], [0.5, 2]]


def test_points_that_may_mark_thousands_are_asked_about(column, read):
    days = ("567", "1.234", "89", "2.045")
    for table in (column(*days), read("x;y;month\n1.234;1,2;03.2019\n2.045;0,9;11.2018\n")):
        with pytest.raises(InputError, match=r"could be 1\.234 or 1234"):
            columns.numbers(table, "x")
    assert column(*days, decimal="comma").frame["x"].tolist() == [567, 1234, 89, 2045]
    assert column(*days, decimal="point").frame["x"].tolist() == [567, 1.234, 89, 2.045]
    assert column("1.234", "999", "2.045", "1").frame["x"].tolist() == [1.234, 999, 2.045, 1]


def test_value_labels_and_missing_dates(tmp_path):
    died = [date(1999, 9, 9), date(2001, 1, 1), date(2002, 1, 1)]
    frame = pd.DataFrame({"grade": [1.0, 2, 3], "dose": [1.0, 2, 3], "died": died})
    labels = {"grade": {1: "Well  formed", 2: "Fair", 3: "Poor"}, "dose": {1: "0", 2: "5", 3: "20"}}
    pyreadstat.write_sav(frame, str(tmp_path / "coded.sav"), variable_value_labels=labels)
    table = read_table(tmp_path / "coded.sav", ReadSettings(missing_codes="died=1999-09-09"))
    assert list(columns.labels(table, "grade").cat.categories) == ["Well formed", "Fair", "Poor"]
    assert columns.numbers(table, "grade").tolist() == [1, 2, 3]
    assert columns.numbers(table, "dose").tolist() == [0, 5, 20]
    assert table.frame["died"].isna().tolist() == [True, False, False]


@pytest.mark.parametrize("bands", [["0", "1-3", "4+"], ["0", "1", "2", "3-4"]])
def test_counts_in_bands_are_groups(column, bands):
    table = column(*[bands[0]] * 40, *bands)
    assert columns.kind_of(table, "x") == "text"
    assert list(columns.labels(table, "x").cat.categories) == bands
    assert columns.kind_of(column("0", "1", "2", "0-1"), "x") == "number"


def test_a_bare_age_among_months_is_doubted(column):
    table = column("6 months", "3 months", "18 months", "4", name="age")
    assert "1 number has no unit, and months are assumed" in columns.cautions(table, ["age"])[0]
    assert not columns.cautions(column("6 months", "3 months", "4"), ["x"])


@pytest.mark.parametrize("letter", ["", "P"])
@pytest.mark.parametrize(
    "summary",
    ["Subtotal,40,2", "Total,40,2", "Median,20,1\nIQR,5,1", "Mean,20,1\nStd Dev,7,0\nSEM,5,0"],
)
def test_summaries_between_and_below_the_patients(read, letter, summary):
    wards = [f"{letter}{n},15,1\n{letter}{n + 1},25,1\n{letter}{n + 2},20,1\n" for n in (1, 4, 7)]
    table = read(f"id,days,dead\n{wards[0]}{summary}\n{wards[1]}{wards[2]}{summary}\n")
    assert table.frame["days"].tolist() == [15, 25, 20] * 3


def test_initials_are_no_summary(read):
    assert len(read("patient,days\nAB,5\nSD,6\nSE,7\nJK,8\n").frame) == 4


def test_a_test_in_urine_is_kept_apart_from_that_in_blood(read):
    results = ["Creatinine,{},1.1", "Creatinine,URINE,91", "Protein,URINE,12"]
    rows = [
        f"{who},30,{each.format(blood)},mg/dL"
        for who, blood in (("A", "SERUM"), ("B", "PLASMA"))
        for each in results
    ]
    frame = read("\n".join(["patient,day,test,specimen,result,unit", *rows, ""])).frame
    found = {name: frame[name].dropna().tolist() for name in frame.columns[3:]}
    assert found == {"Creatinine": [1.1] * 2, "Creatinine in urine": [91] * 2, "Protein": [12] * 2}


@pytest.mark.parametrize(
    ("name", "last", "value", "unit", "doubted"),
    [
        ("Weight (kg)", "154 lb", np.nan, None, False),
        ("weight_kg", "154 lbs", np.nan, None, False),
        ("Age (years)", "36 m", np.nan, None, False),
        ("height", "1.7 m", np.nan, None, False),
        ("Weight (lb)", "154 lbs", 154, "lbs", False),
        ("eGFR (mL/min/1.73m2)", "95 ml/min", 95, "ml/min", False),
        ("bmi_kg_m2", "65 kg/m2", 65, "kg/m2", False),
        ("bp_mm_hg", "65 mmHg", 65, "mmHg", False),
        ("ALT (U/L)", "65 IU/L", 65, "IU/L", False),
        ("height_cm", "65 m", np.nan, None, False),
        ("weight at 6 months", "154 lb", 154, None, True),
    ],
)
def test_one_cell_does_not_give_the_column_its_unit(column, name, last, value, unit, doubted):
    table = column("60", "72", "85", "91", last, name=name)
    np.testing.assert_array_equal(table.frame[name], [60, 72, 85, 91, value])
    assert columns.unit_of(table, name) == unit
    assert bool(columns.cautions(table, [name])) == doubted


def test_a_new_column_warns_of_the_cells_that_it_could_not_use(read):
    table = read("a,b\n2016-01-01,2016-02-01\n2016-01-01,2016?\n2016-01-01,2016-03-01\n")
    table = derive(table, TableSettings(derive="wait=days(a,b)"))
    assert columns.cautions(table, ["wait"]) == (
        "'b' has 1 cell that could not be read, so 'wait' is unknown there.",
    )


def test_an_accent_is_the_same_however_it_is_stored(column):
    table = column("s\u00e9v\u00e8re", "se\u0301ve\u0300re", "\ub0a8", "\u1102\u1161\u11b7")
    assert table.frame["x"].tolist() == ["s\u00e9v\u00e8re"] * 2 + ["\ub0a8"] * 2
