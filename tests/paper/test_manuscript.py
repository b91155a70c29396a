import io

import numpy as np
import pandas as pd
import pytest
from pptx import Presentation

from centilia.analysis import read_data
from centilia.cli.main import main
from centilia.components.report.methods import references
from centilia.components.report.slide_plan import slide_plan
from centilia.pages.app import create_app
from centilia.service.config import Config
from centilia.service.web import service_of
from support.client import Client
from support.word import Word

ROLES = ["--time", "days", "--event", "dead"]


@pytest.fixture
def written(tmp_path, monkeypatch):
    """Runs `centilia manuscript` on a frame, on a machine without a browser."""
    monkeypatch.setattr("centilia.cli.report.find_browser", lambda named: None)

    def write(frame, *words):
        frame.to_csv(tmp_path / "data.csv", index=False)
        assert main(["manuscript", str(tmp_path / "data.csv"), *words, "--out", str(tmp_path)]) == 0
        return Word(tmp_path / "manuscript.docx")

    return write


@pytest.fixture
def client(tmp_path):
    server = create_app(Config(data_dir=tmp_path / "data")).server
    yield Client(server)
    service_of(server).close()


def drafted(client, **choices):
    key = client.ask("example", name="lung")["key"]
    chosen = client.ask("manuscript/form", current=key)["chosen"] | choices
    gaps = client.ask("manuscript/write", dataset=key, choices=chosen)["gaps"]
    return client.ask("report/list")["cards"], gaps


def test_awkward_labels_and_a_level_without_events(written, capsys):
    lung = read_data("example:lung")
    site = np.where(lung["age"] > 60, "<b>東京</b> & Ω", "a very long name " * 8 + "end")
    lung["施設"] = np.where((lung["dead"] == 0) & (lung["age"] < 55), "no events", site)
    word = written(lung, *ROLES, "--group", "sex", "--control", "male", "--factors", "施設")
    assert "has no figures" in capsys.readouterr().err
    baseline = word.table("Baseline")
    assert baseline[0][1:3] == ["male (n = 138)", "female (n = 90)"]
    assert "<b>東京</b> & Ω" in [row[0] for row in baseline]
    (row,) = (row for row in word.table("Crude and adjusted") if row[0] == "no events")
    assert row[2:] == ["0", "–", "", "–", ""]
    comments = " ".join(each.text for each in word.document.comments)
    assert "no finite hazard ratio" in comments
    assert "no hazard ratio for 施設 no events" in comments


def test_forty_factors_give_whole_tables_and_no_unreadable_figure(written):
    rng = np.random.default_rng(1)
    data = pd.DataFrame(rng.integers(0, 2, (600, 42))).add_prefix("x")
    data = data.rename(columns={"x40": "arm", "x41": "dead"}).assign(days=rng.exponential(9, 600))
    word = written(data, *ROLES, "--group", "arm", "--factors", ",".join(data.columns[:40]))
    assert len(word.table("Baseline")) == 1 + 40 * 3
    assert len(word.table("Crude and adjusted")) == 1 + 41 * 3
    assert len(word.table("in subgroups")) == 2 + 40 * 3
    assert "would not fit a page" in " ".join(word.texts("List Bullet"))


def test_the_references_are_the_works_that_the_methods_cite():
    cited = references("As by Kaplan and Meier (1958), a model (Cox 1972), and Fieller's (1954).")
    assert [each.partition(" (")[0] for each in cited] == ["Cox", "Fieller", "Kaplan and Meier"]


def test_a_new_draft_keeps_the_choices_titles_and_notes_and_loses_no_note(client):
    cards, _ = drafted(client, group="sex", factors=["ecog", "age"])
    curves, along = cards[2], cards[4]
    assert along["title"].endswith("along age")
    client.ask("report/edit", id=curves["id"], title="Mine", note="First")
    client.ask("report/edit", id=along["id"], note="Second")
    assert client.ask("manuscript/form", current=curves["dataset"])["chosen"]["factors"] == [
        *("ecog", "age")
    ]
    cards, gaps = drafted(client, factors=["ecog"])
    assert [(card["title"], card["note"]) for card in cards if card["note"]] == [
        ("Mine", "First"),
        (along["title"], "Second"),
    ]
    assert len(cards) == 6
    assert "has your note" in gaps[0]


def test_a_draft_that_fails_changes_nothing(client):
    cards, _ = drafted(client, group="sex", factors=["ecog"])
    choices = {"group": "institution", "factors": ["ecog"]}
    problem = client.refused("manuscript/write", dataset=cards[0]["dataset"], choices=choices)
    assert "2 to 6 groups" in problem
    assert client.ask("report/list")["cards"] == cards


def test_slides_are_one_a_card_and_titled_by_the_finding(client):
    cards, _ = drafted(client, group="sex", factors=["ecog"])

    def titles(**choices):
        file = client.ask("report/slides", images=[None] * len(cards), **choices)
        return [slide.shapes.title.text for slide in Presentation(io.BytesIO(file)).slides][1:]

    assert len(titles()) == len(cards)
    assert titles()[0].startswith("All 228 patients were analysed: 90 in the female group")
    further = titles(tables=True)
    assert len(set(further)) == len(further) > len(cards)


