"""Files as clinics export them."""

import json

import numpy as np
import pandas as pd
import pytest

from centilia.analysis.errors import InputError
from centilia.analysis.growth.api import growth_child, zscores
from centilia.analysis.growth.measurements.guess import guess_columns, guess_parents
from centilia.analysis.growth.measurements.written import read_amount, read_gestation
from centilia.analysis.intake.reader import read_table, table_from_frame
from centilia.cli.main import main

LB = 0.45359237


def scored(cells, **settings):
    frame = pd.DataFrame({"sex": "M", **cells})
    guessed = guess_columns(table_from_frame(frame))
    return zscores(frame, **{**guessed, "reference": "who-cdc", **settings})


def of(result, measure, column="z"):
    return result.scores.loc[result.scores["measure"] == measure, column].tolist()


@pytest.mark.parametrize(
    ("texts", "weeks"),
    [
        (
            ["28+3", "28+3/40", "28 3/7", "28+3/7", "28w3d", "28 weeks 3 days", "28/40+3", "199"],
            199 / 7,
        ),
        (["28", "28/40", "28 wks", "28 SA", "28+0"], 28),
        (["28.5", "28,5"], 28.5),
        (["term", "Full term", "à terme", ">37"], 40),
        (["preterm", "<37", "28+9", "28/3", "2.8", "99", "28-30", "not term"], np.nan),
    ],
)
def test_gestation_in_every_notation(texts, weeks):
    assert list(map(read_gestation, texts)) == pytest.approx([weeks] * len(texts), nan_ok=True)


@pytest.mark.parametrize(
    ("text", "quantity", "amount", "unit"),
    [
        ("7 lb 4 oz", "weight", 7.25, "lb"),
        ("7lbs, 4.8oz", "weight", 7.3, "lb"),
        ("70.5 lb", "weight", 70.5, "lb"),
        ("3,4 kg", "weight", 3.4, "kg"),
        ("4' 11 1/2\"", "height", 59.5, "in"),
        ("5 ft", "height", 60, "in"),
        ("1 m 20 cm", "height", 1.2, "m"),
        ("5y 6m", "age", 5.5, "years"),
        ("18m", "age", 18, "months"),
        ("3/12", "age", 3, "months"),
        ("6/52", "age", 6, "weeks"),
        ("Birth", "age", 0, "days"),
        ("20 1/2 in", "height", 20.5, "in"),
        ("20¾", "height", 20.75, ""),
        ("1m05", "height", 1.05, "m"),
        ("7 lbs 4½ ozs", "weight", 7 + 4.5 / 16, "lb"),
        ("3kg450", "weight", 3.45, "kg"),
        ("3,450 kg", "weight", 3.45, "kg"),
        ("3.450 g", "weight", 3450, "g"),
    ],
)
def test_amounts_in_words(text, quantity, amount, unit):
    assert read_amount(text, quantity)[:2] == (pytest.approx(amount), unit)


@pytest.mark.parametrize("text", ["7 lb 20 oz", "3,450", "12 cm", "12 13", "12 kg clothed", "?"])
def test_a_weight_that_is_not_wholly_understood_is_not_read(text):
    assert np.isnan(read_amount(text, "weight").amount)


def test_a_gestation_that_cannot_be_read_never_counts_as_term():
    cells = {
        "id": [1, 2, 3, 4, 4, 5],
        "age_days": [180, 180, 180, 180, 180, 1500],
        "gestation": ["28+3/40", "early", "term", "28+3", "28+", "28+"],
        "weight_kg": [6, 6, 7.8, 6, 6, 16],
    }
    result = scored(cells, reference="who")
    assert of(result, "weight", "age") == pytest.approx(
        [99, np.nan, 180, 99, 99, 1500], nan_ok=True
    )
    assert "cannot be read as a gestation" in of(result, "weight", "note")[1]
    assert "1 visit is left out" in result.warnings[0]


