"""Cards, their commands, and what an export may hold."""

import base64
import io
import json
import re
import shlex
from dataclasses import replace

import pandas as pd
import pytest
from PIL import Image
from pptx import Presentation

from centilia.analysis.errors import InputError
from centilia.analysis.examples.catalogue import find_example
from centilia.analysis.intake.identifying import without_columns
from centilia.analysis.intake.reader import table_from_frame
from centilia.components.drawing import Audience
from centilia.components.report.card import exported
from centilia.components.report.html import report_html
from centilia.components.view import find_view
from centilia.pages.findings import finding_of
from centilia.pages.state import work_of
from centilia.service.report import read_report
from centilia.service.web import service_of
from centilia.service.work import compute
from support.client import PAGES

QUICK = {"resamples": 99, "samples": 40, "replicates": 40}
MARKUP = '</script><img src=x onerror="alert(1)">'
FIRST_EXAMPLE = {
    "percentiles": "stanford_1980",
    "survival": "lung",
    "cox": "stanford_1974",
    "association": "stanford_1980",
    "grafts": "simulated_grafts",
    "growth": "simulated_clinic",
}


def workspace_of(web, client):
    client.ask("example", name="stanford_1973")
    (workspace,) = service_of(web).store.workspaces()
    return workspace


def add_every_panel(client, workspace, page, current=None):
    for panel in client.panels(page, current, **QUICK):
        view = find_view(panel["view"])
        try:
            compute(workspace, work_of(panel, view.analysis))
        except InputError:
            continue  # it waits for a choice, so it has no result to add
        client.ask("report/add", **panel)


def content(page):
    return json.loads(re.search(r'id="report-data">(.*?)</script>', page.decode(), re.S)[1])


