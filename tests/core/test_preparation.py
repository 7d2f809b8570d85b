import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.stats import iqr

from subclust_core import DataError, Dataset, Preparation, Settings, analyse, load_sample
from subclust_core.errors import RefusalError
from subclust_core.groups import SELECTION, Group
from subclust_core.metadata.value_kinds import raw_kind
from subclust_core.methods.registry import METHODS
from subclust_core.preparation import prepare
from subclust_core.runtime.cache import Cache
from tests.core.analysed import DATA, seen

RANDOM = np.random.default_rng(0)
LEVELS = RANDOM.lognormal(4, 2, 2000)
DEPTHS = np.array([1, 2, 4, 0.5, 1, 3])[:, None]
COUNTS = RANDOM.poisson(DEPTHS * LEVELS)
INTENSITIES = DEPTHS * LEVELS * RANDOM.lognormal(0, 0.2, (6, 2000))
CELLS = RANDOM.poisson(RANDOM.gamma(0.1, 3, (200, 2000)))


def prepared(data, method="lac", **options):
    dataset = data if isinstance(data, Dataset) else Dataset(data)
    return prepare(dataset, Preparation(**options), METHODS[method], Cache())


@pytest.mark.parametrize(
    ("values", "kind"),
    [
        (COUNTS, "raw counts"),
        (np.random.default_rng(1).geometric(0.12, (12, 500)), "look like raw counts."),
        (CELLS, "single cells"),
        (sparse.csr_array(CELLS), "single cells"),
        (COUNTS // 20 * (np.arange(2000) % 3 == 0), "look like raw counts."),
        (INTENSITIES, "intensities"),
        (np.round(INTENSITIES * 1e5), "intensities"),
        (INTENSITIES + RANDOM.normal(0, 20, (6, 2000)), "intensities"),
        (RANDOM.lognormal(0, 0.7, (6, 2000)), "ratios"),
    ],
)
def test_raw_values_are_recognised_and_once_normalised_left_alone(values, kind):
    result = prepared(values)
    assert kind in result.steps[0]
    logs = result.cleaned.values
    assert raw_kind(logs.tocsr() if sparse.issparse(values) else logs) is None


@pytest.mark.parametrize(
    "values",
    [
        *(load_sample(name).values for name in ("golub", "all", "pbmc")),
        RANDOM.normal(500, 50, (20, 500)),
        RANDOM.integers(3, size=(50, 500)),
        COUNTS[:, :20],
    ],
)
def test_other_values_are_not_transformed(values):
    np.testing.assert_array_equal(prepared(values).cleaned.values, values)


@pytest.mark.parametrize("normalisation", ["size factors", "total", "cpm"])
def test_normalising_removes_sequencing_depth(normalisation):
    cleaned = prepared(COUNTS, normalisation=normalisation).cleaned
    assert np.ptp(np.log2(cleaned.before[:, 2])) > 2.5
    assert np.ptp(cleaned.after[:, 2]) < 0.15
    if normalisation == "cpm":
        np.testing.assert_allclose((2**cleaned.values - 1).sum(axis=1), 1e6)


def test_every_step_can_be_turned_off():
    result = prepared(COUNTS, normalisation="none", n_features=None, scaling="none")
    np.testing.assert_array_equal(result.values, COUNTS[:, COUNTS.std(axis=0) > 0])


def test_quantile_normalisation_keeps_order_and_gaps():
    values = np.array([[5, 2, 3, 4], [4, 1, 6, 2], [3, 4, 6, 8]], dtype=float)
    found = prepared(values, quantile=True).cleaned.values
    np.testing.assert_allclose(np.sort(found), np.tile(np.sort(values).mean(axis=0), (3, 1)))
    np.testing.assert_array_equal(found.argsort(), values.argsort())
    values[0, 0] = np.nan
    assert np.isnan(prepared(values, quantile=True).cleaned.values).sum() == 1


def test_filters_and_selection():
    values = np.array([[0, 9, 1, 1, 50, 5], [1, np.nan, 1, 30, 10, 7], [0, np.nan, 1, 2, 90, 6]])
    result = prepared(values, min_expression=2, n_features=2)
    assert result.features.indices.tolist() == [3, 4]
    assert prepared(values).features.indices.tolist() == [0, 3, 4, 5]
    with pytest.raises(DataError, match="leaves none"):
        prepared(values, min_expression=1000)


@pytest.mark.parametrize("container", [np.array, sparse.csr_array])
def test_duplicate_names_collapse(container):
    values = container([[1.0, 5, 10], [2, 7, 30], [3, 6, 20]])
    dataset = Dataset(values, feature_annotations=pd.DataFrame({"symbol": ["A", "B", "A"]}))
    assert prepared(dataset).features.labels == ["A", "B", "A"]
    assert prepared(dataset, duplicates="mean").unscaled_rows()[:, 0].tolist() == [5.5, 16, 11.5]
    assert prepared(dataset, duplicates="most variable").features.indices.tolist() == [2, 1]


@pytest.mark.parametrize(
    ("imputation", "filled"), [("median", 3), ("minimum", 1), ("neighbours", 4)]
)
def test_gaps_are_filled_except_for_cosa(imputation, filled):
    values = np.array([[1, 0], [3, 1], [8, 2], [np.nan, 3]])
    assert prepared(values, imputation=imputation, scaling="none").values[3, 0] == filled
    np.testing.assert_array_equal(prepared(values, "cosa", imputation=imputation).values, values)


@pytest.mark.parametrize(
    ("scaling", "measure"),
    [
        ("z-score", lambda x: x.std(axis=0)),
        ("robust", lambda x: iqr(x, axis=0) / 1.35),
        ("min-max", lambda x: x.max(axis=0) - x.min(axis=0) + x.min(axis=0)),
        ("unit length", lambda x: np.linalg.norm(x, axis=1)),
        ("common", lambda x: x.var(axis=0).mean()),
    ],
)
def test_scalings(scaling, measure):
    np.testing.assert_allclose(measure(prepared(INTENSITIES[:, :9], scaling=scaling).values), 1)


def test_sparse_equals_dense_without_becoming_dense():
    np.testing.assert_allclose(prepared(sparse.csr_array(CELLS)).values, prepared(CELLS).values)
    wide = Dataset(
        sparse.random_array(
            (2000, 30_000),
            density=0.005,
            rng=0,
            data_sampler=lambda size: RANDOM.geometric(0.3, size),
        )
    )
    tracemalloc.start()
    assert prepared(wide, n_features=100).values.shape == (2000, 100)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2000 * 30_000


def test_maxquant_flags_and_zeros():
    annotations = pd.DataFrame({"Majority protein IDs": list("abc"), "Reverse": [None, "+", None]})
    result = prepared(
        Dataset(np.array([[1, 2, 3], [0, 5, 6], [7, 8, 1]]), feature_annotations=annotations)
    )
    assert result.features.indices.tolist() == [0, 2]
    assert np.isnan(result.unscaled_rows()[1, 0])


def test_categories_reach_only_cosa():
    penguins = load_sample("penguins")
    assert "island" not in prepared(penguins).features.names
    assert prepared(penguins, "cosa").levels[0] == ("Biscoe", "Dream", "Torgersen")
    codes = Dataset(np.array([[10, 0.1], [30, 0.2], [10, 0.4]]), feature_names=["ward", "x"])
    assert prepared(codes, "cosa", categorical=["ward"]).levels == {0: ("10", "30")}


@pytest.mark.parametrize("make", [np.asarray, sparse.csr_array])
def test_a_subset_is_analysed_as_if_it_were_the_data(make):
    values, rows = np.nan_to_num(DATA.values), [1, 2, 4, 5, 8, 12, 13, 20, 21]
    settings = Settings("lac", {"n_clusters": 5}, Preparation(n_features=30)).within(rows)
    part = analyse(Dataset(make(values), DATA.object_names), settings)
    alone = analyse(Dataset(values[rows]), Settings(preparation=Preparation(n_features=30)))
    np.testing.assert_allclose(part.weights, alone.weights)
    assert part.object_names == [DATA.object_names[row] for row in rows]
    kept = (
        Group("mine", (0, 2, 21), kind="kept"),
        Group("genes", (1, 2), of="features", kind="kept"),
    )
    shown = seen(part, kept=kept, selection=Group("selection", (4, 23)), group=SELECTION)
    assert [group.rows_in(shown.result).tolist() for group in shown.groups[2:]] == [[1, 8], [2]]


def test_a_subset_outside_the_data_is_refused():
    with pytest.raises(RefusalError, match="numbers below 24"):
        analyse(DATA, Settings().within([1, 2, 24]))