def test_the_usual_factors_are_known_at_the_start_and_fit_one_model(written):
    lung = read_data("example:lung")[["days", "dead", "sex", "age", "meal_calories", "ecog"]]
    lung["woman"] = lung["sex"] == "female"
    lung["status_at_discharge"] = np.where(
        (lung["days"] < 100) & (lung["dead"] == 1), "dead", "alive"
    )
    lung["albumin"] = (lung["age"] * 7 % 23).where(lung.index % 3 > 0)
    rows = written(lung, *ROLES, "--group", "sex").table("Baseline")
    assert [row[0].split(",")[0] for row in rows if "," in row[0]] == [
        "Age",
        "Meal_calories",
        "Ecog",
    ]


def test_a_patient_without_a_group_is_in_no_figure(written):
    lung = read_data("example:lung")
    lung.loc[lung.index[:8], "sex"] = None
    captions = written(lung, *ROLES, "--group", "sex", "--factors", "age").texts("Caption")
    assert ["220 patients" in each for each in captions if each.startswith("Figure")] == [True] * 4


def test_one_card_s_filter_is_not_said_of_the_whole_paper(client):
    cards, _ = drafted(client, group="sex", factors=["ecog"])
    older = {**cards[2], "values": {**cards[2]["values"], "where": ["age>=70"]}}
    client.ask("report/add", **{name: older[name] for name in ("view", "dataset", "values")})
    word = Word(client.ask("report/word", images=[None] * (len(cards) + 1)))
    assert "Only patients" not in word.texts()[0]
    assert "only age ≥ 70" in word.texts("Caption")[-1]


def test_a_slide_is_not_titled_by_a_mere_count():
    sentence = "Of 184 patients, 113 died. Median survival was 631 days (95% CI 323 to 1,202)."
    card = {"drawing": {"sentence": sentence, "warnings": []}, "title": "", "note": ""}
    assert slide_plan(card | {"renamed": False}).title.startswith("Median survival was 631 days")


def test_the_text_gives_the_groups_adjusted_ratio_beside_the_crude_one(written):
    """R's coxph on lung, without the patient who has no ECOG score."""
    lung = read_data("example:lung").assign(ecog=lambda frame: frame["ecog"].clip(upper=2))
    word = written(lung, *ROLES, "--group", "sex", "--control", "male", "--factors", "ecog")
    said = (
        "female against male, the crude ratio is 0.59 and the adjusted one 0.58 (95% CI 0.42–0.80)."
    )
    assert said in " ".join(word.texts())


@pytest.mark.parametrize(
    ("values", "legend"),
    [
        ({"group": "institution"}, "Kaplan–Meier estimates."),
        ({"show": "hazard", "marks": False, "limits": False}, "Nelson–Aalen estimates."),
        ({"adjust": ["age"]}, "over all patients. Shading gives pointwise 95% confidence limits."),
    ],
)
def test_a_legend_speaks_only_of_what_is_drawn(client, values, legend):
    cards, _ = drafted(client, group="sex", factors=["ecog"])
    values = {**cards[2]["values"], "split": "values", "reference_level": [], **values}
    client.ask("report/add", view=cards[2]["view"], dataset=cards[2]["dataset"], values=values)
    word = Word(client.ask("report/word", images=[None] * (len(cards) + 1)))
    assert word.texts("Caption")[-1].endswith(legend)


def test_a_slide_keeps_what_qualifies_its_title_and_then_the_evidence():
    said = ["It is with age.", "It is also with creat.", "Rows " * 30 + "go.", "The CI is 1–2."]
    card = {"drawing": {"sentence": " ".join(said), "warnings": []}, "title": "", "note": ""}
    ((words, _),) = slide_plan(card | {"renamed": False}).lines
    assert words == f"{said[1]} {said[3]}"


def test_a_title_does_not_pass_to_a_card_about_other_groups(client):
    cards, _ = drafted(client, group="ecog", control="0", factors=["sex"])
    for card in (cards[1], cards[-2]):
        client.ask("report/edit", id=card["id"], title="Mine")
    assert [card["title"] for card in drafted(client, control="1")[0]].count("Mine") == 1
    cards, _ = drafted(client, group="sex", control="male", factors=["ecog"])
    assert "Mine" not in [card["title"] for card in cards]


def test_an_unnamed_event_with_a_competing_cause_is_not_called_survival(written):
    lung = read_data("example:lung")
    lung["dead"] *= 1 + lung.index % 2
    causes = ["--event-value", "1", "--competing", "2"]
    word = written(lung, *ROLES, *causes, "--group", "sex", "--factors", "age")
    assert word.texts()[0].startswith("The endpoint was the time to an event, with the event")
    assert "survival" not in " ".join(word.texts("Caption")).lower()
