import io
import json
import os
import zipfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from anndata import AnnData
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from subclust_core import (
    DataError,
    Preparation,
    Session,
    Settings,
    analyse,
    load_sample,
    read_dataset,
)
from subclust_core.analysis.editing import with_clusters
from subclust_core.groups import Group
from subclust_core.io import Source, limits
from subclust_core.methods.registry import METHODS
from subclust_core.plot_data.overview import overview
from subclust_core.plot_data.tables import describe_model
from subclust_core.plot_data.view_state import ViewState, renamed
from subclust_core.result import Details
from subclust_core.runtime.cache import Cache
from subclust_core.session import storage
from tests.core.cells import blood
from tests.core.examples import SAMPLES, awkward

FIXTURES = Path(__file__).parents[1] / "release" / "472497e"
VIEW = ViewState(
    group=("kept", "mine"),
    kept=(Group("mine", (0, 2, 5), kind="kept"),),
    genes=(1,),
    color="genes",
)
SAVED = bytes(Session(analyse(awkward(), Settings("cosa")), focus=VIEW, tab="Heatmap"))


def opened(content):
    return Session.load(Source.of_bytes("a.subclust", content))


def altered(change):
    """The saved file with `change` made to its members."""
    with zipfile.ZipFile(io.BytesIO(SAVED)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    change(members)
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def assert_same(back, result):
    assert (back.settings, back.seconds, back.notes) == (
        result.settings,
        result.seconds,
        result.notes,
    )
    assert (back.object_names, back.feature_names) == (result.object_names, result.feature_names)
    for name in ("labels", "weights", "memberships", "distances"):
        np.testing.assert_equal(getattr(back, name), getattr(result, name))
    np.testing.assert_equal(dict(back.details), dict(result.details))
    np.testing.assert_equal(back.prepared.values, result.prepared.values)
    for name in ("object_annotations", "feature_annotations"):
        pd.testing.assert_frame_equal(getattr(back.dataset, name), getattr(result.dataset, name))
    assert analyse(back.dataset, back.settings).labels.tolist() == result.labels.tolist()


@pytest.mark.parametrize("method", METHODS)
def test_every_method_round_trips(method):
    result = analyse(awkward(), Settings(method))
    back = opened(bytes(Session(result, focus=VIEW, tab="Genes")))
    assert_same(back.result, result)
    assert (back.focus, back.tab) == (VIEW, "Genes")
    assert describe_model(back.result, None, Cache())


def test_sparse_categorical_and_turned_data_round_trip():
    thin = replace(awkward(), values=sparse.csr_array(np.nan_to_num(awkward().values).round()))
    for dataset, settings in (
        (thin, Settings(preparation=Preparation(cluster="features")).within(range(9, 99))),
        (load_sample("penguins"), Settings("cosa", {"target": {"island": "Dream"}})),
    ):
        result = analyse(dataset, settings)
        back = opened(bytes(Session(result))).result
        assert_same(back, result)
        assert (type(back.dataset.values), back.dataset.levels) == (
            type(dataset.values),
            dataset.levels,
        )


@pytest.mark.parametrize("method", ["cosa", "ric"])
def test_version_1_files_open_whole(method):
    session = Session.load(FIXTURES / f"version_1_{method}.subclust")
    result = session.result
    np.testing.assert_array_equal(result.dataset.values, awkward().values)
    assert result.labels.tolist() in ([0] * 10 + [1] * 14, [1] * 10 + [0] * 14)
    assert (result.settings.method, result.settings.seed, result.weights.shape) == (
        method,
        3,
        (2, 50),
    )
    assert (session.focus, session.tab) == (VIEW, "Heatmap")
    assert session.groups == {"mine": [SAMPLES[at] for at in (0, 2, 5)]}
    assert overview(result, session.focus, Cache()).selected.tolist() == [0, 2, 5]
    assert describe_model(result, None, Cache())


def test_a_newer_file_says_so():
    def renumber(members):
        members["session.json"] = json.dumps(json.loads(members["session.json"]) | {"version": 99})

    with pytest.raises(DataError, match=r"newer subclust.*Update"):
        opened(altered(renumber))


@pytest.mark.parametrize("array", [np.array([print], dtype=object), np.zeros((2, 2))])
def test_a_pickle_or_a_wrong_array_is_refused(array):
    np.save(member := io.BytesIO(), array)
    with pytest.raises(DataError, match="damaged"):
        opened(altered(lambda members: members.update({"arrays/0.npy": member.getvalue()})))


@given(st.integers(0, len(SAVED) - 1), st.booleans())
def test_damage_is_refused_or_harmless(place, cut):
    content = SAVED[:place] + (b"" if cut else bytes([SAVED[place] ^ 0x10]) + SAVED[place + 1 :])
    try:
        back = opened(content)
    except DataError:
        return
    assert_same(back.result, opened(SAVED).result)


@given(
    st.randoms(use_true_random=True), st.sampled_from([b"", b"9", b"-", b"9" * 12, b"null,", b"("])
)
def test_damage_behind_a_valid_checksum_raises_nothing_else(random, inserted):
    def change(members):
        member = members[name := random.choice([*sorted(members), *[max(members)] * len(members)])]
        at = random.randrange(min(len(member), 128) if name.endswith("npy") else len(member))
        members[name] = member[:at] + inserted + member[at + random.randrange(2) :]

    with suppress(DataError):
        assert opened(altered(change)).result.labels.size


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    def disk_full(descriptor):
        raise OSError("No space left on device")

    (path := tmp_path / "a.subclust").write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(OSError, match="No space"):
        opened(SAVED).save(path)
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"old"]


