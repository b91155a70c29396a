"""A patient's name stays out of links, and leaves the report with its column."""

import json

import pytest

ROWS = [
    f"Pat Q{n:02d},{30 + 7 * n},{int(n % 4 > 0)},{45 + n % 21},{['Oak', 'Elm'][n % 2]}\n"
    for n in range(60)
]


@pytest.fixture
def key(client):
    content, headers = (
        "patient_id,days,dead,age,clinic\n" + "".join(ROWS),
        {"X-File-Name": "ward.csv"},
    )
    return client.http.post("/api/upload", data=content, headers=headers).json["key"]


def test_a_link_leaves_out_a_filter_on_a_patient_and_says_so(client, key):
    sent = next(client.panels("survival", key, where=["patient_id!=Pat Q07", "age>50"]))
    whom = client.ask("link", page="survival", **sent)["whom"]
    assert whom["withheld"]
    assert "Q07" not in json.dumps(whom)
    opened = client.ask(
        "page", page="survival", current=key, saved={key: {"changed": {"from_link": whom}}}
    )
    assert opened["values"]["where"] == ["age>50"]
    assert "does not give the result that its sender saw" in str(opened["slots"]["page-notice"])

    client.ask(
        "data", key=key, edit="filter", form={"column": "clinic", "sign": "=", "value": "Oak"}
    )
    later = client.ask(
        "page", page="survival", current=key, saved={key: {"changed": opened["changed"]}}
    )
    assert later["values"]["where"] == ["clinic=Oak"]


@pytest.mark.parametrize(("page", "setting"), [("simulation", "patients"), ("grafts", "layout")])
def test_a_link_may_hold_what_is_not_private(client, page, setting):
    shareable = client.ask("page", page=page)["shareable"]
    assert setting in shareable
    assert not {"child", "overrule", "where"} & set(shareable)


def test_a_card_outlives_its_ids_and_the_source_of_a_new_column(client, key):
    form = {"function": "cut", "column": "age", "cuts": "55", "name": "older"}
    client.ask("data", key=key, edit="derive", form=form)
    sent = next(client.panels("survival", key, group="older"))
    assert sent["values"]["id"] == "patient_id"
    sentence = client.ask("view", **sent)["drawing"]["sentence"]
    client.ask("report/add", **sent)
    client.ask("report/add", **next(client.panels("survival", key, where=["patient_id!=Pat Q07"])))
    client.ask("data", key=key, edit="drop", form={"column": ["patient_id", "age"]})
    kept, lost = cards = client.ask("report/list")["cards"]
    assert "Q07" not in json.dumps(cards)
    assert client.ask("view", **kept)["drawing"]["sentence"] == sentence
    assert "rested on 'patient_id'" in client.refused("view", **lost)


def test_a_card_does_not_take_over_another_recipe_of_the_same_name(client, key):
    form = {"function": "cut", "column": "age", "cuts": "50"}
    client.ask("data", key=key, edit="derive", form=form)
    sent = next(client.panels("survival", key, group="age group"))
    client.ask("report/add", **sent)
    client.ask("report/add", **next(client.panels("survival", key, group="clinic")))
    rule = {"setting": "derive", "rule": sent["values"]["derive"][0]}
    client.ask("data", key=key, edit="remove-rule", form=rule)
    client.ask("data", key=key, edit="derive", form={**form, "cuts": "60"})
    client.ask("data", key=key, edit="drop", form={"column": "age"})
    lost, kept = client.ask("report/list")["cards"]
    assert "rested on 'age'" in client.refused("view", **lost)
    assert "Oak" in client.ask("view", **kept)["drawing"]["sentence"]


def test_a_baseline_table_loses_only_the_row_of_a_dropped_column(client, key):
    def add(view, **values):
        sent = next(each for each in client.panels("survival", key) if each["view"] == view)
        client.ask("report/add", **{**sent, "values": {**sent["values"], **values}})

    add("baseline-table", group=None, columns=["age", "clinic"], categorical=["clinic"])
    add("patient-flow", group=None, columns=["age", "clinic"])
    add("baseline-table", group="clinic", columns=["age"])
    add("baseline-table", group=None, columns=["clinic"])
    before = client.ask("view", **client.ask("report/list")["cards"][1])["drawing"]["figure"]
    client.ask("data", key=key, edit="drop", form={"column": "clinic"})
    table, flow, *lost = client.ask("report/list")["cards"]
    rows = client.ask("view", **table)["drawing"]["tables"]
    # The mean of 45 + n % 21 over 60 patients is 54.55.
    assert "54.6" in rows
    assert "clinic" not in rows
    assert client.ask("view", **flow)["drawing"]["figure"] == before
    assert all("rested on 'clinic'" in client.refused("view", **card) for card in lost)


def test_a_manuscript_forgets_the_groups_of_a_dropped_column(client, key):
    choices = {"group": "clinic", "control": "Oak", "factors": ["age"]}
    client.ask("manuscript/write", dataset=key, choices=choices)
    assert "Oak" in json.dumps(client.ask("report/list"))
    client.ask("data", key=key, edit="drop", form={"column": "clinic"})
    listed = json.dumps(client.ask("report/list"))
    assert "Oak" not in listed
    assert "Elm" not in listed
