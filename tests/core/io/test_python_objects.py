"""What AnnData, loom, Parquet and pandas say about themselves."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse

from subclust_core import Dataset, Session, analyse, read_dataset

anndata, h5py = pytest.importorskip("anndata"), pytest.importorskip("h5py")
RANDOM = np.random.default_rng(0)
COUNTS = RANDOM.poisson(RANDOM.gamma(1, 3, 300), (60, 300)).astype(float)


@pytest.fixture(params=["in memory", "h5ad"])
def opened(request, tmp_path):
    def opened(data, **options):
        if request.param == "h5ad":
            data.write_h5ad(tmp_path / "a.h5ad")
        return read_dataset(tmp_path / "a.h5ad" if request.param == "h5ad" else data, **options)

    return opened


@pytest.mark.parametrize(("base", "key"), [(None, "ln"), (2, "log2")])
def test_logged_cells_are_not_logged_again(opened, base, key):
    logged = np.log1p((COUNTS + 1) * RANDOM.uniform(0.1, 0.3, (60, 1))) / np.log(base or np.e)
    dataset = opened(anndata.AnnData(logged, uns={"log1p": {"base": base}}))
    assert (dataset.value_kind.key, dataset.value_kind.normalisation) == (key, "none")
    assert any("recorded its log1p" in note for note in dataset.notes)


def test_a_record_of_log1p_does_not_hold_for_counts_that_were_put_back(opened):
    assert opened(anndata.AnnData(COUNTS, uns={"log1p": {}})).value_kind.are_counts


def test_the_counts_are_offered_for_scaled_values_and_a_layer_may_be_named_raw(opened):
    scaled = (COUNTS - COUNTS.mean(axis=0)) / np.maximum(COUNTS.std(axis=0), 1e-9)
    data = anndata.AnnData(scaled, layers={"raw": COUNTS}, uns={"log1p": {}})
    assert [(x.option, x.value) for x in opened(data).doubts] == [("matrix", "raw")]
    assert_array_equal(opened(data, matrix="raw").values, COUNTS)
    data.raw = anndata.AnnData(COUNTS[:, :250] + 1)
    assert opened(data, matrix="raw").values.shape == (60, 250)
    assert_array_equal(opened(data, matrix="layers/raw").values, COUNTS)


def test_the_users_word_on_the_values_holds_and_is_saved(tmp_path):
    dataset = read_dataset(anndata.AnnData(COUNTS), value_kind="log2")
    Session(analyse(dataset)).save(tmp_path / "a.subclust")
    assert Session.load(tmp_path / "a.subclust").result.dataset.value_kind.key == "log2"


def test_a_loom_is_judged_by_the_layer_that_is_read(tmp_path):
    with h5py.File(tmp_path / "a.loom", "w") as file:
        for path in ("matrix", "layers/spliced", "layers/unspliced", "layers/ambiguous"):
            layer = file.create_dataset(path, (36_601, 1000), "u2", chunks=(64, 64), compression=1)
            layer[:300, :60] = COUNTS.T
        file["row_attrs/Gene"] = np.arange(36_601).astype("S")
        file["col_attrs/CellID"] = np.arange(1000).astype("S")
    values = read_dataset(tmp_path / "a.loom").values
    assert sparse.issparse(values)
    assert (values.shape, values.sum()) == ((1000, 36_601), COUNTS.sum())


@pytest.mark.parametrize("is_file", [False, True])
def test_a_filtered_index_is_no_name_and_categories_are_no_genes(tmp_path, is_file):
    frame = pd.DataFrame(COUNTS, columns=[f"g{at}" for at in range(300)])
    frame.insert(0, "sample_id", [f"s{at}" for at in range(60)])
    frame = frame.assign(leiden=pd.Categorical(np.arange(60) % 3)).iloc[[5, 9, 2, 40, 41, 59]]
    frame.to_parquet(tmp_path / "a.parquet")
    dataset = read_dataset(tmp_path / "a.parquet" if is_file else frame)
    assert dataset.object_names == list(frame["sample_id"])
    assert dataset.values.shape == (6, 300)
    assert "leiden" in dataset.object_annotations


@pytest.mark.filterwarnings("ignore:Variable names are not unique")
def test_exports_keep_repeated_symbols_and_titles_that_differ_by_a_slash(tmp_path):
    ratios = pd.DataFrame({"CD4/CD8": np.arange(60.0), "CD4_CD8": -np.arange(60.0)})
    genes = [f"G{at // 2}" for at in range(300)]
    Session(analyse(Dataset(COUNTS, [], genes, ratios))).export(tmp_path, ["gct", "h5ad"])
    ids = pd.read_csv(tmp_path / "matrix.gct", sep="\t", skiprows=2, dtype=str).iloc[:, 0]
    assert ids.is_unique
    exported = anndata.read_h5ad(next(tmp_path.glob("*.h5ad"))).obs
    assert sorted(exported.filter(like="CD4").sum()) == [-1770, 1770]


def test_the_counts_are_offered_for_centred_values_and_read_where_there_is_no_x(opened):
    logged = np.log1p(COUNTS)
    centred = anndata.AnnData((logged - logged.mean(axis=0)) / 3, layers={"counts": COUNTS})
    assert [(x.option, x.value) for x in opened(centred).doubts] == [("matrix", "counts")]
    layers = {"ambiguous": COUNTS // 9, "counts": COUNTS}
    assert_array_equal(opened(anndata.AnnData(shape=COUNTS.shape, layers=layers)).values, COUNTS)
