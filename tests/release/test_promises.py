"""Whatever worked with a release still works, and gives the same labels."""

import json
import shlex
from pathlib import Path
from urllib.parse import parse_qsl

import pandas as pd
import pytest

from subclust_core import Session, analyse
from subclust_core.cli import main
from subclust_views.state.address import start_from
from tests.release import interface, record

RELEASES = {
    path.parent: json.loads(path.read_text()) for path in Path(__file__).parent.glob("*/*.json")
}
assert RELEASES


@pytest.fixture
def release(request, monkeypatch):
    """Its promises, with its folder as the working directory."""
    monkeypatch.chdir(request.param)
    return RELEASES[request.param]


every_release = pytest.mark.parametrize("release", RELEASES, indirect=True, ids=lambda x: x.name)


def every(kind):
    cases = [
        pytest.param(folder, name, id=f"{folder.name}-{name[:60]}")
        for folder, promises in RELEASES.items()
        for name in promises[kind]
    ]
    return pytest.mark.parametrize(("release", "name"), cases, indirect=["release"])


def labels_from(script):
    exec(script, names := {})
    return names["result"].labels


@every_release
def test_names_arguments_and_defaults_stay(release):
    public = interface.public_objects()
    for name, before in release["signatures"].items():
        now = interface.signature(public[name])
        positional = [each for each in before if each[1].startswith("POSITIONAL")]
        assert [each[0] for each in now[: len(positional)]] == [x[0] for x in positional], name
        defaults = {argument: default for argument, _, default in now}
        for argument, _, default in before:
            # An argument that was required may have gained a default.
            assert default in (None, defaults.pop(argument)), (name, argument)
        assert None not in defaults.values(), f"{name} has a new required argument"


@every_release
def test_returned_objects_keep_their_attributes_and_columns(release):
    objects, tables = record.returned_objects()
    for name, before in release["attributes"].items():
        assert set(before) <= set(interface.attributes(objects[name])), name
    for name, before in release["columns"].items():
        assert set(before) <= set(tables[name]), name


@every_release
def test_estimators_keep_their_default_labels_and_attributes(release):
    for name, fitted in record.fitted_estimators():
        assert record.text(fitted.labels_) == release["estimators"][name]["labels"], name
        assert set(release["estimators"][name]["attributes"]) <= set(vars(fitted)), name


@every_release
def test_flags_stay(release):
    now = interface.flags()
    for command, flags in release["flags"].items():
        for flag, before in flags.items():
            assert now[command][flag]["nargs"] == before["nargs"], flag
            assert set(before["choices"] or ()) <= set(now[command][flag]["choices"] or ()), flag


@every("commands")
@pytest.mark.exhaustive
def test_commands_and_their_scripts_give_the_same_labels(release, name, tmp_path):
    before = release["commands"][name]
    main(["run", "counts.csv", *shlex.split(before["flags"]), "--out", str(tmp_path)])
    assert record.text(pd.read_csv(tmp_path / "labels.csv")["cluster"]) == before["labels"]
    for file, columns in before["columns"].items():
        assert set(columns) <= set(pd.read_csv(tmp_path / file)), file
    assert record.text(labels_from(before["script"])) == before["labels"]


@every("commands")
def test_sessions_open_whole_and_rerun_to_the_same_labels(release, name, tmp_path):
    before, result = release["commands"][name], Session.load(f"{name}.subclust").result
    assert record.saved_contents(result) == before["saved"]
    assert record.text(result.labels) == before["labels"]
    assert record.text(analyse(result.dataset, result.settings).labels) == before["labels"]
    assert Session(result).export(tmp_path, ["csv", "nwk"])


@every("links")
def test_links_and_their_scripts_give_the_same_labels_and_view(release, name):
    before = release["links"][name]
    start, remark = start_from(dict(parse_qsl(name)))
    assert (remark, start.tab) == ("", before["tab"])
    assert record.digest(labels_from(before["script"])) == before["labels"]
    if not name:  # The bare address is no link to a result: it opens on the recommendation.
        return
    assert start.auto is None
    view = json.loads(json.dumps(vars(start.view)))
    assert {key: view[key] for key in before["view"]} == before["view"]
    assert record.digest(analyse(start.dataset, start.settings).labels) == before["labels"]