@pytest.mark.parametrize(
    "values",
    [[0, 255], [0, 256], [-1, 70_000], [0.5, np.nan], [0.1, 1], [np.inf, 1], [2**24 + 1, 1e300]],
)
def test_values_come_back_exactly_from_their_narrower_types(values):
    array = np.append(np.zeros(5000), values)
    whole = [array.astype(int) - 2**40] if max(values) < 1e6 and values[0] % 1 == 0 else []
    result = analyse(awkward())
    details = {str(at): each for at, each in enumerate([array, *whole])}
    back = opened(bytes(Session(replace(result, details=Details(details))))).result.details
    for name, each in details.items():
        np.testing.assert_array_equal(back[name], each, strict=True)


@pytest.mark.parametrize("preparation", [{}, {"adjust_for": "batch", "min_counts": 255}])
def test_a_session_of_cells_is_under_four_times_its_compressed_h5ad(tmp_path, preparation):
    cells, _ = blood(1500)
    counts = sparse.csr_matrix(cells.values, dtype=np.float32)
    AnnData(counts, cells.object_annotations).write_h5ad(
        path := tmp_path / "a.h5ad", compression="gzip"
    )
    result = analyse(read_dataset(path), Settings("graph", {}, Preparation(**preparation)))
    content = bytes(Session(result))
    assert len(content) < 4 * path.stat().st_size
    back = opened(content).result
    np.testing.assert_array_equal(back.prepared.complete, result.prepared.complete)
    assert (back.object_names, back.prepared.steps) == (result.object_names, result.prepared.steps)


@pytest.mark.parametrize(
    ("method", "parameters", "is_edited"),
    [("cosa", {}, False), ("cosa", {"sketch_size": 300}, True), ("wams", {}, False)],
)
def test_arrays_that_outgrow_the_data_are_fitted_again_and_only_when_read(
    tmp_path, monkeypatch, method, parameters, is_edited
):
    cells, _ = blood(600)
    counts = sparse.csr_matrix(cells.values, dtype=np.float32)
    AnnData(counts).write_h5ad(path := tmp_path / "a.h5ad", compression="gzip")
    result = analyse(read_dataset(path), Settings(method, parameters))
    if is_edited:
        result = analyse(result.dataset, with_clusters(result, [np.arange(50)]))
    with monkeypatch.context() as patch:
        patch.delattr(storage, "fit")
        named = ViewState(names=renamed(result, ViewState(), 0, "first"))
        content = bytes(opened(bytes(Session(result, focus=named))))
        back = opened(content).result
        Cache().get("shown", lambda: (back, overview(back, ViewState(), Cache())))
    assert len(content) < 2 * path.stat().st_size
    assert back.labels.tolist() == result.labels.tolist()
    np.testing.assert_equal(dict(back.details), dict(result.details))
    np.testing.assert_equal(back.distances, result.distances)


def test_a_session_opens_whatever_the_limits_on_data_files(tmp_path, monkeypatch):
    for name in ("MAX_FILE_BYTES", "MAX_UNPACKED_BYTES"):
        monkeypatch.setattr(limits, name, 100)
    opened(SAVED).save(tmp_path / "a.subclust")
    assert Session.load(tmp_path / "a.subclust").tab == "Heatmap"


def test_the_emptiest_matrix_opens_but_a_file_that_unpacks_further_is_refused(monkeypatch):
    monkeypatch.setattr(storage, "_FREE_BYTES", 0)
    result = replace(analyse(awkward()), details=Details({"zeros": np.zeros(2**26, bool)}))
    content = bytes(Session(result))
    assert not opened(content).result.details["zeros"].any()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as archive,
        zipfile.ZipFile(tighter := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as target,
    ):
        for name in archive.namelist():
            target.writestr(name, archive.read(name))
    with pytest.raises(DataError, match="damaged"):
        opened(tighter.getvalue())
