"""The folders of saved work, what is saved in them when, and the memory that kept data takes."""

import gc
import os
import queue
import shutil
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple
from unittest.mock import Mock

import numpy as np
import pytest
from tornado.ioloop import IOLoop

from subclust_core import DataError, Session, Settings, analyse
from subclust_core.errors import RefusalError
from subclust_core.export.script import script
from subclust_core.groups import Group
from subclust_core.io import Source
from subclust_core.plot_data.view_state import ViewState
from subclust_core.runtime import memory
from subclust_views.components.downloads import script_origin
from subclust_views.server import visits
from subclust_views.server.saved_work import WorkFolder
from subclust_views.state import edits, selection, uploads, work_writer
from subclust_views.state.autosave import Autosave
from subclust_views.state.requests import AnalysisRequest
from subclust_views.state.store import Store
from tests.core.cells import blood
from tests.release.saved_work import SECRET
from tests.views.test_store import store, upload  # noqa: F401

OLD_WORK = Path(__file__).parents[1] / "release" / "7a3288d" / "saved-work"
SESSION = Session(analyse(blood(200)[0]))
NAMED = replace(SESSION, focus=ViewState(kept=(Group("mine", (1, 2), kind="kept"),)))


@pytest.fixture
def folder(tmp_path):
    return WorkFolder(tmp_path / "work", SECRET)


def sizes(folder):
    return {path.name: path.stat().st_size for path in folder.path.iterdir()}


def make_old(days, *paths):
    for path in paths:
        os.utime(path, (time.time() - days * 86_400,) * 2)


@pytest.mark.parametrize("title", ["../../x.csv", "a b%20.csv", "CON:<*>", "é" * 300, "数" * 80])
def test_any_title_comes_back_from_a_short_plain_file_name(folder, title):
    folder.save(title, SESSION, {})
    (work,) = folder.contents()
    assert (work.title, work.path.parent) == (title, folder.path)
    assert all(len(x) < 60 and x.isascii() and not {*x} & {*'<>:"*?|'} for x in sizes(folder))
    assert not WorkFolder(folder.path.parent, "another").contents()


def test_a_change_rewrites_only_the_parts_that_changed(folder):
    first = folder.save("a", SESSION, {})
    before = sizes(folder)
    named = folder.save("a", NAMED, first.parts, first.work)
    assert sizes(folder).keys() == before.keys()
    assert 20 * named.work.path.stat().st_size < sum(before.values())
    assert Session.load(named.work.path).groups == {"mine": ["c1", "c2"]}

    treated = SESSION.result.dataset.treat({"batch": "technical"})
    other = Session(analyse(treated, Settings("lac", {"n_clusters": 4})))
    last = folder.save("a", other, named.parts, named.work)
    assert len(sizes(folder)) == len(before)
    assert sizes(folder).keys() & before.keys() == {first.work.path.name, first.work.parts[0]}
    back = Session.load(last.work.path).result
    assert (back.n_clusters, back.dataset.treated) == (4, treated.treated)
    np.testing.assert_array_equal(back.dataset.values, treated.values)


def test_works_share_their_data_until_the_last_is_deleted(folder):
    first = folder.save("a", SESSION, {})
    second = folder.save("b", NAMED, first.parts)
    assert second.work.parts == first.work.parts
    folder.delete(first.work)
    assert Session.load(second.work.path).groups
    folder.delete(second.work)
    assert not sizes(folder)


def test_an_uploaded_work_cannot_reach_the_parts_on_the_server(folder):
    work = folder.save("a", SESSION, {}).work
    with pytest.raises(DataError, match="its data is in other files"):
        Session.load(Source.of_bytes(str(work.path), work.path.read_bytes()))