def test_weeks_and_days_of_gestation_in_two_columns():
    cells = {"age_days": 100, "gestation_weeks": [28, 33], "gestation_days": [6, 5], "weight_kg": 4}
    assert of(scored(cells), "weight", "age") == pytest.approx([22, 56])
    assert (
        "days in 'gestation_days' are not used"
        in scored(cells, gestation="gestation_weeks").warnings[0]
    )


def test_whole_years_are_doubted_until_it_is_said_what_they_are():
    # CDC's medians for boys at 2.5 and 3.5 years.
    cells = {"age_years": [2, 3], "height_cm": [91.0, 98.7]}
    assert "completed years" in scored(cells).warnings[0]
    assert not scored(cells, ages_are="exact").warnings
    assert of(scored(cells, ages_are="completed"), "height") == pytest.approx([0, 0], abs=0.03)
    with pytest.raises(InputError, match="not whole numbers"):
        scored({**cells, "age_years": [2.2, 3]}, ages_are="completed")


def test_weights_written_in_several_ways_are_all_read():
    weights = ["7 lb 4 oz", "16 lb", "70.5 lb", "41 kg", "heavy"]
    result = scored({"age_months": [0, 6, 120, 144, 150], "weight": weights}, weight="weight")
    expected = [7.25 * LB, 16 * LB, 70.5 * LB, 41, np.nan]
    assert of(result, "weight", "value") == pytest.approx(expected, nan_ok=True)
    assert "'weight' cannot be read" in of(result, "weight", "note")[-1]


def test_length_and_height_are_both_used_and_a_knee_height_is_not():
    cells = {
        "age_months": [3, 48, 30, 96],
        "Length (cm)": [61, None, 92, None],
        "Height (cm)": [None, 101, None, None],
        "Knee height (cm)": [None, None, None, 39],
    }
    assert of(scored(cells), "height", "value") == pytest.approx(
        [61, 101, 91.3, np.nan], nan_ok=True
    )
    assert "'Height (cm)' is filled" in scored(cells, height="Length (cm)").warnings[0]


def test_lying_and_standing_as_whos_anthro_scores_them():
    cells = {
        "age_days": [640, 640, 900, 900, 900],
        "lenhei_cm": [79.3, 79.3, 85.3, 85.3, 85.3],
        "measure": ["L", "H", "H", "L", "sat"],
    }
    result = scored(cells, reference="who", position="measure")
    expected = [-2.04, -1.79, -1.87, -2.07, np.nan]
    assert of(result, "height") == pytest.approx(expected, abs=0.011, nan_ok=True)
    assert of(result, "height", "note")[-1] == "position cannot be read"
    with pytest.raises(InputError, match="does not say lying or standing"):
        scored({**cells, "measure": [1, 2, 1, 2, 1]}, position="measure")


def test_every_row_has_a_score_or_a_reason_for_every_measure():
    cells = {
        "age_years": [4.5, 9.5, None, 4.5, 4.5, 4.5],
        "height_cm": [105, 135, 100, None, 0, 250],
        "weight_kg": [17, 30, 15, 17, 17, 17],
    }
    scores = scored(cells, suspect="drop").scores
    assert len(scores) == 6 * 4
    assert (scores["z"].isna() == (scores["note"] != "")).all()
    notes = ["outside the table", "'age_years' is missing", "not measured", "zero or less"]
    wanted = scores[scores["measure"] == "weight_for_height"]
    assert wanted["note"].tolist() == ["", *notes, "left out as suspect"]


