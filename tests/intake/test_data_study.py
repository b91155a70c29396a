"""Describing the study, through the Data page's routes."""

import io
import json
import random
import zipfile

import numpy as np
import pandas as pd
import pytest

from centilia.analysis import cox_model
from centilia.analysis.errors import InputError
from centilia.pages.app import create_app
from centilia.pages.routes import FAULT
from centilia.service.config import Config
from centilia.service.web import service_of
from support.client import Client
from support.sheet import Sheet, nodes_in, words_in


def simulated_trial(seed=1, patients=60):
    draw = np.random.default_rng(seed)
    death, recurrence, end = draw.integers(30, 3000, (3, patients))
    seen = np.minimum(death, end)
    return pd.DataFrame(
        {
            "patient": [f"P{n:03}" for n in range(patients)],
            "arm": draw.integers(1, 4, patients),
            "age": draw.integers(30, 80, patients),
            "recurrence_days": np.minimum(recurrence, seen),
            "recurred": (recurrence <= seen).astype(int),
            "death_days": seen,
            "died": (death <= end).astype(int),
            "smoker": draw.integers(0, 2, patients),
        }
    )


TRIAL = simulated_trial()
DEATHS = f"Overall survival: 60 patients can be used, with {TRIAL.died.sum()} events."
RECURRENCES = f"Recurrence: 60 patients can be used, with {TRIAL.recurred.sum()} events."


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    server = create_app(Config(data_dir=tmp_path_factory.mktemp("data"))).server
    yield server
    service_of(server).close()


@pytest.fixture
def give(server):
    client = Client(server)
    return lambda frame, name="study.csv": Sheet(client, frame.to_csv(index=False), name)


def test_each_endpoint_has_its_own_events(give):
    sheet = give(TRIAL)
    assert DEATHS in sheet.verdict
    assert RECURRENCES in sheet.edit("endpoint", endpoint="Recurrence").verdict


@pytest.mark.parametrize("form", [{"time": "recurrence_days"}, {"event": "recurred"}])
def test_choosing_another_endpoints_column_does_not_mix_the_two(give, form):
    sheet = give(TRIAL)
    before = sheet.endpoints()
    assert RECURRENCES in sheet.edit("roles", **form).verdict
    assert sheet.endpoints() == before


def test_a_guessed_name_does_not_stand_over_another_event(give):
    sheet = give(TRIAL)
    assert "Overall survival" not in sheet.edit("roles", event="smoker").verdict
    assert DEATHS in sheet.edit("roles", event="died").verdict


def test_a_name_that_came_from_the_time_goes_with_it(give):
    times = {"os_days": TRIAL.death_days, "other": TRIAL.recurrence_days}
    sheet = give(pd.DataFrame({**times, "event": TRIAL.died}))
    assert DEATHS in sheet.verdict
    assert "Overall survival" not in sheet.edit("roles", time="other").verdict


def test_a_new_endpoint_leaves_the_others_as_they_were(give):
    sheet = give(TRIAL)
    before = sheet.endpoints()
    sheet.edit("add-endpoint", name="Smoking").edit("roles", event="smoker")
    sheet.edit("roles", time="death_days")
    assert f"Smoking: 60 patients can be used, with {TRIAL.smoker.sum()} events." in sheet.verdict
    assert {name: sheet.endpoints()[name] for name in before} == before
    assert "already an endpoint" in sheet.refused("name-endpoint", endpoint_name="recurrence")
    assert DEATHS in sheet.edit("remove-endpoint", name="Smoking").verdict


def test_an_event_with_no_name_is_asked_about(give):
    sheet = give(TRIAL[["death_days", "died"]].set_axis(["time", "event"], axis=1))
    assert "What kind of event" in sheet.verdict
    assert DEATHS in sheet.edit("name-endpoint", endpoint_name="Overall survival").verdict
    assert "What kind of event" not in sheet.verdict


def test_several_values_can_mean_the_event_and_an_answer_can_be_undone(give):
    sheet = give(pd.DataFrame({"days": TRIAL.death_days, "status": TRIAL.arm}))
    question = sheet.verdict
    assert "Nothing is chosen" in sheet.refused("answer", setting="event_value", label=[])
    sheet.edit("answer", setting="event_value", label=["2", "3"])
    assert f"with {(TRIAL.arm > 1).sum()} events" in sheet.verdict
    assert sheet.edit("undo", roles=sheet.reply["before"]).verdict == question


def test_an_answer_on_one_column_does_not_settle_another(give):
    frame = {"days": TRIAL.death_days, "cens": TRIAL.died, "event free": TRIAL.smoker}
    sheet = give(pd.DataFrame(frame)).edit("roles", event="cens")
    assert "60 patients" in sheet.edit("answer", setting="event_value", label="1").verdict
    assert "Which value of 'event free'" in sheet.edit("roles", event="event free").verdict


