import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from centilia.analysis.errors import AmbiguityError, InputError
from centilia.analysis.growth.api import growth_chart, zscores
from centilia.analysis.growth.references.standards import standard

HEIGHT = {"age": "age_years", "height": "height_cm", "sex": "sex"}
LMS = pd.DataFrame(
    {
        "age_years": [4, 6],
        "sex": "m",
        "measure": "height",
        "L": 1,
        "M": [100, 116],
        "S": [0.04, 0.06],
    }
)
CURVES = pd.DataFrame(
    {
        "Age (months)": [48, 72],
        "measure": "height",
        "P10": [95, 109],
        "50th": [100, 116],
        "90%": [105, 123],
    }
)


def score(reference, ages, unit="years", **sizes):
    visits = pd.DataFrame({"age": ages, **sizes})
    units = {f"{name}_unit": "kg" if name == "weight" else "cm" for name in sizes}
    columns = {name: name for name in visits}
    return zscores(
        visits, reference=reference, sex_of_all="male", age_unit=unit, **columns, **units
    ).scores


def lms(y, power, median, variation):
    return ((y / median) ** power - 1) / (power * variation)


def test_cdc_at_a_row_of_its_table():
    found = score("cdc", [24.5], "months", weight=[14.0])
    assert found["z"].item() == pytest.approx(lms(14, -0.216501213, 12.74154396, 0.108166006))


def test_cdc_changes_from_length_to_height_at_two_years():
    found = score("cdc", [23.5, 24], "months", height=[86.8381751, 86.45220101])
    assert found["z"].tolist() == pytest.approx([0, 0], abs=1e-9)


def test_who_is_never_interpolated_across_day_731():
    found = score("who", [730, 730.9, 731], "days", height=[87.8018, 87.8018, 87.1303])
    assert found["z"].tolist() == pytest.approx([0, 0, 0], abs=1e-9)


def test_who_passes_from_its_days_to_its_months_without_a_gap():
    found = score("who", [1856, 1856.3, 61 * 30.4375], "days", height=[110.4969, 110.4, 110.2647])
    assert found["z"].tolist() == pytest.approx([0, 0, 0], abs=0.002)


def test_who_weight_is_linear_beyond_three_and_height_is_not():
    power, median, variation = -0.0137, 12.1548, 0.11427
    sd = {z: median * (1 + power * variation * z) ** (1 / power) for z in (-3, -2, 2, 3)}
    weights = [sd[3] + 1.5 * (sd[3] - sd[2]), sd[-3] - (sd[-2] - sd[-3])]
    assert score("who", [731, 731], "days", weight=weights)["z"].tolist() == pytest.approx(
        [4.5, -4]
    )
    assert score("who", [731], "days", height=[70.0])["z"].item() == pytest.approx(
        lms(70, 1, 87.1303, 0.03508)
    )


def test_who_weight_for_height_goes_by_the_childs_age():
    found = score("who", [1.5, 3, 8], height=[88.0, 88, 110], weight=[12.0, 12, 18])
    lying, standing, older = found[found["measure"] == "weight_for_height"]["z"]
    assert np.isnan(older)
    assert standing < lying - 0.1


def test_nothing_is_extrapolated():
    found = score("who", [10, 10.01], weight=[30.0, 30])
    assert found["z"].notna().tolist() == [True, False]
    assert found["note"].tolist() == ["", "outside the table"]


@given(st.sampled_from(["cdc", "who"]), st.floats(2, 10), st.floats(-4, 2.5))
def test_value_and_score_undo_each_other(name, age, z):
    reference, at = standard(name), np.array([age])
    for measure in ("height", "weight", "bmi"):
        value = reference.value(measure, "female", at, z)
        assert reference.score(measure, "female", at, value).item() == pytest.approx(z, abs=1e-8)


def test_rows_count_from_one_before_any_filter(command):
    words = "zscores example:nhanes_children --age age_years --sex sex --height height_cm"
    first = command(*words.split(), "--where", "sex=male", "--reference", "CDC")["tables"][
        "scores"
    ][0]
    # The LMS formula for a boy of 30 months, midway between the rows for 29.5 and 30.5.
    assert (first["row"], first["measure"]) == (2, "height")
    assert first["z"] == pytest.approx(0.8524, abs=1e-4)
    assert first["percentile"] == pytest.approx(80.30, abs=0.01)