def test_a_long_export_with_several_units_and_times_of_day(tmp_path, capsys):
    (tmp_path / "vitals.csv").write_text(
        "MRN,Sex,DOB,Date,Measurement,Value,Units\n"
        "1,M,2020-01-01,2020-03-01 09:00,Weight,5.5,kg\n"
        "1,M,2020-01-01,2020-03-01 09:05,Length,58,cm\n"
        "1,M,2020-01-01,2020-03-01 09:05,Head circumference,39,cm\n"
        "1,M,2020-01-01,2022-03-01 10:00,Weight,28,lb\n"
        "1,M,2020-01-01,2022-03-01 10:00,Height,35,in\n"
        "1,M,2020-01-01,2022-03-01 10:00,Head circumference,19,in\n"
        "2,F,2019-01-01,2023-03-01 11:00,Weight,16,kg\n"
        "2,F,2019-01-01,2023-03-01 11:00,Height,101,cm\n"
    )
    options = ["--guess", "--reference", "who-cdc", "--units", "metric", "--json"]
    main(["zscores", str(tmp_path / "vitals.csv"), *options])
    printed = json.loads(capsys.readouterr().out)
    values = (
        pd.DataFrame(printed["tables"]["scores"]).dropna(subset="z").groupby("measure")["value"]
    )
    assert values.get_group("height").tolist() == pytest.approx([58, 88.9, 101])
    assert values.get_group("weight").tolist() == pytest.approx([5.5, 28 * LB, 16])
    assert values.get_group("head").tolist() == pytest.approx([39, 48.26])
    assert values.get_group("bmi").iloc[0] == pytest.approx(5.5 / 0.58**2)
    assert not any("Only the results" in note for note in printed["notes"])


def test_the_parents_heights_are_not_the_childs():
    table = table_from_frame(pd.DataFrame({"Mum height": [160], "Father's height": 180, "ht": 90}))
    assert guess_columns(table)["height"] == ["ht"]
    assert guess_parents(table) == {
        "mother_height": "Mum height",
        "father_height": "Father's height",
    }


def test_adults_with_a_column_of_the_calendar_month_are_no_children(tmp_path, capsys):
    generator = np.random.default_rng(0)
    cells = {
        "month": generator.integers(1, 13, 60),
        "height": generator.normal(173, 6, 60).round(1),
    }
    pd.DataFrame({**cells, "energy": 28.5}).to_csv(tmp_path / "diet.csv", index=False)
    with pytest.raises(SystemExit):
        raise SystemExit(main(["km", str(tmp_path / "diet.csv"), "--guess"]))
    assert "children" not in capsys.readouterr().err


# WHO's girls of 69 days have a median of 57.85 cm, so 58 cm at 150 days, born at 28+3, is z = 0.07.
@pytest.mark.parametrize(
    "cells",
    [
        {"corrected_age_days": [69], "ga": ["28+3"]},
        {"adj_age_days": [69], "age_days": [150], "ga": ["28+3"]},
        {"age_days": [150], "corrected_gestational_age": [44], "gestation_at_birth": ["28+3"]},
        {"age_days": [150], "ga_at_visit": [44], "GA_w": [28], "GA_d": [3]},
        {"age_days": [150], "gestation": [28], "days": [3]},
    ],
)
def test_age_is_corrected_once_and_by_the_gestation_at_birth(cells):
    result = scored({**cells, "sex": "F", "length_cm": [58]})
    assert of(result, "height") == pytest.approx([0.073], abs=0.001)
    assert not result.warnings


def test_a_second_correction_and_a_gestation_that_varies_are_warned_of():
    cells = {"id": 1, "corrected_age_days": [69, 160], "ga": [28, 38], "length_cm": [58, 64]}
    twice, varies = scored(cells, gestation="ga").warnings[:2]
    assert "corrected twice" in twice
    assert "The gestation of 1 child differs between visits" in varies


@pytest.mark.parametrize("words", ["unable to stand", "not standing", "knee height", "ulna length"])
def test_a_position_is_not_read_from_one_word_of_a_phrase(words):
    cells = {"age_days": 500, "height_cm": 80, "position": ["lying", "standing", words]}
    result = scored(cells, position="position")
    assert of(result, "height", "value") == pytest.approx([80, 80.7, np.nan], nan_ok=True)


def test_whole_years_are_asked_about_when_infants_come_in_months():
    cells = {"age": ["6 mo", "18 mo", "3 y", "4 y", "5 y"], "height_cm": [67, 82, 99, 106, 112]}
    assert "completed years" in scored(cells).warnings[0]
    completed = scored(cells, ages_are="completed", show_unit="years")
    assert of(completed, "height", "age") == pytest.approx([0.5, 1.5, 3.5, 4.5, 5.5])
    assert not completed.warnings