def test_a_crash_in_mid_write_keeps_what_was_saved(folder, monkeypatch):
    first, syncs = folder.save("a", SESSION, {}), iter(range(1, -1, -1))
    before = sizes(folder)
    monkeypatch.setattr(os, "fsync", lambda _: 1 / next(syncs))
    with pytest.raises(ZeroDivisionError):
        folder.save("a", Session(analyse(SESSION.result.dataset)), first.parts, first.work)
    assert (sizes(folder), folder.contents()) == (before, [first.work])


def test_a_work_that_another_process_has_changed_is_not_overwritten(folder):
    first = folder.save("a", SESSION, {})
    make_old(1, folder.save("a", NAMED, first.parts, first.work).work.path)
    folder.save("a", SESSION, first.parts, first.work)
    assert [bool(Session.load(x.path).groups) for x in folder.contents()] == [False, True]


def test_a_full_quota_advises_deleting_only_if_that_would_help(folder, monkeypatch):
    first = folder.save("a", SESSION, {})
    size, root = sum(sizes(folder).values()), folder.path.parent

    def refusal(works_in_all, secret):
        monkeypatch.setenv("SUBCLUST_SAVED_GB", str(works_in_all * size / 2**30))
        with pytest.raises(RefusalError, match="larger SUBCLUST_SAVED_GB") as refused:
            WorkFolder(root, secret).save("b", SESSION, {})
        return str(refused.value)

    assert "Delete" not in refusal(4, SECRET)  # A visitor has a fifth.
    assert "Delete other saved work" in refusal(5.5, SECRET)
    for secret in "1234":
        WorkFolder(root, secret).save("c", SESSION, {})
    assert "Delete" not in refusal(5.5, "5")
    assert folder.contents() == [first.work]
    assert WorkFolder(root, SECRET).save("a", NAMED, first.parts, first.work)


def test_only_the_work_of_visitors_from_elsewhere_expires(folder, monkeypatch):
    local = WorkFolder(folder.path.parent, "local", is_local=True)
    kept = local.save("a", SESSION, {}).work
    old, new = (folder.save(title, SESSION, {}).work for title in "ab")
    (folder.path / ".left.tmp").touch()
    make_old(29, *folder.path.iterdir())
    make_old(400, old.path, *local.path.iterdir())
    local.tidy()
    assert len(folder.contents()) == 2
    WorkFolder(folder.path.parent, "another").tidy()
    assert sizes(folder).keys() == {new.path.name, *new.parts}
    assert Session.load(kept.path)
    monkeypatch.setenv("SUBCLUST_SAVED_DAYS", "100")
    WorkFolder(folder.path.parent, "local", is_local=True).tidy()
    assert not sizes(local)


def test_each_login_has_its_own_work_and_the_first_gets_that_of_release_3(folder):
    root = shutil.copytree(OLD_WORK, folder.path.parent)
    folder.save("with no login", SESSION, {})
    ada, ben = (WorkFolder(root, SECRET, name) for name in ("ada", "ben"))
    ben.save("of ben", SESSION, {})
    assert len(ada.contents()) == len(list(OLD_WORK.glob("*/*")))
    assert [[x.title for x in each.contents()] for each in (ben, folder)] == [
        ["of ben"],
        ["with no login"],
    ]


def test_a_ticket_resumes_only_under_its_login(store):  # noqa: F811
    ticket = visits.arrive(store, loop := IOLoop(make_current=False), "ada")
    assert not visits.resume(ticket, "ben")
    assert not visits.resume(ticket)
    assert visits.resume(ticket, "ada")
    visits.leave_all(loop)
    loop.close()


class Tab(NamedTuple):
    store: Store
    autosave: Autosave
    written: Callable
    """Waits for the store and the saving, and gives each saved title's settings."""


