"""The h5ad export holds everything that came in, one result, and a map."""

import io
from dataclasses import replace

import anndata
import h5py
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from subclust_core import (
    DataError,
    Preparation,
    Session,
    Settings,
    add_to_anndata,
    analyse,
    load_sample,
    read_dataset,
)
from subclust_core.groups import Group
from subclust_core.io import Source
from subclust_core.io.corrections import without_samples
from subclust_core.io.options import Findings
from subclust_core.plot_data.view_state import ViewState, renamed
from tests.core.cells import blood

CELLS, _ = blood(220)


def annotated():
    random, counts = np.random.default_rng(0), sparse.csr_matrix(CELLS.values, dtype=np.int32)
    obs = CELLS.object_annotations.assign(subclust_k5=np.arange(220) % 5)
    obs["type"] = pd.Categorical(obs["type"], ["t4", "t2", "unused", "t0", "t1", "t3"], True)
    obs["batch"] = obs["batch"].astype("category")
    data = anndata.AnnData(
        counts.astype(np.float32).log1p(),
        obs,
        pd.DataFrame({"variable": np.arange(400) < 50}, CELLS.feature_names),
        layers={"counts": counts, "dense": random.normal(size=(220, 400))},
        obsm={"X_pca": random.normal(size=(220, 9)), "X_umap": random.normal(size=(220, 3))},
        varm={"PCs": random.normal(size=(400, 9))},
        obsp={"distances": sparse.random(220, 220, 0.05, "csr", random_state=0)},
        uns={"type_colors": np.array(list("abcdef"), object), "study": {"year": 2020, "by": "x"}},
    )
    data.raw = anndata.AnnData(counts, var=data.var[[]])
    return data[:, 50:].copy()


def exported(result, folder, **parts):
    """Through a saved session."""
    session = Session.load(Source.of_bytes("a.subclust", bytes(Session(result, **parts))))
    session.export(folder / "out", ["h5ad"], overwrite=True)
    return anndata.read_h5ad(folder / "out" / "data.h5ad")


def without_result(data):
    data = data.copy()
    tables = data.obs, data.var, data.obsm, data.varm, data.uns
    for table in (*tables, *((data.raw.varm,) if data.raw else ())):
        for name in [x for x in table if "subclust" in x and x != "subclust_k5"]:
            del table[name]
    return data


def assert_same(back, data):
    def same(first, second):
        if sparse.issparse(second):
            assert sparse.issparse(first)
            first, second = first.toarray(), second.toarray()
        np.testing.assert_array_equal(first, second, strict=True)

    for first, second in ((back.obs, data.obs), (back.var, data.var), (back.raw.var, data.raw.var)):
        pd.testing.assert_frame_equal(first, second, check_column_type=False)
    same(back.X, data.X)
    same(back.raw.X, data.raw.X)
    for slot in ("layers", "obsm", "varm", "obsp"):
        assert set(getattr(back, slot)) == set(getattr(data, slot))
        for name, array in getattr(data, slot).items():
            same(getattr(back, slot)[name], array)
    np.testing.assert_equal(dict(back.uns), dict(data.uns))


def written(data, folder):
    data.write_h5ad(folder / "in.h5ad")
    return folder / "in.h5ad"


@pytest.mark.parametrize("is_in_memory", [False, True])
@pytest.mark.parametrize("matrix", ["X", "counts", "raw"])
def test_everything_that_came_in_goes_out(tmp_path, matrix, is_in_memory):
    data = annotated()
    dataset = read_dataset(data if is_in_memory else written(data, tmp_path), matrix=matrix)
    result = analyse(dataset, Settings(preparation=Preparation(excluded=(3, 4), n_features=80)))
    back = exported(result, tmp_path)
    labels = back.obs["subclust"]
    assert labels[result.object_names].astype(int).tolist() == result.labels.tolist()
    assert labels.index[labels.isna()].tolist() == ["c3", "c4"]
    holder = back.raw if matrix == "raw" else back
    weights = holder.varm["subclust_weights"][holder.var_names.get_indexer(result.feature_names)]
    np.testing.assert_array_equal(weights, result.weights.T)
    back.uns.pop("log1p", None)
    assert_same(without_result(back), data)


