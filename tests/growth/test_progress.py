"""One child's velocity, crossings, target height and page for the family."""

import numpy as np
import pandas as pd
import pytest

from centilia.analysis.errors import InputError
from centilia.analysis.growth.api import growth_child
from centilia.analysis.growth.references.standards import standard
from centilia.analysis.growth.references.tracking import TRACKING


def boy(ages, z, measure="height", weeks=40, **settings):
    """He is at these scores at these ages from his due date."""
    ages = np.array(ages, dtype=float)
    size = standard(settings.pop("drawn_on", "who-cdc")).value(measure, "male", ages, z)
    cells = {"id": "B", "sex": "M", "age_days": ages * 365.25 + 7 * (40 - weeks), "weeks": weeks}
    roles = {"id": "id", "sex": "sex", "age": "age_days", "gestation": "weeks", measure: "size"}
    shown = {f"{measure}_unit": "kg" if measure == "weight" else "cm", "show_unit": "years"}
    visits = pd.DataFrame({**cells, "size": size, "mum": 160})
    return growth_child(visits, **roles, **shown, reference="who-cdc", **settings)


def test_velocity_passes_over_a_visit_that_is_too_near():
    path = boy([5, 6, 6.1], 0).path
    gains = path["y"] - path["y"][0]
    assert path["velocity"].tolist() == pytest.approx(
        [np.nan, gains[1], gains[2] / 1.1], nan_ok=True
    )


def test_the_same_fall_is_usual_in_a_baby_and_flagged_at_school():
    assert not any(boy([0.1, 1.1], [0.5, -0.7]).path["crossing"])
    result = boy([7, 8], [0.5, -0.7])
    assert result.path["crossing"].tolist() == ["", "down"]
    assert "From 7 to 8 years, it crosses percentile lines downwards" in result.sentence
    assert "falls by 1.20" in result.sentence


def test_a_large_baby_may_fall_further_than_a_small_one():
    assert not any(boy([0, 1], [2, 0], "weight").path["crossing"])
    assert any(boy([0, 1], [-1, -3], "weight").path["crossing"])
    assert not any(boy([0, 1], -4, "weight").path["crossing"])


def test_a_height_that_falls_is_called_an_error_and_no_velocity():
    assert "one of the two measurements is out" in boy([14, 15, 16, 17], [0, 0, 0, -2]).sentence


def test_a_path_with_a_suspect_value_is_not_called_usual():
    assert boy([16, 17], [0, -1]).sentence.endswith("but 1 value is listed as suspect.")


def test_a_slow_drift_is_caught():
    path = boy([5, 6, 7, 8, 9], [0, -0.45, -0.9, -1.35, -1.8]).path
    assert path.query("crossing == 'down'")["crossing_from"].iloc[0] == pytest.approx(5)


def test_the_step_from_who_to_cdc_is_no_crossing():
    result = boy([1.99, 2.01], -3.5, "weight", drawn_on="who")
    assert result.path["reference_z"].diff()[1] < -0.7
    assert not any(result.path["crossing"])


def test_the_end_of_the_correction_is_no_arrest():
    result = boy([1.5, 1.99, 2.01], 0, weeks=24, drawn_on="who")
    path = result.path
    assert path["x"].diff()[2] > 0.3
    assert path["velocity"][2] == pytest.approx((path["y"][2] - path["y"][0]) / 0.51)
    assert not any(path["crossing"])
    for name in ("growth-child", "growth-family"):
        line = next(t for t in result.figure(name).data if t.line.color and len(t.x) == 5)
        assert line.x[2] / line.x[1] == pytest.approx(2.01 / 1.99)
        assert np.isnan(line.x[3])


@pytest.mark.parametrize(("months", "r"), [((0, 12), 0.38), ((2, 6), 0.76), ((6, 12), 0.86)])
def test_usual_changes_in_weight_are_a_little_above_those_of_british_infants(months, r):
    # The correlations are those that RCPCH publishes with its growth charts.
    sd = TRACKING["weight"].change_sd(*np.array(months) / 12)
    assert 1 < sd / np.sqrt(2 * (1 - r)) < 1.3