def test_ounces_after_a_decimal_point_are_warned_of():
    def warnings(pounds):
        return scored({"age_days": 10, "weight_lb": pounds}).warnings

    assert "look like ounces" in warnings([7.4, 7.12, 8.15, 6.11, 8.0])[0]
    assert not warnings([7.4, 7.12, 8.15, 6.11, 8.25])


def test_a_column_of_shorthands_is_read():
    cells = {"age": ["birth", "6/52", "3/12"], "weight": ["3,450 g", "4kg900", "6.4 kg"]}
    result = scored(cells, units="metric", show_unit="days")
    assert of(result, "weight", "value") == pytest.approx([3.45, 4.9, 6.4])
    assert of(result, "weight", "age") == pytest.approx([0, 42, 91.3125])


def test_a_mistyped_date_of_birth_is_pointed_at_and_never_shown():
    born = ["14/02/2015", "14/02/2015", "14/02/2016", "31/02/2015", *["20/03/2015"] * 8]
    cells = {"id": [1, 1, 1, 2, *range(3, 11)], "dob": born, "visit_date": "25/06/2020"}
    result = scored({**cells, "height_cm": 110})
    assert result.left_out.to_numpy().tolist() == [[5, "'dob' is not a date", ""]]
    assert "date of birth of 1 child differs between visits, most on line 4" in result.warnings[0]


def test_measurements_that_are_entered_minutes_apart_are_one_visit(tmp_path):
    rows = ["09:01,Weight,7.3,kg", "09:03,Length,66,cm", "09:04,Head circumference,42,cm"]
    lines = [f"1,F,2022-01-05,2022-07-05 {row}" for row in rows]
    lines += ["1,F,2022-01-05,2022-10-05 09:00,Weight,18 lb 4 oz,"]
    lines += ["1,F,2022-01-05,2022-10-05 09:02,Length,70,cm"]
    lines += ["1,F,2022-01-05,2022-10-05 09:05,Length,70,cm"]
    head = "MRN,Sex,DOB,Recorded time,Flowsheet measure,Meas value,Units"
    (tmp_path / "long.csv").write_text("\n".join([head, *lines]))
    table = read_table(tmp_path / "long.csv")
    settings = {**guess_columns(table), "reference": "who-cdc", "units": "metric"}
    visits = growth_child(table.frame, **settings).family_visits
    assert visits["weight"].tolist() == [7.3, 8.28]
    assert visits["height"].tolist() == [66, 70]
    assert visits["head_percentile"].tolist()[1] == ""
    # WHO's median girl of 66 cm weighs 7.3 kg.
    assert visits["weight_for_height_percentile"][0] in ("49th", "50th")


def test_a_few_finer_ages_do_not_make_the_whole_years_exact():
    cells = {"age_years": [2, 3, 4, 4.5, 5, 6, 7], "height_cm": [91, 99, 105, 105, 112, 119, 125]}
    assert "Nearly every age is a whole number of years" in scored(cells).warnings[0]
    completed = scored(cells, ages_are="completed")
    assert of(completed, "height", "age") == [2.5, 3.5, 4.5, 4.5, 5.5, 6.5, 7.5]
    assert not scored({**cells, "age_years": [2.5, 3, 4.5, 4.5, 5, 6, 7.5]}).warnings


def test_an_age_in_years_beside_the_same_in_months_is_not_added_to_it():
    cells = {"age_years": [0, 0, 1], "age_months": [2, 6, 12], "length_cm": [58, 68, 76]}
    assert of(scored(cells), "height", "age") == pytest.approx([2, 6, 12])
    for years in ([0, 0, 1], [0.17, 0.5, 1]):
        with pytest.raises(InputError, match="'age_months' is the same amount as 'age_years'"):
            scored({**cells, "age_years": years}, age="age_years,age_months")


