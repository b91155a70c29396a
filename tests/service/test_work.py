import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

from centilia.analysis.catalogue import Analysis
from centilia.analysis.errors import InputError
from centilia.analysis.intake.reader import table_from_frame
from centilia.analysis.resampling import resample, running_with
from centilia.analysis.result import Result
from centilia.analysis.settings import LinkedTable, Settings
from centilia.service import work
from centilia.service.threads import on_threads, within
from centilia.service.work import Work, compute, work_id


class Counting(Settings):
    times: int = 1
    other: LinkedTable = None


@pytest.fixture
def runs(monkeypatch):
    """Puts in an analysis that counts rows, and gives the list of its runs."""
    made = []

    def run(table, settings):
        made.append(settings)
        time.sleep(0.02)
        every = [table, *table.linked.values()]
        rows = table.memo("rows", lambda: sum(len(each.frame) for each in every))
        return Result(settings, {}, str(rows * settings.times))

    monkeypatch.setattr(work, "analysis_named", lambda name: Analysis(name, "", Counting, run, str))
    return made


def test_panels_that_ask_at_once_share_one_run(workspace, table, runs):
    key = workspace.add(table).key
    asked = [Work("count", key, {"times": times}) for times in (2, "2", 2, 3)]
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda each: compute(workspace, each), asked))
    assert [result.sentence for result in results] == ["80", "80", "80", "120"]
    assert len(runs) == 2


def test_a_linked_table_is_attached_and_never_stale(workspace, table, patients, runs):
    key, other = workspace.add(table).key, workspace.add(table_from_frame(patients(2))).key
    linked = Work("count", key, {"other": other})
    assert compute(workspace, Work("count", key, {})).sentence == "40"
    assert compute(workspace, linked).sentence == "42"
    before = work_id(workspace, linked)
    workspace.update(other, table=table_from_frame(patients(3)))
    assert compute(workspace, linked).sentence == "43"
    assert work_id(workspace, linked) != before
    bob = workspace.store.workspace("bob")
    with pytest.raises(InputError, match="not here"):
        compute(bob, Work("count", bob.add(table).key, {"other": other}))


def test_the_id_follows_the_content_and_the_meaning_of_the_settings(workspace, table, runs):
    key, twin = workspace.add(table).key, workspace.add(table).key
    same = [Work("count", key, {}), Work("count", twin, {"times": "1"})]
    different = [Work("count", key, {"times": 2}), Work("other", key, {})]
    assert len({work_id(workspace, each) for each in same}) == 1
    assert len({work_id(workspace, each) for each in same + different}) == 3


def normals(payload, generator, count):
    return {"x": generator.normal(size=count)}


@pytest.mark.parametrize("runner", [on_threads(1), on_threads(3), within(60)])
def test_every_runner_gives_the_same_draws(runner):
    expected = resample(normals, {}, 230, seed=4, label="")["x"]
    with running_with(runner):
        np.testing.assert_array_equal(resample(normals, {}, 230, seed=4, label="")["x"], expected)


def test_threads_report_progress_and_stop_when_told():
    seen, started = [], []

    def slow(payload, generator, count):
        started.append(threading.get_ident())
        time.sleep(0.01)
        return normals(payload, generator, count)

    def progress(label, share):
        seen.append((label, share))
        if share >= 0.002:
            raise KeyboardInterrupt

    with running_with(on_threads(2, progress)), pytest.raises(KeyboardInterrupt):
        resample(slow, {}, 1000, seed=1, label="Shuffling", chunk_size=1)
    assert seen == [("Shuffling", 0), ("Shuffling", 0.001), ("Shuffling", 0.002)]
    assert len(started) < 500


def test_a_request_refuses_early_what_it_could_not_finish():
    started = []

    def heavy(payload, generator, count):
        started.append(pd.Series(generator.random(50_000)).rank())
        return normals(payload, generator, count)

    with running_with(within(1)), pytest.raises(InputError, match="over 1 seconds"):
        resample(heavy, {}, 10_000, seed=1, label="", chunk_size=1)
    assert len(started) < 100
