import runpy
from pathlib import Path

import pandas as pd
import pytest

from centilia.analysis.growth.api import zscores

STUDY = Path(__file__).parents[2] / "benchmarks" / "studies" / "growth_screening.py"
ROLES = {"id": "id", "sex": "sex", "age": "age_years", "height": "height_cm", "weight": "weight_kg"}
HEIGHTS, WEIGHTS = [109, 115, 122, 128, 134], [18, 20.5, 23, 25.5, 28.5]


def screened(heights=HEIGHTS, weights=WEIGHTS, ages=(5, 6, 7, 8, 9), **settings):
    cells = {"id": 1, "sex": "M", "age_years": ages, "height_cm": heights, "weight_kg": weights}
    return zscores(pd.DataFrame(cells), **ROLES, **settings)


def found(result):
    return result.suspects[["line", "measure", "problem"]].to_numpy().tolist()


def test_a_swap_is_found_and_can_be_undone():
    result = screened([109, 115, 23, 128, 134], [18, 20.5, 122, 25.5, 28.5], suspect="convert")
    assert found(result) == [[4, "height", "swapped"], [4, "weight", "swapped"]]
    assert result.scores["z"].equals(screened().scores["z"])


def test_a_height_carried_forward_is_found_and_the_next_true_one_is_not_blamed():
    assert found(screened([109, 115, 115, 115, 134])) == [[n, "height", "repeated"] for n in (4, 5)]


def test_a_grown_childs_height_may_repeat():
    assert not found(screened([176.2] * 3, [66.1, 68.4, 69], (17, 18, 19)))


def test_transposed_digits_are_put_right_only_one_by_one():
    weights = [18, 20.5, 42, 25.5, 28.5]
    assert found(screened(weights=weights)) == [[4, "weight", "transposed"]]
    assert screened(weights=weights, suspect="convert").suspects["action"].item() == "drop"
    scores = screened(weights=weights, decide="4:weight:convert").scores
    assert scores.query("line == 4 and measure == 'weight'")["value"].item() == pytest.approx(24)


def test_a_jump_at_the_last_visit_is_found_except_by_the_first_edition():
    heights = [109, 115, 122, 128, 154]
    assert found(screened(heights)) == [[6, "height", "jump"]]
    assert not found(screened(heights, edition=1))


def test_teenage_heads_are_no_suspects():
    cells = pd.DataFrame({"sex": "M", "age_years": [16, 17, 18, 18], "head_cm": [56.5, 59, 60, 70]})
    assert zscores(cells, sex="sex", age="age_years", head="head_cm").suspects[
        "value"
    ].tolist() == [70]


def test_planted_errors_are_found_and_sound_values_are_left_alone():
    rates = runpy.run_path(str(STUDY))["rates"](1_000)
    flagged = {kind: share for kind, (_, share) in rates.items()}
    assert flagged.pop("sound") < 1
    assert min(flagged.values()) >= 90


def test_a_column_of_bmi_is_screened_too():
    cells = pd.DataFrame({"sex": "M", "age_years": 8.5, "bmi": [16, 165, 1.6, 30]})
    roles = {"sex": "sex", "age": "age_years", "bmi": "bmi"}
    assert found(zscores(cells, **roles)) == [[n, "bmi", "implausible"] for n in (3, 4)]
    scores = zscores(cells, **roles, decide="3:bmi:drop").scores
    assert scores["note"].tolist() == ["", "left out as suspect", "", ""]
    assert not found(zscores(cells, **roles, edition=1))