@pytest.mark.parametrize("second", [[None, None, 9.6], [5.5, 7.8, 9.6]])
def test_two_columns_of_infants_kilograms_are_not_pounds_and_ounces(second):
    cells = {"age_months": [2, 6, 12], "weight": [5.6, 7.9, None], "wt": second}
    assert of(scored(cells, weight="weight,wt"), "weight", "value") == [5.6, 7.9, 9.6]


def test_a_code_in_the_name_of_the_sex_column_is_no_yes_or_no():
    def sexes(name):
        frame = pd.DataFrame({name: [0, 1], "age_years": 5.2, "height_cm": 110})
        return zscores(frame, sex=name, age="age_years", height="height_cm").scores["sex"].tolist()

    assert sexes("Sex (1=male)") == sexes("Male (0=no)") == ["female", "male"]
    with pytest.raises(InputError, match="which value means a boy"):
        sexes("Sex (0=male)")


def test_other_sizes_and_other_occasions_are_not_guessed_for_the_visits():
    def guessed(**cells):
        return guess_columns(table_from_frame(pd.DataFrame(cells, index=[0])))

    sizes = guessed(knee_height=30, height=110, fat_mass=4, body_mass_index=15.5)
    assert sizes == {"height": ["height"], "bmi": "body_mass_index"}
    assert guessed(age_at_diagnosis=3, age=5) == {"age": ["age"]}
    born, later = pd.Timestamp("2015-03-01"), pd.Timestamp("2018-05-20")
    assert guessed(dob=born, diagnosis_date=later, age=5) == {"age": ["age"]}
    dated = guessed(mother_dob=born, dob=born, next_visit=later, date=later)
    assert dated == {"from": "dob", "to": "date"}


@pytest.mark.parametrize(
    ("ages", "unit"),
    [
        ({"age_months": [1, 3]}, "months"),
        ({"age_years": [0, 0], "age_months": [1, 3]}, "months"),
        ({"age_weeks": [6, 15]}, "weeks"),
    ],
)
def test_an_infants_whole_months_or_weeks_are_doubted(ages, unit):
    # WHO's medians for boys at 1.5 and 3.5 months.
    cells = {**ages, "length_cm": [56.7, 62.7]}
    assert f"If these are completed {unit}" in scored(cells).warnings[0]
    assert not scored(cells, ages_are="exact").warnings
    assert of(scored(cells, ages_are="completed"), "height") == pytest.approx([0, 0], abs=0.1)


def test_whole_months_after_infancy_are_not_doubted():
    assert not scored({"age_months": [30, 41], "height_cm": [91, 98]}).warnings


def test_birth_is_no_completed_age_and_a_plain_zero_is_doubted():
    # WHO's medians for boys at birth, and at 1.5 and 3.5 months.
    cells = {"age_months": ["birth", "1", "3"], "length_cm": [49.9, 56.7, 62.7]}
    written = scored(cells, ages_are="completed")
    assert of(written, "height") == pytest.approx([0, 0, 0], abs=0.1)
    assert not written.warnings
    plain = scored({**cells, "age_months": [0, 1, 3]}, ages_are="completed")
    assert of(plain, "height", "age") == pytest.approx([0.5, 1.5, 3.5])
    assert "In 1 row, an age of 0 is taken as half a month" in plain.warnings[0]


@pytest.mark.parametrize("ages_are", ["completed", "exact"])
def test_a_path_over_completed_ages_is_said_to_be_rough(ages_are):
    visits = pd.DataFrame({"id": "a", "sex": "M", "age_years": [4, 5], "height_cm": [105, 112]})
    given = {**guess_columns(table_from_frame(visits)), "reference": "cdc", "ages_are": ages_are}
    result = growth_child(visits, **given, child="a", new_age=6, new_height=118)
    for words in ("look like a crossing", "typed age is taken as exact"):
        assert (words in " ".join(result.warnings)) == (ages_are == "completed")
