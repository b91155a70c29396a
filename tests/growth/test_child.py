import numpy as np
import pandas as pd
import pytest

from centilia.analysis.errors import InputError
from centilia.analysis.growth.api import growth_chart, growth_child, zscores

HEIGHT = {"age": "age_years", "height": "height_cm", "sex": "sex"}


def test_a_path_has_the_scores_of_the_chart_and_of_the_reference(clinic, clinic_columns):
    result = growth_child(clinic, **clinic_columns, reference="cdc", child="s002")
    cohort = growth_chart(clinic, **clinic_columns).scores.query("id == 'S002'")
    cdc = zscores(clinic, **clinic_columns).scores.query("id == 'S002' and measure == 'height'")
    assert len(result.path) == (clinic["child"] == "S002").sum()
    assert result.path["cohort_z"].tolist() == pytest.approx(cohort["cohort_z"].tolist())
    assert result.path["reference_z"].tolist() == pytest.approx(cdc["z"].tolist())
    assert "S002" not in " ".join([result.sentence, *result.notes, *result.warnings])


def test_a_typed_measurement_on_a_curve_has_that_percentile(boys):
    children = boys(500)
    height = growth_chart(children, **HEIGHT, percentiles=25, at=8).curves["y"].item()
    typed = {"new_age": 96, "new_height": height / 2.54, "new_sex": "male"}
    result = growth_child(children, **HEIGHT, **typed, show_unit="months", units="imperial")
    assert result.path["cohort_percentile"].item() == pytest.approx(25, abs=0.05)
    assert "is at the 25th percentile of the cohort's boys" in result.sentence


def test_a_typed_age_is_corrected_like_the_childs_others(clinic, clinic_columns):
    child, weeks = clinic.query("gestation_weeks < 37").iloc[0][["child", "gestation_weeks"]]
    path = growth_child(clinic, **clinic_columns, child=child, new_age=1, new_height=70).path
    assert path.query("typed")["x"].item() == pytest.approx(1 - (40 - weeks) * 7 / 365.25)


def test_a_child_beyond_the_charts_has_no_score(boys):
    typed = {"new_age": 21, "new_height": 175, "new_sex": "male"}
    result = growth_child(boys(200), **HEIGHT, **typed, reference="cdc")
    assert np.isnan(result.path[["cohort_z", "reference_z"]].to_numpy()).all()
    assert "not extrapolated" in result.sentence


def test_a_file_of_one_child_is_held_against_the_reference_alone(clinic, clinic_columns):
    one = clinic[clinic["child"] == "S002"]
    result = growth_child(one, **clinic_columns, reference="who")
    assert set(result.lines["source"]) == {"reference"}
    assert "WHO percentile" in result.sentence
    with pytest.raises(InputError, match="Choose a reference"):
        growth_child(one, **clinic_columns)


def test_what_is_missing_is_asked_for(boys):
    children = boys(200)
    with pytest.raises(InputError, match="No child among the rows in use has that line"):
        growth_child(children, **HEIGHT, child="999")
    with pytest.raises(InputError, match="sex is not given"):
        growth_child(children, **HEIGHT, new_age=5, new_height=110)
    half_typed = growth_child(children, **HEIGHT, new_age=5, new_sex="male")
    assert "until it has its height" in half_typed.warnings[0]


def test_a_recorded_sex_is_not_replaced_and_all_children_are_counted(boys):
    children = boys(60).assign(sex=["M", "F"] * 30)
    result = growth_child(children, **HEIGHT, child="3", new_sex="male", sexes="male")
    assert "this girl's" in result.sentence
    assert "'new_sex' has no effect" in " ".join(result.warnings)
    assert result.labels["scope"] == growth_child(children, **HEIGHT, child="3").labels["scope"]
    typed = growth_child(children, **HEIGHT, new_age=5, new_height=110, new_sex="male")
    assert "no effect" not in " ".join(typed.warnings)


@pytest.mark.parametrize(
    ("height", "weight", "warning"),
    [
        (122, 23, ""),
        (122, 51, "The typed weight is suspect, and is used as it stands. It would fit if it were"),
        (140, 23, "The typed height is suspect, and is used as it stands. Far more than the other"),
    ],
)
def test_a_typed_visit_is_screened_like_the_files(height, weight, warning):
    # A boy on CDC's medians, which at 7 are 122 cm and 23 kg, or 51 lb.
    cells = {"age_years": [4.1, 5.2, 6.05], "height_cm": [103, 110.3, 115.7]}
    visits = pd.DataFrame({"id": "a", "sex": "M", **cells, "kg": [16.4, 18.8, 20.8]})
    typed = {"child": "a", "new_age": 7, "new_height": height, "new_weight": weight}
    result = growth_child(visits, **HEIGHT, **typed, id="id", weight="kg", reference="cdc")
    found = [each[: len(warning)] for each in result.warnings if "suspect" in each]
    assert found == [warning] * bool(warning)
    assert result.family_visits["note"].tolist() == ["", "", "", "To be checked" * bool(warning)]
    assert ("listed as suspect" in result.sentence) == (height == 140)