def test_groups_are_named_merged_and_ordered(give):
    sheet = give(TRIAL).edit("describe", column="arm", factor=True, label="Treatment")
    for value, name in {"1": "Drug", "2": "Placebo", "3": "Drug"}.items():
        sheet.edit("name-group", column="arm", value=value, name=name)
    sheet.edit("move-group", column="arm", group="Placebo", to=0)
    assert sheet.description()["columns"][0]["levels"] == [
        {"name": "Placebo", "values": ["2"]},
        {"name": "Drug", "values": ["1", "3"]},
    ]
    sheet.edit("filter", column="arm", sign="=", group="Drug")
    assert f"{(TRIAL.arm != 2).sum()} patients can be used" in sheet.verdict


def test_a_chosen_reference_holds_in_the_model_however_small(give, tmp_path):
    arms = ["a, rare" if row == TRIAL.died.idxmin() else "bc"[row % 2] for row in range(60)]
    sheet = give(TRIAL.assign(arm=arms).drop(columns=["recurred", "recurrence_days"]))

    def terms():
        (tmp_path / "study.json").write_text(json.dumps(sheet.description()))
        model = cox_model(TRIAL.assign(arm=arms), study=tmp_path / "study.json", covariates=["arm"])
        return set(model.tables["coefficients"]["term"])

    assert "arm=a, rare" in terms()
    sheet.edit("move-group", column="arm", group="a, rare", to=0)
    sheet.edit("name-group", column="arm", value="a, rare", name="Rare")
    assert terms() == {"arm=b", "arm=c"}
    before = sheet.description()
    assert sheet.edit("read", missing_codes="999").description() == before
    assert sheet.edit("drop", column="smoker").description() == before
    assert sheet.edit("load-study", content=json.dumps(before)).description() == before


def test_a_formula_gives_a_column_at_the_front_of_the_grid(give):
    sheet = give(TRIAL).edit("derive", make="arithmetic", name="mix", formula="age/4 + 2*arm")
    at = [each["name"] for each in sheet.reply["grid"]["columns"]].index("mix")
    rows = sheet.client.ask("data-rows", key=sheet.key)["rows"]
    assert at == 4
    assert [float(row["cells"][at]) for row in rows] == list(TRIAL.age / 4 + 2 * TRIAL.arm)
    assert "no column 'aeg'" in sheet.refused(
        "derive", make="arithmetic", name="x", formula="aeg/2"
    )


def test_a_description_serves_another_export_but_not_another_study(give):
    sheet = give(TRIAL).edit("name-endpoint", endpoint_name="Any death")
    sheet.edit("describe", column="age", label="Age at entry", unit="years")
    content = json.dumps(sheet.edit("roles", show_unit="years").description())

    later = simulated_trial(seed=2, patients=80)
    sheet = give(later, "later.csv").edit("load-study", content=content)
    assert f"Any death: 80 patients can be used, with {later.died.sum()} events." in sheet.verdict
    assert sheet.description() == json.loads(content)

    other = give(pd.DataFrame({"months": [3, 5, 9], "dead": [1, 0, 1]}), "other.csv")
    before = other.description()
    assert "describes another study" in other.refused("load-study", content=content)
    assert "is not JSON" in other.refused("load-study", content="months,dead")
    assert other.description() == before


def test_a_description_of_columns_alone_keeps_the_endpoints(give):
    sheet = give(TRIAL)
    before = sheet.endpoints()
    sheet.edit("load-study", content='{"columns": [{"name": "age", "unit": "years"}]}')
    assert sheet.endpoints() == before


def test_look_alike_ids_are_pointed_out_once(give):
    sheet = give(TRIAL.replace({"patient": {"P001": "p 000"}}))
    cautions = words_in(sheet.reply, "data-cautions")
    assert cautions.count("counts as someone else") == 1
    assert "'P000'" in cautions
    assert "'p 000'" in cautions


def test_a_layout_is_stated_and_can_be_taken_back(give):
    frame = pd.DataFrame({"Days": range(3, 9), "Control": [1, 0, 1] + [None] * 3})
    sheet = give(frame.assign(Treated=[None] * 3 + [1, 1, 0]))
    assert "6 patients can be used, with 4 events" in sheet.verdict
    assert "Change the layout" in sheet.verdict
    names = [each["name"] for each in sheet.edit("read", layout="saved").reply["grid"]["columns"]]
    assert sorted(names) == ["Control", "Days", "Treated"]
    assert "6 patients can be used, with 4 events" in sheet.edit("read", layout=None).verdict


def test_an_archive_of_several_tables_can_switch_between_them(server):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("all.csv", TRIAL.to_csv(index=False))
        archive.writestr("early.csv", TRIAL.head(20).to_csv(index=False))
    sheet = Sheet(Client(server), content.getvalue(), "study.zip", member="all.csv")
    assert DEATHS in sheet.verdict
    assert "20 patients" in sheet.edit("read", member="early.csv").verdict
    assert "20 patients" in sheet.edit("read", reset=True).verdict


def edits_on(reply, draw):
    """What each button would send, and each control of a form that acts at once."""
    for node in nodes_in(list(reply["slots"].values())):
        props = node["props"] if isinstance(node, dict) else {}
        if "data-act" in props:
            yield json.loads(props["data-act"])
        if "data-edit" in props:
            fields = dict(fields_of(props["children"], draw))
            for each in [{k: v} for k, v in fields.items()] if "data-live" in props else [fields]:
                yield {"edit": props["data-edit"], "form": json.loads(props["data-fixed"]) | each}


