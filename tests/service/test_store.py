import errno
import os
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest
from pandas.testing import assert_frame_equal

from centilia.analysis.errors import InputError
from centilia.analysis.intake.reader import table_from_frame
from centilia.service import files, quota, upkeep

DAY = 86_400


def stored_files(workspace):
    return sorted(path for path in workspace.folder.rglob("*") if path.is_file())


def make_older(path, seconds):
    os.utime(path, (time.time() - seconds,) * 2)


def test_another_process_reads_what_one_stored(workspace, new_store, table):
    with workspace.upload("C:\\ward\\clinic.csv", 5) as path:
        path.write_text("cells")
        added = workspace.add(table, roles={"time": ("days",)}, read={"sheet": "2"}, source=path)
    assert not path.exists()
    other = new_store().workspace("ann")
    assert other.datasets() == [added]
    assert (added.name, added.rows, added.roles) == ("clinic.csv", 40, {"time": ["days"]})
    assert_frame_equal(other.table(added.key).frame, table.frame)
    assert other.table(added.key) is other.table(added.key)
    source = other.source(added.key)
    assert (source.name, source.read_text()) == ("clinic.csv", "cells")
    other.drop_source(added.key)
    assert workspace.source(added.key) is None


def test_a_new_table_reaches_other_processes_but_new_roles_keep_the_memo(
    workspace, new_store, table, patients
):
    key, other = workspace.add(table).key, new_store().workspace("ann")
    held = other.table(key)
    workspace.update(key, roles={"event": "dead"})
    assert other.table(key) is held
    workspace.update(key, table=table_from_frame(patients(7)))
    assert (len(other.table(key).frame), other.dataset(key).roles) == (7, {"event": "dead"})
    assert len(stored_files(workspace)) == 2


def test_a_key_opens_nothing_for_another_user(workspace, table):
    key = workspace.add(table).key
    workspace.table(key)
    bob = workspace.store.workspace("bob")
    for tried in (key, f"../../{workspace.id}/datasets/{key}", "", None, 7):
        for act in (bob.dataset, bob.table, bob.source, bob.remove, bob.update, bob.drop_source):
            with pytest.raises(InputError, match="This dataset is not here"):
                act(tried)
    assert (bob.datasets(), len(workspace.datasets())) == ([], 1)


def test_examples_are_read_only_until_copied(workspace):
    key = "example:stanford_1980"
    assert (workspace.dataset(key).rows, workspace.dataset(key).roles["event"]) == (184, "dead")
    assert workspace.table(key).memo is not workspace.store.workspace("bob").table(key).memo
    assert not workspace.folder.exists()
    with pytest.raises(InputError, match="cannot be changed"):
        workspace.update(key, name="mine")
    with ThreadPoolExecutor(4) as pool:
        (copy,) = {each.key for each in pool.map(workspace.add_example, ["stanford_1980"] * 4)}
    assert workspace.table(copy).details["example"] == "stanford_1980"


def test_changes_at_once_lose_nothing_and_never_hide_the_table(workspace, new_store, patients):
    tables = [table_from_frame(patients(size)) for size in (5, 6)]
    key, reader = workspace.add(tables[0]).key, new_store().workspace("ann")
    with ThreadPoolExecutor(3) as pool:
        writes = pool.map(lambda i: workspace.update(key, table=tables[i % 2]), range(30))
        named = pool.submit(workspace.update, key, name="renamed")
        while not named.done():
            assert len(reader.table(key).frame) in (5, 6)
        list(writes)
    assert reader.dataset(key).name == "renamed"


@pytest.mark.parametrize(
    ("name", "kept"),
    [("../../a.csv", "a.csv"), ("..", "upload"), ("nul.csv", "_nul.csv"), ("a:b\0.x", "a_b_.x")],
)
def test_an_upload_stays_in_its_folder(workspace, name, kept):
    with workspace.upload(name, 1) as path:
        assert (path.name, path.parent.parent) == (kept, workspace.folder / "uploads")