def test_a_users_lms_table_is_interpolated():
    found = score(LMS, [5, 6.5], height=[113.4, 113.4])["z"]
    assert found.tolist() == pytest.approx([(113.4 / 108 - 1) / 0.05, np.nan], nan_ok=True)


def test_a_table_in_inches_is_converted():
    inches = LMS.assign(M=LMS["M"] / 2.54)
    assert score(inches, [5], height=[113.4])["z"].item() == pytest.approx(1)


def test_a_users_percentiles_score_only_between_their_curves():
    found = score(CURVES, [5] * 4, height=[102, np.sqrt(108 * 114), 101.9, 120])
    assert found["z"].tolist()[:2] == pytest.approx([-1.28155, 1.28155 / 2], abs=1e-5)
    assert found["z"][2:].isna().all()
    assert found["note"].tolist()[2:] == ["below the lowest curve", "above the highest curve"]


def test_percentiles_may_stand_in_rows():
    rows = CURVES.set_axis(["age_months", "measure", 10, 50, 90], axis=1)
    rows = rows.melt(["age_months", "measure"], var_name="percentile")
    assert score(rows, [5], height=[108.0])["z"].item() == pytest.approx(0, abs=1e-9)


def test_a_file_of_several_charts_asks_which(boys):
    both = pd.concat([LMS.assign(chart="mild"), LMS.assign(chart="severe", M=LMS["M"] * 0.9)])
    children = boys(20, 4, 6)
    with pytest.raises(AmbiguityError) as asked:
        zscores(children, **HEIGHT, reference=both)
    assert (asked.value.setting, list(asked.value.choices)) == (
        "reference_chart",
        ["mild", "severe"],
    )
    mild, severe = (
        zscores(children, **HEIGHT, reference=both, reference_chart=c) for c in asked.value.choices
    )
    assert (severe.scores["z"] > mild.scores["z"] + 1).all()


@pytest.mark.parametrize(
    ("reference", "words"),
    [
        (LMS.drop(columns="measure"), "does not say what it measures"),
        (LMS.assign(sex=[1, 2]), "which value means a boy"),
        (LMS.drop(columns="S"), "neither L, M and S nor"),
        (LMS.drop(columns="age_years"), "no column of age"),
        (LMS.assign(S=[0.04, 0]), "Line 3 of the reference has an M or S"),
        (LMS.assign(age_years=4), "Line 3 of the reference repeats an age"),
        (LMS.assign(measure="weight", M=[16, 20]), "no chart of height"),
        (LMS.assign(format="centilia-growth-reference-2"), "Update Centilia"),
        (CURVES.assign(P10=[95, 120]), "Line 3 of the reference has percentiles that do not rise"),
    ],
)
def test_a_faulty_reference_is_explained(reference, words):
    with pytest.raises(InputError, match=words):
        score(reference, [5], height=[108.0])


@pytest.mark.parametrize("measure", ["height", "bmi", "weight_for_height"])
@pytest.mark.parametrize("sexes", ["each", "together"])
def test_a_fitted_chart_loads_again_as_a_reference(nhanes, command, tmp_path, measure, sexes):
    visits = nhanes[~nhanes["age_years"].between(8, 12)][:700]
    columns = {**HEIGHT, "weight": "weight_kg", "measure": measure, "sexes": sexes}
    growth_chart(visits, **columns, units="imperial").reference_file.to_csv(
        tmp_path / "own.csv", index=False
    )
    nhanes[:700].to_csv(tmp_path / "all.csv", index=False)
    again = growth_chart(visits, **columns, reference=pd.read_csv(tmp_path / "own.csv")).scores
    assert again["cohort_z"].notna().mean() > 0.95
    assert again["reference_z"].tolist() == pytest.approx(
        again["cohort_z"].tolist(), abs=1e-6, nan_ok=True
    )
    if measure == "height":
        words = ["--age", "age_years", "--sex", "sex", "--height", "height_cm"]
        scores = command(
            "zscores", tmp_path / "all.csv", *words, "--reference", tmp_path / "own.csv"
        )
        assert {row["z"] for row in scores["tables"]["scores"] if row["age"] == 10.5} == {None}


def test_a_references_leg_length_is_not_its_height():
    both = pd.concat([LMS, LMS.assign(measure="leg length", M=[44, 52])])
    assert score(both, [5], height=[108.0])["z"].item() == pytest.approx(0, abs=1e-9)
