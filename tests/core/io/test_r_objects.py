"""Objects that R itself wrote: see the scripts in r/."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from subclust_core import DataError, read_dataset
from subclust_core.io import Source
from subclust_core.io.formats.r.serialisation import parse
from subclust_core.io.formats.r.tables import as_matrix
from subclust_core.io.source import unpack
from subclust_core.preparation.sparse_view import dense
from tests.core.io.examples import R_FILES

MANY = pd.read_csv(R_FILES / "many.csv", index_col=0).T
SEURAT = ["seurat3.rds", "seurat5.rds", "seurat5_split.rds"]
ANNOTATED = [*SEURAT, "deseq.rds", "reversed_sheet.rds", "frame_assay.rds", "cells.rds"]
BARE = ["dgelist.rds", "crowded.RData", "crowded_ascii.RData", "native.rds", "factors.rds"]
BARE += ["larger_tables.RData", "named_counts.rds"]


@pytest.mark.parametrize("name", ANNOTATED + BARE)
def test_the_counts_are_found_with_their_names(name):
    dataset = read_dataset(R_FILES / name)
    assert dataset.object_names == list(MANY.index)
    assert dataset.feature_names[:40] == list(MANY.columns)
    assert_array_equal(dense(dataset.values)[:, :40], MANY)
    if name in ANNOTATED:
        assert list(dataset.object_annotations["condition"]) == ["a", "b"] * 3
        assert dataset.value_kind.are_counts


@pytest.mark.parametrize("name", SEURAT)
def test_seurat_gives_its_identities_its_map_and_its_other_matrices(name):
    dataset = read_dataset(R_FILES / name)
    assert list(dataset.object_annotations["ident"]) == list("BBBTTT")
    assert_array_equal(dataset.maps["umap"][:, 1], [6, 5, 4, 3, 2, 1])
    logged = read_dataset(R_FILES / name, matrix="RNA$data")
    assert_allclose(dense(logged.values), np.log1p(MANY / 10))
    assert logged.value_kind.key == "ln"
    assert read_dataset(R_FILES / name, matrix="ATAC$counts").values.shape == (6, 90)


def test_merged_layers_with_different_genes_are_joined_with_zeros():
    expected = MANY.copy()
    expected.iloc[:3, 30:] = expected.iloc[3:, :10] = 0
    dataset = read_dataset(R_FILES / "seurat5_merged.rds")
    assert_array_equal(dense(dataset.values), expected[dataset.feature_names])


def test_an_assays_name_says_what_its_values_are():
    dataset = read_dataset(R_FILES / "cells.rds", matrix="logcounts")
    assert dataset.value_kind.log_base == 2
    assert list(dataset.maps) == ["umap"]


@pytest.mark.parametrize("name", ["deseq_results.rds", "results_matrix.rds", "limma_fit.rds"])
def test_results_of_tests_are_refused(name):
    with pytest.raises(DataError, match="results of a test"):
        read_dataset(R_FILES / name)


def test_every_class_of_the_matrix_package_gives_what_r_makes_of_it():
    root = parse(unpack(Source.of_path(R_FILES / "classes.rds"))[0].content())[""]
    stored = root.child("stored").elements()
    assert len({node.classes[0] for _, node in stored}) >= 17
    for name, node in stored:
        assert_array_equal(dense(as_matrix(node)), as_matrix(root.child("plain", name)), name)


def test_whole_numbers_name_the_rows_unless_filtering_left_them():
    assert read_dataset(R_FILES / "entrez.rds").feature_names[:2] == ["8157", "9157"]
    assert read_dataset(R_FILES / "filtered.rds").feature_names[:2] == ["g9", "g4"]


def test_factors_are_annotations_and_sequences_may_descend():
    dataset = read_dataset(R_FILES / "factors.rds")
    assert list(dataset.object_annotations["seurat_clusters"]) == list("001122")
    assert list(dataset.values[:, -1]) == [6, 5, 4, 3, 2, 1]


def test_a_sheet_may_be_a_data_frame():
    for dataset in (
        read_dataset(R_FILES / "many.csv", sample_sheet=R_FILES / "sheet.rds"),
        read_dataset([R_FILES / "many.csv", R_FILES / "sheet.rds"]),
    ):
        assert list(dataset.object_annotations["dose"]) == ["10", "5", "1"] * 2


def test_a_list_of_batches_is_not_read_in_part_without_asking():
    doubts = read_dataset(R_FILES / "two_batches.rds").doubts
    assert ("matrix", "second") in [(doubt.option, doubt.value) for doubt in doubts]
    assert not read_dataset(R_FILES / "named_counts.rds").doubts


def test_dates_are_written_as_dates():
    days = read_dataset(R_FILES / "many.csv", sample_sheet=R_FILES / "dates.rds").object_annotations
    assert list(days["day"].fillna(""))[1::2] == ["2024-02-29", "2024-03-02", ""]