def test_limits_refuse_before_anything_is_written(new_store, table):
    workspace = new_store(upload_mb=1, storage_mb=0.5, datasets_per_user=1).workspace("ann")
    workspace.add(table)
    before = stored_files(workspace)
    with pytest.raises(InputError, match="limit of 1 MB"), workspace.upload("a.csv", 1_000_001):
        pass
    with pytest.raises(InputError, match=r"of your 0\.5 MB"), workspace.upload("a.csv", 600_000):
        pass
    with pytest.raises(InputError, match=r"of your 0\.5 MB"):
        workspace.save_document("report", "x" * 600_000)
    with pytest.raises(InputError, match="1 dataset, which is the limit"):
        workspace.add(table)
    assert stored_files(workspace) == before


def test_a_nearly_full_disk_refuses_uploads_but_not_removal(workspace, table, monkeypatch):
    key = workspace.add(table).key
    monkeypatch.setattr(quota.shutil, "disk_usage", lambda _: SimpleNamespace(free=1000))
    with pytest.raises(InputError, match="disk is full"), workspace.upload("a.csv", 10):
        pass
    workspace.update(key, roles={"event": "dead"})
    workspace.remove(key)
    assert stored_files(workspace) == []


@pytest.mark.parametrize("writes_that_fit", [0, 1])
def test_a_disk_that_fills_in_mid_write_harms_nothing(
    workspace, new_store, table, patients, monkeypatch, writes_that_fit
):
    kept = workspace.add(table)
    before, replace = stored_files(workspace), files.Path.replace
    for change in (workspace.add, lambda new: workspace.update(kept.key, table=new)):
        room = iter(range(writes_that_fit))

        def fill(draft, target, room=room):
            if next(room, None) is None:
                raise OSError(errno.ENOSPC, "No space left on device")
            return replace(draft, target)

        monkeypatch.setattr(files.Path, "replace", fill)
        with pytest.raises(InputError, match="disk is full"):
            change(table_from_frame(patients(9)))
        assert stored_files(workspace) == before
    assert_frame_equal(new_store().workspace("ann").table(kept.key).frame, table.frame)


def test_deleting_everything_empties_the_disk_and_every_cache(workspace, new_store, table):
    key, other = workspace.add(table).key, new_store().workspace("ann")
    bob = workspace.store.workspace("bob")
    bob.add(table)
    workspace.save_document("report", [{"title": "Ward 4"}])
    assert other.document("report") == [{"title": "Ward 4"}]
    workspace.table(key), other.table(key)
    workspace.delete_everything()
    other.store.cache.prune()
    assert not workspace.folder.exists()
    assert (len(workspace.store.cache), len(other.store.cache)) == (0, 0)
    assert (other.document("report"), len(bob.datasets())) == (None, 1)


def test_the_cache_keeps_the_most_recent_tables_that_fit(new_store, patients):
    workspace = new_store(cache_mb=0.45).workspace("ann")
    a, b, c = (workspace.add(table_from_frame(patients(1000, seed))).key for seed in range(3))
    first, second = workspace.table(a), workspace.table(b)
    workspace.table(a), workspace.table(c)
    assert workspace.table(a) is first
    assert workspace.table(b) is not second


def test_data_expire_after_the_last_visit(new_store, table):
    kept = new_store(keep_days=7)
    away, back = kept.workspace("away"), kept.workspace("back")
    for workspace in (away, back):
        workspace.add(table)
        make_older(workspace.folder, 7.1 * DAY)
    back.touch()
    upkeep.sweep(kept)
    assert (away.folder.exists(), len(back.datasets())) == (False, 1)


def test_what_a_killed_process_left_is_never_listed_and_is_swept(workspace, table, patients):
    whole = workspace.add(table)
    before = stored_files(workspace)
    half = workspace.add(table_from_frame(patients(3)))
    (workspace.folder / "datasets" / half.key / "dataset.json").unlink()
    upload = files.private_folder(workspace.folder / "uploads" / "old") / "clinic.csv"
    beside = workspace.folder / "datasets" / whole.key
    for path in (upload, beside / f"{'0' * 16}.part", beside / f"{'0' * 32}.zip"):
        path.write_text("cells")
        make_older(path, DAY)
    make_older(upload.parent, DAY)
    assert workspace.datasets() == [whole]
    upkeep.sweep(workspace.store)
    assert stored_files(workspace) == before


@pytest.mark.skipif(os.name == "nt", reason="Windows has no modes")
def test_no_other_account_can_read_the_data(workspace, table):
    workspace.add(table)
    folder = workspace.store.folder
    assert {path.stat().st_mode & 0o077 for path in [folder, *folder.rglob("*")]} == {0}