@pytest.mark.parametrize("page", PAGES)
@pytest.mark.slow
def test_each_card_s_command_gives_the_card_s_numbers(
    page, web, client, command, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    add_every_panel(client, workspace_of(web, client), page)
    (tmp_path / "project.centilia").write_bytes(client.ask("project/save"))
    cards = command("report", "project.centilia")["cards"]
    assert cards
    for card in {card["command"]: card for card in cards}.values():
        again = command(*shlex.split(card["command"])[1:])
        assert again["tables"] == card["tables"], card["command"]
        assert re.search(r"\b(19|20)\d\d\b", card["methods"]), "a methods paragraph cites"


@pytest.mark.parametrize("page", FIRST_EXAMPLE)
def test_ids_are_in_no_export_unless_asked_for(page, web, client):
    example, workspace = find_example(FIRST_EXAMPLE[page]), workspace_of(web, client)
    frame, roles = example.load(), {**example.roles, **example.presets.get(page, {})}
    ids = frame.columns[0]
    frame[ids] = "SECRET" + frame[ids].astype(str)
    roles["where"] = [f"{ids}!={frame[ids].iloc[-1]}"]
    roles = {name: value for name, value in roles.items() if "example:" not in str(value)}
    key = workspace.add(table_from_frame(frame, "ward.csv"), roles=roles).key
    add_every_panel(client, workspace, page, key)
    findings = [finding_of(workspace, card) for card in read_report(workspace).cards]
    assert {finding.source.name for finding in findings} == {"ward.csv"}

    def export(**seen):
        cards = [exported(replace(each, again=None), Audience(**seen)) for each in findings]
        return json.dumps(content(report_html("", cards, Audience(**seen)).encode()))

    assert "SECRET" in export(patients=True, ids=True)
    assert not re.findall(".{0,80}SECRET", export(patients=True, ids=False))
    without = export(patients=False, ids=False)
    assert without.count("SECRET") == 0
    assert without.count('"patients": true') == 0


@pytest.fixture
def card(client):
    client.ask("report/add", **next(client.panels("percentiles")))
    return client.ask("report/list")["cards"][0]


def test_the_exported_slider_holds_the_page_s_curves_and_the_points_once(client, card):
    packed = content(client.ask("report/html", patients=True))
    frames = packed["cards"][0]["frames"]
    assert len(frames) >= 15
    h1, frame = frames[3]
    sent = {**card, "values": {**card["values"], "h1": h1}, "ids": False}
    live = client.ask("view", **sent)["drawing"]
    assert (frame["figure"], frame["tables"]) == (live["figure"], live["tables"])
    assert set(live["traces"]) <= set(packed["traces"])


def test_a_user_s_words_stay_text(client, card):
    client.ask("report/edit", id=card["id"], title=MARKUP, note=MARKUP)
    client.ask("report/edit", title=MARKUP)
    page = client.ask("report/html")
    assert b"<img src=x" not in page
    assert content(page)["cards"][0]["note"] == MARKUP

    picture = io.BytesIO()
    Image.new("RGB", (160, 90)).save(picture, "PNG")
    images = [base64.b64encode(picture.getvalue()).decode()]
    slides = Presentation(io.BytesIO(client.ask("report/slides", images=images))).slides
    assert slides[0].shapes.title.text == slides[1].shapes.title.text == MARKUP
    assert "centilia percentiles example:" in slides[1].notes_slide.notes_text_frame.text


def test_cards_move_and_go(client, card):
    client.ask("report/add", **next(client.panels("survival")))

    def order():
        return [each["view"] == card["view"] for each in client.ask("report/list")["cards"]]

    client.ask("report/edit", id=card["id"], move=1)
    assert order() == [False, True]
    client.ask("report/edit", id=card["id"], remove=True)
    assert order() == [False]
    assert "no longer" in client.refused("report/edit", id=card["id"], move=1)


def test_the_note_on_a_card_that_is_left_out_is_not_hidden_in_the_file(client):
    panel = next(each for each in client.panels("grafts") if find_view(each["view"]).individual)
    client.ask("report/add", **panel)
    client.ask("report/edit", id=client.ask("report/list")["cards"][0]["id"], note="Mrs SECRET")
    assert "SECRET" not in json.dumps(content(client.ask("report/html", patients=False)))


def test_slides_say_when_a_command_is_incomplete(client):
    panel = next(client.panels("survival"))
    ids = find_example("stanford_1980").load().columns[0]
    client.ask("report/add", **{**panel, "values": {**panel["values"], "where": [f"{ids}!=7"]}})
    slides = Presentation(io.BytesIO(client.ask("report/slides", images=[None]))).slides
    assert "its result can differ" in slides[1].notes_slide.notes_text_frame.text


def test_a_card_s_command_works_after_its_ids_are_dropped(
    web, client, command, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    example = find_example("stanford_1980")
    frame = example.load().rename(columns={"patient": "hospital_number"})
    frame.to_csv("ward.csv", index=False)
    table = table_from_frame(frame, "ward.csv")
    table, numbers = without_columns(table, ["hospital_number"], "hospital_number")
    key = workspace_of(web, client).add(table, roles={**example.roles, "id": numbers}).key
    client.ask("report/add", **next(client.panels("survival", key)))
    (tmp_path / "project.centilia").write_bytes(client.ask("project/save"))
    (card,) = command("report", "project.centilia")["cards"]
    assert command(*shlex.split(card["command"])[1:])["tables"] == card["tables"]


def upload(client, name, content):
    return client.http.post("/api/upload", data=content, headers={"X-File-Name": name}).json["key"]


def test_a_card_is_not_drawn_from_another_sheet(client, command, tmp_path):
    frame = find_example("stanford_1980").load()
    book, newer = tmp_path / "ward.xlsx", tmp_path / "march.xlsx"
    for file, names in ((book, ("North", "South")), (newer, ("March", "Rest"))):
        with pd.ExcelWriter(file) as writer:
            frame[:120].to_excel(writer, sheet_name=names[0], index=False)
            frame[120:].to_excel(writer, sheet_name=names[1], index=False)
    key = upload(client, book.name, book.read_bytes())
    client.ask("report/add", **next(client.panels("survival", key)))
    (project := tmp_path / "saved.centilia").write_bytes(client.ask("project/save"))
    (card,) = client.ask("report/list")["cards"]
    client.ask("data", key=key, edit="read", form={"sheet": "South"})
    assert "made on 'North'" in client.refused("view", **card)
    assert "made on 'North'" in client.refused("report/html")
    client.ask("data", key=key, edit="read", form={"sheet": "North"})
    assert "120 patients" in client.ask("view", **card)["drawing"]["scope"]
    assert "120 patients" in command("report", project, "--data", newer)["cards"][0]["scope"]


def test_a_card_says_that_its_file_was_given_again(client):
    frame = find_example("stanford_1980").load()
    for rows in (frame[:120], frame):
        key = upload(client, "ward.csv", rows.to_csv(index=False))
        client.ask("report/add", **next(client.panels("survival", key)))
    old, new = client.ask("report/list")["cards"]
    assert "'ward.csv (earlier)'" in old["outdated"]
    assert new["outdated"] is None


def test_a_card_s_command_keeps_an_example_s_missing_code(client, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    key = client.ask("example", name="lung")["key"]
    client.ask("data", key=key, edit="read", form={"missing_codes": "age=60"})
    client.ask("report/add", **next(client.panels("survival", key, group="age")))
    (tmp_path / "project.centilia").write_bytes(client.ask("project/save"))
    words = client.ask("report/about", id=client.ask("report/list")["cards"][0]["id"])["command"]
    # R: sum(lung$age != 60)
    assert "217 patients" in command(*shlex.split(words)[1:])["scope"]
    warnings = command(*shlex.split(words)[1:], "--missing-codes", "age=61")["warnings"]
    assert "'missing_codes' has no effect" in warnings[0]


@pytest.mark.parametrize("stored", [False, True])
def test_a_control_character_in_a_label_does_not_stop_the_slides(web, client, stored):
    """The reader takes it out, but a dataset that is stored already may hold one."""
    arms = pd.Categorical(["a\x0bb", "c"] * 5)
    table = table_from_frame(pd.DataFrame({"days": range(1, 11), "dead": 1, "arm": arms}), "a.csv")
    if stored:
        table.frame["arm"] = arms
    key = workspace_of(web, client).add(table, roles={"time": ["days"], "event": "dead"}).key
    panel = next(client.panels("survival", key))
    client.ask("report/add", **{**panel, "values": {**panel["values"], "group": "arm"}})
    slides = Presentation(io.BytesIO(client.ask("report/slides", images=[None]))).slides
    tables = [shape.table for slide in slides for shape in slide.shapes if shape.has_table]
    assert any("a b" in cell.text for each in tables for cell in each.iter_cells())


def test_every_export_says_that_a_card_s_file_was_given_again(client, command, tmp_path):
    frame = find_example("stanford_1980").load()
    for rows in (frame[:120], frame):
        key = upload(client, "ward.csv", rows.to_csv(index=False))
        client.ask("report/add", **next(client.panels("survival", key)))
    said = client.ask("report/list")["cards"][0]["outdated"]
    old, new = content(client.ask("report/html"))["cards"]
    assert old["drawing"]["warnings"] == [said, *new["drawing"]["warnings"]]
    slide = Presentation(io.BytesIO(client.ask("report/slides", images=[None] * 2))).slides[1]
    assert any("(earlier)" in shape.text for shape in slide.shapes if shape.has_text_frame)
    (project := tmp_path / "saved.centilia").write_bytes(client.ask("project/save"))
    assert command("report", project)["cards"][0]["warnings"][0] == said


def test_a_newer_export_does_not_put_a_card_on_another_sheet(client, refusal, tmp_path):
    frame, book = find_example("stanford_1980").load(), tmp_path / "ward.xlsx"
    with pd.ExcelWriter(book) as writer:
        frame[:120].to_excel(writer, sheet_name="North", index=False)
        frame[120:].to_excel(writer, sheet_name="South", index=False)
    key = upload(client, book.name, book.read_bytes())
    client.ask("report/add", **next(client.panels("survival", key)))
    client.ask("data", key=key, edit="read", form={"sheet": "South"})
    (project := tmp_path / "saved.centilia").write_bytes(client.ask("project/save"))
    assert "made on 'North'" in refusal("report", project, "--data", book, "--json")


def test_a_newer_export_keeps_the_scale_of_a_saved_bandwidth(client, command, tmp_path):
    frame = find_example("stanford_1980").load()[["days", "dead", "age"]]
    key = upload(client, "ward.csv", frame.to_csv(index=False))
    chosen = {"method": ["smooth"], "h1": 6, "covariate_scale": "auto"}
    client.ask("report/add", **next(client.panels("percentiles", key, **chosen)))
    (project := tmp_path / "saved.centilia").write_bytes(client.ask("project/save"))
    frame.assign(age=1.08 ** frame["age"]).to_csv(newer := tmp_path / "march.csv", index=False)
    (card,) = command("report", project, "--data", newer)["cards"]
    words = ("percentiles", newer, "--time", "days", "--event", "dead", "--covariate", "age")
    assert (card["settings"]["h1"], card["settings"]["covariate_scale"]) == (6, "linear")
    assert "skewed" in " ".join(command(*words, "--covariate-scale", "auto")["notes"])


def test_a_newer_export_loses_the_dropped_columns_again(client, command, tmp_path):
    frame = find_example("stanford_1980").load().rename(columns={"patient": "hospital_number"})
    key = upload(client, "ward.csv", frame[:120].to_csv(index=False))
    client.ask("data", key=key, edit="derive", form={"column": "age", "cuts": "40"})
    client.ask("data", key=key, edit="drop", form={"column": ["age", "hospital_number"]})
    client.ask("report/add", **next(client.panels("survival", key, group="age group")))
    (project := tmp_path / "saved.centilia").write_bytes(client.ask("project/save"))
    frame.to_csv(newer := tmp_path / "march.csv", index=False)
    (card,) = command("report", project, "--data", newer)["cards"]
    under = int((frame["age"] < 40).sum())
    assert [row["n"] for row in card["tables"]["summary"]] == [under, 184 - under]


def test_a_card_s_command_has_no_idle_item_and_no_pasted_file(client):
    key = upload(client, "Pasted at 12.30.45", find_example("lung").load().to_csv(index=False))
    model = {"covariates": ["age"], "spline": ["age"], "per": ["age=10"]}
    client.ask("report/add", **next(client.panels("cox", key, **model)))
    words = client.ask("report/about", id=client.ask("report/list")["cards"][0]["id"])["command"]
    assert shlex.split(words)[2] == "project.centilia::Pasted at 12.30.45"
    assert "--spline age" in words
    assert "--per" not in words


def test_a_file_that_is_given_again_keeps_its_pages_settings(client):
    frame = find_example("stanford_1980").load()
    first = upload(client, "ward.csv", frame[:100].to_csv(index=False))
    saved = {first: {"changed": {"group": "age", "level": 0.9}}}

    def level(rows):
        key = upload(client, "ward.csv", rows.to_csv(index=False))
        return client.ask("page", page="survival", current=key, saved=saved)["changed"].get("level")

    assert [level(frame[:120]), level(frame)] == [0.9, 0.9]
    assert level(frame[["days", "dead"]].set_axis(["time", "status"], axis=1)) is None


def test_a_card_s_command_keeps_the_groups_of_a_column_named_by_a_sign(client):
    key = upload(client, "ward.csv", "days,dead,#\n1,1,1\n2,0,2\n3,1,3\n4,1,3\n")
    study = {"columns": [{"name": "#", "levels": [{"name": "few", "values": ["1", "2"]}]}]}
    values = {"time": ["days"], "event": "dead", "group": "#", "study": study}
    client.ask("report/add", view="survival-curves", dataset=key, values=values)
    (card,) = client.ask("report/list")["cards"]
    assert "few" in client.ask("report/about", id=card["id"])["command"]


def test_a_card_s_bandwidth_does_not_pass_to_another_scale(client):
    frame = find_example("stanford_1980").load()[["days", "dead", "age"]]
    frame["age"] = (1.12 ** frame["age"]).mask(frame.index % 30 == 0, -99)
    key = upload(client, "ward.csv", frame.to_csv(index=False))
    chosen = {"covariate": "age", "covariate_scale": "auto", "method": ["smooth"], "h1": 80}
    client.ask("report/add", **next(client.panels("percentiles", key, **chosen)))
    (card,) = client.ask("report/list")["cards"]

    def h1(**moved):
        sent = {**card, "values": card["values"] | moved}
        return client.ask("view", **sent)["drawing"]["slider"]["value"]

    assert h1() == 80
    client.ask("data", key=key, edit="read", form={"missing_codes": "age=-99"})
    # In powers of 10, of which the ages now span 2.6.
    assert 0.05 < h1() < 1
    assert h1(h1=0.7) == 0.7


def test_a_running_number_does_not_pass_to_another_patient(client, command, refusal, tmp_path):
    frame = find_example("stanford_1980").load().rename(columns={"patient": "hospital_number"})
    key = upload(client, "ward.csv", frame[1:120].to_csv(index=False))
    client.ask("data", key=key, edit="drop", form={"column": "hospital_number"})
    client.ask("report/add", **next(client.panels("survival", key, where=["patient number!=7"])))
    (project := tmp_path / "saved.centilia").write_bytes(client.ask("project/save"))
    frame[1:].to_csv(newer := tmp_path / "march.csv", index=False)
    assert "182 patients" in command("report", project, "--data", newer)["cards"][0]["scope"]
    frame.to_csv(newer, index=False)
    assert "running numbers" in refusal("report", project, "--data", newer, "--json")

    saved = {key: {"changed": {"child": "7", "level": 0.9}}}
    key = upload(client, "ward.csv", newer.read_text())
    opened = client.ask("page", page="survival", current=key, saved=saved)
    assert opened["changed"] == {"level": 0.9}


def test_a_file_keeps_its_pages_settings_when_most_columns_were_dropped(client):
    names = ["name", "street", "town", "phone"]
    frame = find_example("stanford_1980").load()[["days", "dead"]]
    frame = frame.assign(**dict.fromkeys(names, "a"))
    key = upload(client, "ward.csv", frame[:120].to_csv(index=False))
    client.ask("data", key=key, edit="drop", form={"column": names})
    saved = {key: {"changed": {"level": 0.9}}}
    key = upload(client, "ward.csv", frame.to_csv(index=False))
    assert client.ask("page", page="survival", current=key, saved=saved)["changed"]["level"] == 0.9


def test_a_project_does_not_bring_an_earlier_version_back_as_the_present_one(client):
    frame = find_example("stanford_1980").load()
    key = upload(client, "ward.csv", frame[:120].to_csv(index=False))
    client.ask("report/add", **next(client.panels("survival", key)))
    project = client.ask("project/save")
    upload(client, "ward.csv", frame.to_csv(index=False))
    assert client.ask("project/open", project)["current"] == key
    (card,) = client.ask("report/list")["cards"]
    assert "(earlier)" in card["outdated"]


def test_a_filter_on_a_running_number_lapses_when_a_patient_is_added_above(client):
    frame = find_example("stanford_1980").load().rename(columns={"patient": "hospital_number"})
    key = upload(client, "ward.csv", frame[1:].to_csv(index=False))
    client.ask("data", key=key, edit="drop", form={"column": "hospital_number"})
    form = {"column": "patient number", "sign": "!=", "value": "7"}
    client.ask("data", key=key, edit="filter", form=form)
    assert client.ask("page", page="survival", current=key, saved={})["values"]["where"]
    headers = {"X-File-Name": "ward.csv"}
    reply = client.http.post("/api/upload", data=frame.to_csv(index=False), headers=headers).json
    assert "running numbers can differ" in reply["said"]
    opened = client.ask("page", page="survival", current=reply["key"], saved={})
    assert not opened["values"].get("where")


def test_every_older_dataset_of_a_name_is_marked_as_earlier(client):
    frame = find_example("stanford_1980").load()
    key = upload(client, "ward.csv", frame[:120].to_csv(index=False))
    client.ask("report/add", **next(client.panels("survival", key)))
    project = client.ask("project/save")
    client.ask("data", key=key, edit="filter", form={"column": "age", "sign": ">", "value": "20"})
    client.ask("project/open", project)
    upload(client, "ward.csv", frame.to_csv(index=False))
    assert all(card["outdated"] for card in client.ask("report/list")["cards"])