@pytest.mark.parametrize("options", [{}, {"leave_out": ["c7"]}, {"objects": "columns"}])
def test_what_the_reading_leaves_out_or_turns_is_kept_as_it_was(tmp_path, options):
    data = annotated()
    if not options:
        data.var["feature_types"] = pd.Categorical(["Antibody Capture", *["Gene Expression"] * 349])
    result = analyse(read_dataset(written(data, tmp_path), **options))
    back = exported(result, tmp_path)
    labels = (back.var if "objects" in options else back.obs)["subclust"]
    assert labels[result.object_names].astype(int).tolist() == result.labels.tolist()
    back.uns.pop("log1p", None)
    assert_same(without_result(back), data)


@pytest.mark.filterwarnings("ignore:.*names are not unique")
def test_repeated_names_and_samples_that_were_left_out_later_stay_in_line(tmp_path):
    data = anndata.AnnData(CELLS.values, pd.DataFrame(index=[f"c{at // 2}" for at in range(220)]))
    dataset = without_samples(read_dataset(written(data, tmp_path)), ["c1"], Findings())
    back = exported(result := analyse(dataset), tmp_path)
    kept = back.obs_names != "c1"
    assert back.obs["subclust"][kept].astype(int).tolist() == result.labels.tolist()
    np.testing.assert_array_equal(back.X[kept], data.X[kept])


def test_an_object_that_h5ad_cannot_hold_is_named_and_the_rest_is_kept(tmp_path):
    data = annotated()
    data.uns["study"]["model"] = object()
    dataset = read_dataset(data)
    assert any("uns/study/model" in note for note in dataset.notes)
    assert exported(analyse(dataset), tmp_path).uns["study"] == {"year": 2020, "by": "x"}


def test_an_export_of_an_export_holds_only_the_new_result(tmp_path):
    first = analyse(read_dataset(written(annotated(), tmp_path)), Settings("fpc"))
    names, kept = renamed(first, ViewState(), 0, "old"), (Group("mine", (1, 2), kind="kept"),)
    before = exported(first, tmp_path, focus=ViewState(names=names, kept=kept, exports_tree=True))
    stale = {"subclust_name", "subclust_node", "subclust_memberships", "subclust_tree"}
    assert stale <= {*before.obs, *before.obsm, *before.uns}
    second = analyse(read_dataset(before), Settings("lac", {"n_clusters": 4}))
    after = exported(second, tmp_path, focus=ViewState(kept=(Group("mine", (5,), kind="kept"),)))
    assert not stale & {*after.obs, *after.obsm, *after.uns}
    assert (after.obs["subclust"].nunique(), after.obs["group mine"].sum()) == (4, 1)
    assert "subclust_k5" in after.obs
    add_to_anndata(second, before)
    assert not {"subclust_name", "subclust_memberships"} & {*before.obs, *before.obsm}


@pytest.mark.parametrize("cluster", ["objects", "features"])
@pytest.mark.parametrize("sample", ["golub", "penguins", "pbmc"])
def test_there_is_always_a_map_of_the_samples(tmp_path, sample, cluster):
    settings = Settings(preparation=Preparation(cluster=cluster, n_features=50))
    back = exported(analyse(dataset := load_sample(sample), settings), tmp_path)
    positions = back.obsm["X_subclust"]
    assert positions.shape == (len(dataset.object_names), 2)
    assert (positions.std(axis=0) > 0).all()


def test_a_session_cannot_make_the_export_follow_a_link(tmp_path):
    dataset = read_dataset(other := written(annotated(), tmp_path))
    with h5py.File(content := io.BytesIO(dataset.rest_of_h5ad), "r+") as file:
        del file["uns"]
        file["uns"] = h5py.ExternalLink(str(other), "uns")
    with pytest.raises(DataError, match="links to other data"):
        exported(analyse(replace(dataset, rest_of_h5ad=content.getvalue())), tmp_path)
