import json
import shlex

import pandas as pd
import pytest

from centilia.analysis.catalogue import analyses
from centilia.analysis.intake.settings import FollowUpSettings
from centilia.cli.main import main
from centilia.cli.options import Parser, add_options, settings_from
from centilia.components.command import changed_values, command_line, options

KM = ["km", "example:stanford_1980", "--time", "days", "--event", "dead"]


@pytest.mark.parametrize("name", [analysis.name for analysis in analyses()])
def test_every_command_explains_its_options(name, capsys):
    with pytest.raises(SystemExit) as stopped:
        main([name, "--help"])
    assert stopped.value.code == 0
    assert f"usage: centilia {name}" in capsys.readouterr().out


def test_a_written_command_gives_the_same_settings_back():
    settings = FollowUpSettings.parse(
        {"time": ['a, "b"', "c d"], "where": ["x<-1", "y='z'"], "event_value": [-1], "id": "-no"}
    )
    line = command_line(*options(FollowUpSettings, changed_values(settings)))
    parser = Parser("", "")
    add_options(parser, "", FollowUpSettings)
    assert settings_from(FollowUpSettings, parser.read(shlex.split(line)[1:])) == settings


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["kn"], "no analysis 'kn'"),
        (["km"], "FILE"),
        (["km", "absent.csv"], "absent.csv"),
        ([*KM, "--colour", "red"], "--colour"),
        ([*KM, "--time-unit", "ages"], "The option is --time-unit"),
        (["report", "absent.centilia"], "absent.centilia"),
    ],
)
def test_a_mistake_is_one_message(refusal, words, said):
    message = refusal(*words)
    assert said in message
    assert message.count("\n") == 1


def test_a_list_that_is_given_twice_is_warned_of(command, capsys, tmp_path):
    twice = [*KM, "--at", "100", "--at", "200"]
    found = command(*twice)
    assert found["settings"]["at"] == [200]
    assert ["'at' is given more than once" in each for each in found["warnings"]] == [True]
    assert not command(*KM, "--time", "days", "--where", "age>20", "--where", "age<60")["warnings"]
    main([*twice, "--out", str(tmp_path)])
    assert "only the last counts" in capsys.readouterr().err


def test_a_manuscript_warns_of_options_that_do_not_count(capsys, monkeypatch, tmp_path):
    monkeypatch.setattr("centilia.cli.report.find_browser", lambda named: None)
    words = ["--missing-codes", "age=40", "--factors", "days", "--factors", "age"]
    assert main(["manuscript", *KM[1:], *words, "--out", str(tmp_path)]) == 0
    said = capsys.readouterr().err
    assert "Warning: The option 'missing_codes' has no effect" in said
    assert "Warning: The option 'factors' is given more than once" in said


def test_text_json_and_files_agree(command, capsys, tmp_path):
    # R: survfit(Surv(time, status) ~ 1, stanford2) gives a median of 631.
    assert command(*KM)["tables"]["summary"][0]["median"] == 631
    main(KM)
    assert " 631 " in capsys.readouterr().out
    main([*KM, "--out", str(tmp_path)])
    assert pd.read_csv(tmp_path / "summary.csv")["median"].tolist() == [631]
    assert json.loads((tmp_path / "result.json").read_text())["settings"]["event"] == "dead"
    assert "631" in (tmp_path / "figures.html").read_text().split('id="report-data"')[1]


def test_out_does_not_write_over_the_file_that_was_read(refusal, tmp_path):
    (file := tmp_path / "summary.csv").write_text(rows := "days,dead\n1,1\n2,0\n3,1\n")
    assert "summary.csv" in refusal("km", file, *KM[2:], "--out", tmp_path)
    assert ([*tmp_path.iterdir()], file.read_text()) == ([file], rows)


def test_out_names_what_an_earlier_run_left(capsys, tmp_path):
    (tmp_path / "mine.csv").touch()
    main([*KM, "--group", "age", "--out", str(tmp_path)])
    assert "earlier run" not in capsys.readouterr().err
    main([*KM, "--out", str(tmp_path)])
    assert "trend.csv" in capsys.readouterr().err
