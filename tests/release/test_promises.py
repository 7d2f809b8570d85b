"""Work that a release stored opens whole, and its manual's programs and its links still run."""

import json
import pkgutil
import shlex
import shutil
from pathlib import Path
from urllib.parse import parse_qsl

import pandas as pd
import pytest

from subclust_core import Session, analyse
from subclust_core.cli import main
from subclust_views.server.saved_work import WorkFolder
from subclust_views.state.address import start_from
from tests import manual
from tests.release import record, saved_work

RELEASES = {
    path.parent: json.loads(path.read_text()) for path in Path(__file__).parent.glob("*/*.json")
}
assert RELEASES


@pytest.fixture
def release(request, monkeypatch):
    """Its promises, with its folder as the working directory."""
    monkeypatch.chdir(request.param)
    return RELEASES[request.param]


def every(kind):
    cases = [
        pytest.param(folder, name, id=f"{folder.name}-{name[:60]}")
        for folder, promises in RELEASES.items()
        for name in promises.get(kind, ())
    ]
    return pytest.mark.parametrize(("release", "name"), cases, indirect=["release"])


def labels_from(script):
    exec(script, names := {})
    return names["result"].labels


@every("programs")
@pytest.mark.filterwarnings("ignore::ResourceWarning")
@pytest.mark.exhaustive
def test_the_manuals_programs_run(release, name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    manual.run(release["programs"][name])
    assert capsys.readouterr().out


def test_the_manuals_names_are_there():
    names = {name for promises in RELEASES.values() for name in promises.get("names", ())}
    assert names
    assert all(callable(pkgutil.resolve_name(name)) for name in names)


@every("commands")
@pytest.mark.exhaustive
def test_commands_run_and_agree_with_their_tables(release, name, tmp_path):
    before = release["commands"][name]
    data = before.get("file", "counts.csv")
    main(["run", data, *shlex.split(before["flags"]), "--out", str(tmp_path)])
    labels = Session.load(tmp_path / "session.subclust").result.labels
    assert pd.read_csv(tmp_path / "labels.csv")["cluster"].tolist() == labels.tolist()
    for file, columns in before["columns"].items():
        assert set(columns) <= set(pd.read_csv(tmp_path / file)), file
    assert len(labels_from(before["script"])) == len(before["labels"].split())


def assert_is_whole(session, before, folder):
    """`session` is as it was recorded, can be exported, and keeps all that when saved again."""
    assert record.saved_contents(session.result) == before["saved"]
    work = before.get("work") or {"labels": before["labels"]}
    assert work.items() <= record.work_contents(session).items()
    again = Session.load(session.export(folder, ["csv", "nwk"])[0])
    assert record.work_contents(again) == record.work_contents(session)
    assert again.result.feature_names == session.result.feature_names
    assert again.result.weights.tolist() == session.result.weights.tolist()


@every("commands")
def test_sessions_open_whole_with_their_stored_labels(release, name, tmp_path):
    session = Session.load(f"{name}.subclust")
    assert_is_whole(session, release["commands"][name], tmp_path)
    rerun = analyse(session.result.dataset, session.result.settings)
    assert rerun.object_names == session.result.object_names


@every("saved work")
def test_saved_work_is_found_and_opens_whole(release, name, tmp_path):
    root = shutil.copytree("saved-work", tmp_path / "work", copy_function=shutil.copy)
    (work,) = (x for x in WorkFolder(root, saved_work.SECRET).contents() if x.title == name)
    assert_is_whole(Session.load(work.path), release["saved work"][name], tmp_path)


@every("links")
def test_links_and_their_scripts_run_and_give_the_same_view(release, name):
    before = release["links"][name]
    start, remark = start_from(dict(parse_qsl(name)))
    assert (remark, start.tab) == ("", before["tab"])
    scripted = labels_from(before["script"])
    if not name:  # The bare address is no link to a result: it opens on the recommendation.
        return
    assert start.auto is None
    view = record.view_contents(start.view)
    # A link that names no map gets today's opening map.
    named = before["view"].keys() - (set() if "projection=" in name else {"projection"})
    assert {key: view[key] for key in named} == {key: before["view"][key] for key in named}
    assert len(analyse(start.dataset, start.settings).labels) == len(scripted)