@pytest.fixture
def new_tab(folder, monkeypatch):
    """Opens pages of one browser."""
    monkeypatch.setattr(work_writer, "_PAUSE_SECONDS", 0.01)
    tabs = []

    def create(start=None, folder=folder):
        posted = queue.Queue()
        own = Store(posted.put, start or AnalysisRequest.of_sample("golub", "cosa"))
        autosave = Autosave(own, posted.put)
        autosave.start(folder)

        def settle(until=lambda: own.activity != "working" and not own.reading.busy):
            while not until():
                posted.get(timeout=60)()

        def written():
            settle()
            settle(lambda: not autosave.is_pending)
            return {x.title: Session.load(x.path).result.settings for x in folder.contents()}

        own.settle = settle
        settle()
        tabs.append(Tab(own, autosave, written))
        return tabs[-1]

    yield create
    for tab in tabs:
        close(tab)


def close(tab):
    tab.autosave.stop()
    snapshot = tab.store.snapshot
    tab.store.close()
    while tab.store.writer.is_busy:
        time.sleep(0.01)
    return snapshot


def with_file(tab):
    upload(tab.store, "a.csv", 0)
    tab.store.settle(lambda: tab.store.state.files.title and tab.store.activity == "current")
    tab.store.settle(lambda: tab.store.groups.found and tab.store.groups.found.is_tested)
    tab.written()
    return tab


def reopened(tab, title):
    tab.autosave.reopen(next(work for work in tab.autosave.saved if work.title == title))
    tab.written()
    assert not tab.store.error
    return tab


def test_own_data_is_saved_as_it_changes_and_deleted_when_removed(new_tab, folder):
    tab = new_tab()
    tab.store.set_parameters(n_clusters=3)  # A link holds this much of a built-in sample.
    assert not tab.written()
    with_file(tab).store.set_parameters(n_clusters=4)
    tab.store.settle()
    assert tab.autosave.is_pending
    snapshot = close(tab)
    (work,) = folder.contents()
    assert (work.title, Session.load(work.path).result.n_clusters) == ("a.csv", 4)
    again = new_tab(snapshot)
    again.store.go_to(again.store.state.without_file())
    assert (again.written(), sizes(folder)) == ({}, {})


def test_a_name_is_saved_before_it_is_drawn(new_tab, folder):
    tab = with_file(new_tab())
    edits.name_clusters(tab.store, {0: "mine"})
    close(tab)
    assert Session.load(folder.contents()[0].path).result.cluster_names[0] == "mine"


def test_reopened_work_keeps_its_data_file_and_its_script_names_the_users_file(new_tab, folder):
    close(with_file(new_tab()))
    (before,) = folder.contents()
    tab = reopened(new_tab(), "a.csv")
    assert "read_dataset('a.csv')" in script(tab.store.shown.result, script_origin(tab.store))
    edits.name_clusters(tab.store, {0: "mine"})
    tab.written()
    (after,) = folder.contents()
    assert (after.parts, after.path) == (before.parts, before.path)
    assert Session.load(after.path).result.cluster_names[0] == "mine"


@pytest.mark.parametrize("is_duplicated", [False, True])
def test_a_tab_neither_removes_nor_changes_another_tabs_only_copy(new_tab, folder, is_duplicated):
    first = with_file(new_tab())
    settings = first.written()["a.csv"]
    if is_duplicated:
        second = new_tab(first.store.snapshot._replace(writer=first.store.writer.copy()))
    else:
        second = reopened(new_tab(), "a.csv")
    second.store.set_parameters(n_clusters=5)
    second.written()
    assert len(folder.contents()) == 2
    third = new_tab(first.store.snapshot._replace(writer=first.store.writer.copy()))
    for tab in (second, third):
        tab.store.go_to(tab.store.state.without_file())
        tab.written()
    assert first.written() == {"a.csv": settings}


def test_work_that_went_while_its_page_was_away_is_saved_again(new_tab):
    snapshot = close(with_file(new_tab()))
    other = reopened(new_tab(), "a.csv")
    other.store.go_to(other.store.state.without_file())
    assert not other.written()
    assert list(new_tab(snapshot).written()) == ["a.csv"]