def test_the_target_range_from_a_column_and_a_typed_height():
    result = boy([7, 8], -2.5, mother_height="mum", father_height="5' 10\"")
    middle = (160 + 177.8 + 13) / 2
    assert result.target["height"].tolist() == pytest.approx([middle - 8.5, middle, middle + 8.5])
    assert "target of 175 cm (167 to 184), and the child's percentile is below" in result.sentence
    assert boy([7, 8], 0, mother_height="1.6").target.empty
    with pytest.raises(InputError, match="nor an adult's height"):
        boy([7, 8], 0, mother_height="16", father_height="180")


def test_the_familys_page_has_every_measure_and_visit(clinic, clinic_columns):
    result = growth_child(
        clinic, **clinic_columns, head="head_cm", reference="who-cdc", child="S004"
    )
    own, visits = clinic.query("child == 'S004'"), result.family_visits
    assert visits["height"].tolist() == own["height_cm"].tolist()
    assert visits["visit_date"].tolist() == own["visit_date"].tolist()
    assert visits["age"].tolist()[::7] == ["4 days", "22 months"]
    assert (
        visits["height_percentile"].iloc[-1]
        == f"{result.path['reference_percentile'].iloc[-1]:.0f}th"
    )
    charts = result.family_charts
    assert set(charts["measure"]) == {"height", "weight", "head", "weight_for_height"}
    assert charts.query("measure == 'height'")["x"].max() < 24


def test_a_child_is_cautioned_about_its_own_values_and_not_about_a_few_millimetres():
    cells = {"id": [*"AAAAB"], "sex": "F", "age_years": [0, 16.1, 16.1, 17.1, 9.5]}
    frame = pd.DataFrame({**cells, "height_cm": [50, 163.5, 163.5, 163.3, 13]})
    roles = {"id": "id", "sex": "sex", "age": "age_years", "height": "height_cm"}
    sound, wrong = (growth_child(frame, **roles, reference="who-cdc", child=c) for c in "AB")
    assert "suspect" not in " ".join(sound.warnings)
    assert "1 suspect value" in " ".join(wrong.warnings)
    assert "within the error of measuring" in sound.sentence
    assert sound.family_visits["age"].tolist() == ["birth", "16 years 1 month", "17 years 1 month"]


def test_without_ages_the_family_s_table_keeps_every_row():
    frame = pd.DataFrame({"id": 1, "sex": "F", "height_cm": [60, 70], "weight_kg": [6, 8]})
    roles = {"id": "id", "sex": "sex", "height": "height_cm", "weight": "weight_kg"}
    visits = growth_child(frame, **roles, reference="who").family_visits
    assert visits[["height", "weight"]].to_numpy().tolist() == [[60, 6], [70, 8]]


def test_a_child_who_leaves_the_chart_is_not_said_to_have_no_crossing():
    cells = {"id": 1, "sex": "M", "age_years": [5.1, 6.1, 7.1, 8.1], "cm": [108, 113, 112.5, 116]}
    curves = {"age_years": [5, 9], "measure": "height", "P3": [100, 130], "P97": [118, 146]}
    roles = {"id": "id", "sex": "sex", "age": "age_years", "height": "cm"}
    words = growth_child(pd.DataFrame(cells), **roles, reference=pd.DataFrame(curves)).sentence
    assert "no unusual crossing" not in words
    assert "2 visits have no reference z-score, and are not checked for a crossing." in words
    assert boy([5, 6], 0).sentence.endswith("with no unusual crossing.")


def test_a_velocity_is_given_with_the_time_that_it_spans():
    # WHO's median at birth is 49.9 cm, and CDC's at 17.5 is 175.8: 125.9 cm in 17.5 years.
    words = boy([0, 17.5], 0).sentence
    assert "Over the last 17 years 6 months, it has risen by 7.2 cm a year." in words
    assert "Over the last 13 months" in boy([5, 6, 6.1], 0).sentence
