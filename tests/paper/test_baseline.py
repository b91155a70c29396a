"""Expected values are R's: quantile, oneway.test, kruskal.test, chisq.test and fisher.test."""

import numpy as np
import pandas as pd
import pytest

from centilia.analysis import InputError, baseline_table, read_data
from centilia.components.paper.baseline import baseline_layout
from centilia.components.paper.flow import flow_sentence

LUNG = {"time": "days", "event": "dead"}


@pytest.fixture(scope="module")
def lung():
    return read_data("example:lung")


def printed(result):
    return [line.cells for line in baseline_layout(result).lines]


def test_summaries_differences_and_tests_agree_with_r(lung):
    result = baseline_table(lung, group="sex", columns="age,weight_loss,ecog", p_values=True)
    loss = result.baseline.set_index(["variable", "group"]).sort_index().loc["weight_loss"]
    assert loss[["q1", "median", "q3"]].to_numpy().tolist() == [[0, 4, 11], [0.75, 8, 18.5]]
    found = result.variables.set_index("variable")
    assert found["shown"].tolist() == ["mean", "median", "count"]
    assert found["smd"][["age", "ecog"]].tolist() == pytest.approx([0.25157757, 0.1649776])
    assert found["p_value"][:2].tolist() == pytest.approx([0.063943361, 0.028804699])
    assert found["p_value"]["ecog"] == pytest.approx(0.82251, abs=0.012)

    three = baseline_table(lung, group="ecog", where="ecog<3", columns="age,sex", p_values=True)
    assert three.variables["p_value"].tolist() == pytest.approx([0.001905926, 0.71417586])


def test_it_is_printed_as_in_a_journal_and_has_no_p_unless_asked(lung):
    result = baseline_table(lung, group="sex", columns="age,weight_loss,ecog")
    assert baseline_layout(result).headings == [
        *("Characteristic", "female (n = 90)", "male (n = 138)", "All (n = 228)", "SMD")
    ]
    rows = printed(result)
    assert rows[0] == ["Age, mean (SD)", "61.1 (8.8)", "63.3 (9.1)", "62.4 (9.1)", "0.25"]
    assert rows[1][1:3] == ["4 (0–11)", "8 (0.75–18.5)"]
    assert rows[2][:4] == ["Missing", "4", "10", "14"]
    assert rows[4][:3] == ["0", "27 (30%)", "36 (26%)"]


def test_by_default_it_leaves_out_the_id_and_the_outcome(lung):
    chosen = baseline_table(lung, group="sex", **LUNG).settings.columns
    assert chosen == ("age", "ecog", "karnofsky", "meal_calories", "weight_loss")


def test_the_flow_accounts_for_every_row(lung):
    data = pd.concat([lung, lung[lung["age"] > 80]], ignore_index=True)
    data.loc[0, "days"] = np.nan
    result = baseline_table(
        data, group="sex", columns="weight_loss", id="patient", where="age>=50", **LUNG
    )
    kept = lung[lung["age"] >= 50].iloc[1:]
    flow = result.flow.set_index("label")
    assert flow.loc[flow["step"] == "excluded", "n"].to_dict() == {
        "did not meet age ≥ 50": (lung["age"] < 50).sum(),
        "days is missing": 1,
        "further rows of the same patients": (lung["age"] > 80).sum(),
    }
    women = kept[kept["sex"] == "female"]
    expected = [len(women), women["dead"].sum(), women["weight_loss"].count()]
    assert flow.loc["female", ["n", "events", "complete"]].tolist() == expected
    assert flow_sentence(result, None).startswith(f"Of {len(data)} records, {len(kept)} patients")


def test_a_patient_with_several_intervals_counts_once_as_at_the_start():
    rows = {"id": [1, 1, 2], "a": [5, 0, 0], "b": [9, 5, 4], "e": [1, 0, 1], "x": list("BAA")}
    result = baseline_table(
        pd.DataFrame(rows), id="id", entry="a", time="b", event="e", columns="x"
    )
    assert printed(result)[1:] == [["A", "2 (100%)"], ["B", "0 (0%)"]]


def test_groups_with_nothing_in_common_or_no_values_are_not_called_alike():
    data = pd.DataFrame({"g": list("aaabbb"), "x": list("uuuvvv"), "y": [1.5, 2, 9, *[np.nan] * 3]})
    rows = printed(baseline_table(data, group="g", columns="x,y", p_values=True))
    assert rows[0][-2:] == ["∞", "0.10"]
    assert rows[3] == ["Y, median (IQR)", "2.0 (1.8–5.5)", "–", "2.0 (1.8–5.5)", "–", "–"]


def test_names_and_dates_are_refused_with_a_remedy():
    data = pd.DataFrame(
        {"name": [f"p{n}" for n in range(50)], "on": pd.date_range("2020", None, 50)}
    )
    with pytest.raises(InputError, match="50 different values"):
        baseline_table(data, columns="name")
    with pytest.raises(InputError, match="holds dates"):
        baseline_table(data, columns="on")


def test_the_usual_columns_leave_out_the_group_and_others_in_another_coding(lung):
    frame = lung[["days", "dead", "age", "sex", "ecog"]]
    frame = frame.assign(sexn=(frame["sex"] == "male") + 1, ecogn=frame["ecog"] + 1)
    found = baseline_table(frame, **LUNG, group="sex").variables
    assert found["variable"].tolist() == ["age", "ecog"]
    named = baseline_table(frame, **LUNG, group="sex", columns="sexn").variables
    assert named["smd"].tolist() == [np.inf]


def test_the_flow_counts_patients_with_an_event_in_the_group_in_which_they_started():
    rows = {"id": [1, 1, 2, 2, 3], "a": [0, 5, 0, 3, 0], "b": [5, 9, 3, 4, 7], "e": [1, 1, 0, 1, 0]}
    data = pd.DataFrame(rows).assign(g=list("AAABB"), x=list("uuvvu"))
    result = baseline_table(data, id="id", entry="a", time="b", event="e", group="g", columns="x")
    assert result.flow[["n", "events"]].to_numpy()[-3:].tolist() == [[3, 2], [2, 2], [1, 0]]
    assert flow_sentence(result, None).endswith("In all, 2 had the event.")


@pytest.mark.parametrize("follow_up", [{}, LUNG])
def test_a_cell_that_gives_a_limit_falls_on_its_own_side_of_a_cut(follow_up):
    cells = [cell for k in range(1, 9) for cell in ("<0.1", "0.1", f"{k}", "0.05", "0.1")]
    data = pd.DataFrame({"days": range(1, 41), "dead": 1, "psa": cells, "age": range(40, 80)})
    result = baseline_table(data, **follow_up, group="psa", cut=0.1, columns="age")
    assert result.groups["n"].tolist() == [16, 24]