def test_a_failed_save_is_still_reported_after_a_reload_and_is_tried_again(new_tab, tmp_path):
    (file := tmp_path / "file").touch()
    blocked = WorkFolder(file, SECRET)
    first = with_file(new_tab(folder=blocked))
    first.store.choose_sample("penguins")
    first.written()
    assert "Cannot write to" in first.autosave.error
    second = new_tab(close(first), blocked)
    second.written()
    assert "Cannot write to" in second.autosave.error
    snapshot = close(second)
    file.unlink()
    third = new_tab(snapshot, blocked)
    assert (list(third.written()), third.autosave.error) == (["a.csv"], "")


def test_deleted_work_returns_neither_with_a_late_write_nor_with_a_reload(new_tab):
    store, autosave, written = tab = new_tab()  # noqa: F811
    upload(store, "a.csv", 0)
    store.settle()
    autosave.delete()
    assert not written()
    store.settle(lambda: store.groups.found and store.groups.found.is_tested)
    assert not written()
    store.set_parameters(n_clusters=3)
    assert list(written()) == ["a.csv"]
    new_tab().autosave.delete()
    assert not new_tab(close(tab)).written()


def test_edits_stay_saved_through_a_part_another_method_and_other_data(new_tab):
    store, _, written = new_tab()  # noqa: F811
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


def split_cluster(tab, label):
    selection.select_group(tab.store, ("cluster", label))
    tab.store.settle()
    selection.cluster_selection(tab.store)
    tab.store.settle()
    tab.store.set_parameters(n_clusters=2)
    tab.written()


def members(result):
    rows = result.prepared.objects.indices
    return {frozenset(rows[result.labels == x].tolist()) for x in range(result.n_clusters)}


@pytest.mark.parametrize("is_from_file", [False, True])
def test_back_from_a_reopened_side_analysis_keeps_the_split_and_the_edits(new_tab, is_from_file):
    tab = with_file(new_tab())
    edits.make_clusters(tab.store, [np.arange(3)], "odd")
    tab.written()
    whole = tab.store.shown.result
    split_cluster(tab, int(whole.sizes.argmax()))
    halves, content = members(tab.store.shown.result), bytes(tab.store.session)
    close(tab)
    tab = new_tab()
    if is_from_file:
        uploads.open_files(tab.store, [Source.of_bytes("a.subclust", content)])
        tab.written()
    else:
        reopened(tab, "a.csv (side analysis)")
    edits.go_back(tab.store, keeps_split=True)
    saved, result = tab.written(), tab.store.shown.result
    assert members(result) == members(whole) - {frozenset().union(*halves)} | halves
    assert "odd" in result.cluster_names
    assert saved.keys() == {"a.csv", *(["a.csv (side analysis)"] if is_from_file else [])}
    tab.store.undo()
    tab.store.settle()
    edits.go_back(tab.store, keeps_split=False)
    tab.store.settle()
    assert members(tab.store.shown.result) == members(whole)


def test_a_side_analysis_stays_saved_until_its_split_is_saved_in_the_whole(new_tab, monkeypatch):
    tab = with_file(new_tab())
    split_cluster(tab, 0)
    with monkeypatch.context() as patched:
        patched.setattr(WorkFolder, "save", Mock(side_effect=OSError(28, "No space left")))
        edits.go_back(tab.store, keeps_split=True)
        assert "a.csv (side analysis)" in tab.written()
        assert "No space left" in tab.autosave.error
    edits.name_clusters(tab.store, {0: "mine"})
    assert (list(tab.written()), tab.autosave.error) == (["a.csv"], "")


def test_a_side_analysis_of_release_3_reopens_and_back_keeps_its_split(new_tab, folder):
    shutil.copytree(OLD_WORK, folder.path.parent)
    tab = reopened(new_tab(), "cells.h5ad (side analysis)")
    halves = members(result := tab.store.shown.result)
    assert "'cells_graph_session.subclust'" in script(result, script_origin(tab.store))
    edits.go_back(tab.store, keeps_split=True)
    tab.written()
    assert halves < members(tab.store.shown.result)
    assert tab.store.shown.result.settings.preparation.subset is None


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
