"""The folders of saved work, what is saved in them when, and the memory that kept data takes."""

import gc
import os
import time

import numpy as np
import pytest

from subclust_core import Session
from subclust_core.errors import RefusalError
from subclust_core.runtime import memory
from subclust_views.server.saved_work import WorkFolder
from subclust_views.state import autosave as autosave_module
from subclust_views.state import edits, selection
from subclust_views.state.autosave import Autosave
from subclust_views.state.store import Store
from tests.views.test_store import store, upload  # noqa: F401


@pytest.fixture
def folder(tmp_path):
    return WorkFolder(tmp_path / "work", "secret")


@pytest.mark.parametrize("title", ["../../x.csv", "a b%20.csv", "CON:<*>", "é" * 300])
def test_any_title_stays_in_its_folder_and_comes_back(folder, title):
    folder.save(title, b"x")
    (work,) = folder.contents()
    assert work.path.parent == folder.path
    assert work.title == title[: len(work.title)] == title[:33]
    assert not WorkFolder(folder.path.parent, "another").contents()


def test_a_crash_in_mid_write_keeps_what_was_saved(folder, monkeypatch):
    name = folder.save("a", b"old")
    monkeypatch.setattr(os, "fsync", lambda _: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        folder.save("a", b"new", name)
    assert [work.path.read_bytes() for work in folder.contents()] == [b"old"]


def test_a_full_quota_refuses_new_work_and_keeps_the_old(folder, monkeypatch):
    monkeypatch.setenv("SUBCLUST_SAVED_GB", str(500 / 2**30))
    name = folder.save("a", bytes(90), folder.save("a", bytes(80)))
    with pytest.raises(RefusalError, match="this browser's saved work"):
        folder.save("b", bytes(20))
    for secret in "1234":
        WorkFolder(folder.path.parent, secret).save("c", bytes(100))
    with pytest.raises(RefusalError, match="all saved work"):
        WorkFolder(folder.path.parent, "5").save("c", bytes(20))
    assert [work.path.name for work in folder.contents()] == [name]


def test_old_work_and_drafts_expire_whichever_browser_comes(folder):
    old, new = (folder.path / folder.save(title, b"x") for title in "ab")
    (draft := folder.path / ".left.tmp").touch()
    for path, days in ((old, 31), (new, 29), (draft, 1)):
        os.utime(path, (time.time() - days * 86_400,) * 2)
    WorkFolder(folder.path.parent, "another").contents()
    assert list(folder.path.iterdir()) == [new]


def test_own_data_is_saved_as_it_changes_and_deleted_when_removed(store, folder, monkeypatch):  # noqa: F811
    monkeypatch.setattr(autosave_module, "_LEAST_PAUSE", 0.01)
    autosave = Autosave(store, store._post)
    autosave.start(folder)
    store.set_parameters(n_clusters=3)  # A link holds this much of a built-in sample.
    upload(store, "a.csv", 0)
    store.settle(lambda: autosave.saved)
    store.set_parameters(n_clusters=4)
    store.settle()
    store.close()
    deadline = time.monotonic() + 60
    while autosave._is_writing and time.monotonic() < deadline:
        time.sleep(0.05)
    (work,) = folder.contents()
    assert (work.title, Session.load(work.path).result.n_clusters) == ("a.csv", 4)
    store.go_to(store.state.without_file())
    store.settle(lambda: not folder.contents())


def test_a_folder_that_cannot_be_written_is_reported(store, tmp_path):  # noqa: F811
    (tmp_path / "file").touch()
    autosave = Autosave(store, store._post)
    autosave.start(WorkFolder(tmp_path / "file", "secret"))
    upload(store, "a.csv", 0)
    store.settle(lambda: autosave.error)
    assert "Cannot write to" in autosave.error


def test_kept_data_counts_against_the_budget_until_it_is_removed(store, monkeypatch):  # noqa: F811
    gc.collect()
    monkeypatch.setattr(memory, "_kept", {})
    for background in (store.groups, store.ahead):  # Each holds its data until its next checkpoint.
        monkeypatch.setattr(background, "follow", lambda *_: None)
    upload(store, "a.csv", 0)
    store.settle()
    size = memory.budget() - memory.available()
    assert size > 20 * 300 * 8
    monkeypatch.setattr(memory, "_KEPT_SHARE", 1.5 * size / memory.budget())
    upload(store, "b.csv", 1)
    store.settle()
    assert ("no memory left" in store.error, store.state.files.title) == (True, "a.csv")
    store.go_to(store.state.without_file())
    store.settle()
    upload(store, "b.csv", 1)
    store.settle()
    assert (store.error, store.state.files.title) == ("", "b.csv")


@pytest.fixture
def saving(store, folder, monkeypatch):  # noqa: F811
    """Autosave on a store, and a function that waits for it and gives each title's settings."""
    monkeypatch.setattr(autosave_module, "_LEAST_PAUSE", 0.01)
    monkeypatch.setattr(autosave_module, "_PAUSE_FACTOR", 0)
    autosave = Autosave(store, store._post)
    autosave.start(folder)

    def written():
        store.settle()
        while autosave._is_writing:
            time.sleep(0.02)
        return {x.title: Session.load(x.path).result.settings for x in folder.contents()}

    return autosave, written


def test_edits_stay_saved_through_a_part_another_method_and_other_data(store, saving):  # noqa: F811
    _, written = saving
    edits.make_clusters(store, [np.arange(10)])
    ((title, settings),) = written().items()
    assert settings.edited_labels
    selection.select_rows(store, range(20))
    store.settle()
    selection.cluster_selection(store)
    assert written()[title].edited_labels == settings.edited_labels
    store.choose_sample("penguins")
    store.settle()
    store.choose_sample("golub")
    store.settle()
    edits.go_back(store, keeps_split=False)
    store.settle()
    store.choose_method("lac")
    assert written()[title].edited_labels == settings.edited_labels
    store.choose_method("cosa")
    assert written() == {title: settings}


def test_deleted_work_returns_neither_with_a_late_write_nor_with_a_reload(store, saving, folder):  # noqa: F811
    autosave, written = saving
    upload(store, "a.csv", 0)
    store.settle()
    autosave.delete()
    assert not written()
    store.settle(lambda: store.groups.found and store.groups.found.is_tested)
    assert not written()
    store.set_parameters(n_clusters=3)
    assert list(written()) == ["a.csv"]
    autosave.delete()
    again = Store(store._post, store.snapshot)
    reloaded = Autosave(again, store._post)
    store.settle(lambda: again.shown)
    reloaded.start(folder)
    assert not reloaded._is_writing
