import io
import json
import random
import zipfile
from pathlib import Path

import pytest

from centilia.analysis.examples.catalogue import find_example
from centilia.pages.app import create_app
from centilia.service.config import Config
from centilia.service.web import service_of
from support.client import Client

# Saved by the first release. It must never be changed: add a new file for a new format.
SAMPLE = Path(__file__).parent / "projects" / "version-1.centilia"


def rewritten(change):
    with zipfile.ZipFile(SAMPLE) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(files["project.json"])
    change(manifest, files)
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in {**files, "project.json": json.dumps(manifest)}.items():
            archive.writestr(name, content)
    return file.getvalue()


def datasets(web):
    return [each for space in service_of(web).store.workspaces() for each in space.datasets()]


def test_the_sample_opens_whole(web, client):
    opened = client.ask("project/open", SAMPLE.read_bytes())
    own = {dataset.name: dataset for dataset in datasets(web)}
    assert (own["ward.csv"].rows, own["ward.csv"].roles["time"]) == (184, ["days"])
    assert opened["current"] == own["ward.csv"].key
    assert opened["settings"]["percentiles"][opened["current"]]["changed"]["h1"] == 6
    report = client.ask("report/list")
    assert (report["title"], report["cards"][0]["note"]) == ("Monthly meeting", "Ask about age.")
    for card in report["cards"]:
        assert client.ask("view", **card)["drawing"]["figure"]["data"]
    (overruled,) = [each for each in own.values() if each.example == "simulated_grafts"]
    assert "Seen in clinic" in json.dumps(overruled.roles)


def test_the_sample_gives_the_numbers_that_it_was_saved_with(command):
    curves, survival, *_ = command("report", SAMPLE)["cards"]
    (row,) = [
        r for r in curves["tables"]["curves"] if (r["percentile"], r["covariate"]) == (10, 30)
    ]
    assert row["time"] == pytest.approx(22.19063, rel=1e-5)
    # R: survfit(Surv(time, status) ~ 1, stanford2)
    assert survival["tables"]["summary"][0]["median"] == 631


def test_saving_and_opening_again_adds_nothing(web, client):
    opened = client.ask("project/open", SAMPLE.read_bytes())
    before = (datasets(web), client.ask("report/list"))
    saved = client.ask("project/save", **opened)
    with zipfile.ZipFile(io.BytesIO(saved)) as archive:
        assert {Path(name).suffix for name in archive.namelist()} == {".json", ".parquet"}
        assert opened["current"] not in archive.read("project.json").decode()
    assert client.ask("project/open", saved) == opened
    assert (datasets(web), client.ask("report/list")) == before


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda manifest, files: manifest.update(version=2), "newer"),
        (lambda manifest, files: manifest.update(format="other"), "not a Centilia project"),
        (lambda manifest, files: manifest.pop("report"), "damaged"),
        (lambda manifest, files: files.pop(max(files, key=len)), "damaged"),
        (lambda manifest, files: manifest["report"]["cards"][0].update(view="new"), "no chart"),
    ],
)
def test_a_newer_or_damaged_project_changes_nothing(web, client, change, said):
    assert said in client.refused("project/open", rewritten(change))
    assert (datasets(web), client.ask("report/list")["cards"]) == ([], [])


def test_a_file_cut_short_is_refused(web, client):
    whole = SAMPLE.read_bytes()
    for length in (0, *random.Random(1).sample(range(len(whole)), 8)):
        assert "damaged" in client.refused("project/open", whole[:length])
    assert datasets(web) == []


@pytest.mark.parametrize(
    ("limit", "said"), [({"datasets_per_user": 1}, "dataset"), ({"unpacked_mb": 0.01}, "limit")]
)
def test_a_project_past_a_limit_leaves_nothing_behind(tmp_path, limit, said):
    web = create_app(Config(data_dir=tmp_path, **limit)).server
    assert said in Client(web).refused("project/open", SAMPLE.read_bytes())
    assert datasets(web) == []
    service_of(web).close()


def test_the_report_is_rebuilt_on_a_newer_export(command, refusal, tmp_path):
    newer = tmp_path / "march.csv"
    find_example("stanford_1980").load().head(100).to_csv(newer, index=False, sep=";")
    survival = command("report", SAMPLE, "--data", f"ward.csv={newer}")["cards"][1]
    assert survival["tables"]["summary"][0]["n"] == 100
    assert survival["command"].startswith("centilia km march.csv ")
    assert "NAME=FILE" in refusal("report", SAMPLE, "--data", newer)