def fields_of(children, draw):
    parts = [node for node in nodes_in(children) if isinstance(node, dict)]
    for props in (part["props"] for part in parts if isinstance(part["props"].get("id"), dict)):
        options = [each["value"] for each in props.get("data", ())] or ["1", "Other", "age / 2"]
        value = draw.choice([*options, None] if props.get("clearable") else options)
        name = props["id"].get("setting") or props["id"]["toggle"]
        yield name.split(":")[-1], not props["checked"] if "checked" in props else value


@pytest.mark.parametrize("seed", range(3))
def test_no_run_of_edits_breaks_the_page_or_misnames_an_endpoint(give, seed):
    draw, sheet = random.Random(seed), give(TRIAL)
    for _ in range(40):
        edit = draw.choice(list(edits_on(sheet.reply, draw)))
        drafts = {"described": draw.choice(list(TRIAL))}
        reply = sheet.client.post("data", key=sheet.key, drafts=drafts, **edit)
        assert reply.get("mistake", {}).get("problem") != FAULT.problem, edit
        sheet.reply = reply if "slots" in reply else sheet.client.ask("data", key=sheet.key)
        assert sheet.client.ask("data-rows", key=sheet.key)["rows"]
        for name, event in {"Overall survival": "died", "Recurrence": "recurred"}.items():
            assert sheet.endpoints().get(name, {}).get("event") in (event, None), edit


def test_a_filter_keeps_its_patients_when_groups_are_renamed_or_merged(give):
    sheet = give(TRIAL).edit("name-group", column="arm", value="1", name="Placebo")
    sheet.edit("filter", column="arm", sign="=", group="Placebo")
    for value, name in (
        ("1", "Control"),
        ("2", "Control"),
        ("2", "Low"),
        ("1", "None"),
        ("3", "1"),
    ):
        sheet.edit("name-group", column="arm", value=value, name=name)
        assert f": {(TRIAL.arm == 1).sum()} patients can be used" in sheet.verdict


def test_a_plain_status_is_reversed_by_one_click(give):
    sheet = give(TRIAL[["age"]].assign(time=TRIAL.death_days, status=TRIAL.smoker))
    assert "The event is 'status' = 1, and 0 means censored." in sheet.verdict
    nodes = nodes_in(sheet.reply["slots"]["data-verdict"])
    buttons = (node["props"] for node in nodes if isinstance(node, dict))
    (link,) = [each for each in buttons if each.get("children") == "No, 0 is the event"]
    act = json.loads(link["data-act"])
    assert (
        f"with {(TRIAL.smoker == 0).sum()} events" in sheet.edit(act["edit"], **act["form"]).verdict
    )
    assert "The event is 'status' = 0, and 1 means censored." in sheet.verdict


def test_reversing_the_codes_and_back_keeps_the_name_that_the_time_gave(give):
    sheet = give(TRIAL[["age"]].assign(rfstime=TRIAL.death_days, status=TRIAL.died))
    for value in "01":
        assert "Recurrence-free survival:" in sheet.edit("roles", event_value=value).verdict


def test_a_study_file_does_not_read_a_recoded_event_backwards(give, tmp_path):
    saved = json.dumps(give(TRIAL).edit("roles", event_value="1").description())
    (file := tmp_path / "study.json").write_text(saved)
    assert DEATHS in give(TRIAL, "same.csv").edit("load-study", content=saved).verdict
    assert "Overall survival" in cox_model(TRIAL, study=file, covariates=["age"]).labels["scope"]

    recoded = TRIAL.assign(died=TRIAL.died + 1)
    with pytest.raises(InputError, match="'died' holds '2'"):
        cox_model(recoded, study=file, covariates=["age"])
    sheet = give(recoded, "recoded.csv").edit("load-study", content=saved)
    assert "Which value of 'died' means the event?" in sheet.verdict
    assert DEATHS in sheet.edit("answer", setting="event_value", label="2").verdict


def test_the_unit_of_the_time_column_is_that_of_its_endpoint(give):
    sheet = give(TRIAL).edit("describe", column="death_days", unit="wks")
    assert sheet.endpoints()["Overall survival"]["time_unit"] == "weeks"


def test_merged_codes_are_no_measurement(give):
    sheet = give(TRIAL).edit("roles", covariate="arm")
    assert "no measurement" in sheet.edit("name-group", column="arm", value="2", name="1").verdict


def test_a_guessed_name_follows_the_first_choice_of_values(give):
    causes = np.where(TRIAL.smoker, "Died of disease", "Died of other causes")
    sheet = give(TRIAL.assign(vital=np.where(TRIAL.died, causes, "Living")))
    sheet.edit("roles", event="died").edit("roles", event="vital")
    events = (TRIAL.died & TRIAL.smoker).sum()
    assert (
        f"Disease-specific survival: 60 patients can be used, with {events} events."
        in sheet.edit("roles", event_value="Died of disease").verdict
    )
