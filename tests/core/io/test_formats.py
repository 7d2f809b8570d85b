import datetime
import sys

import numpy as np
import pytest
from scipy import sparse

from subclust_core import DataError, read_dataset
from tests.core.io.examples import (
    FILES,
    GENES,
    MATRIX_MARKET,
    ROWS,
    TABLE,
    VALUES,
    cells,
    tenx_hdf5,
    workbook,
)


def dense(dataset):
    return (
        dataset.values.toarray() if sparse.issparse(dataset.values) else dataset.values
    ).tolist()


@pytest.mark.parametrize("name", FILES)
def test_each_format_holds_the_same_matrix(read, name):
    dataset = read(FILES[name], name)
    assert (dense(dataset), dataset.feature_names) == (VALUES, GENES)
    if name not in ("a.arff", "proteinGroups.txt"):
        assert dataset.object_names == ["GSM1", "GSM2"]
    if name in ("b.gct", "series.txt", "gds.soft", "family.soft", "a.arff"):
        assert dataset.object_annotations["class"].tolist() == ["x", "y"]


def test_companions_are_found_beside_a_file_and_in_a_folder(write):
    write("2 2 1\n# x y\n1 0\n", "a.cls")
    assert read_dataset(write(FILES["a.gct"], "a.gct")).object_annotations["class"].tolist() == [
        "y",
        "x",
    ]
    write("g1\tA\ng2\tB\ng3\tC\n", "run/genes.tsv")
    write("c1\nc2\n", "run/barcodes.tsv")
    matrix = write(MATRIX_MARKET, "run/matrix.mtx")
    for path in (matrix, matrix.parent):
        dataset = read_dataset(path)
        assert (dense(dataset), dataset.feature_labels) == (VALUES, ["A", "B", "C"])
        assert sparse.issparse(dataset.values)


def test_sheets_and_matrices_can_be_chosen(read):
    dated = [TABLE[0], [datetime.date(2024, 9, 2), 1.234, 2], ["MYC", 3, 4]]
    book = workbook({"big": cells(TABLE), "small": cells(dated)})
    small = read(book, "a.xlsx", sheet="small")
    assert small.values[0, 0] == 1.234
    assert any("look like dates" in note for note in small.notes)
    with pytest.raises(DataError, match="The sheets are 'big', 'small'"):
        read(book, "a.xlsx", sheet="other")
    assert read(FILES["proteinGroups.txt"], "p.txt", matrix="Intensity").object_names == [
        "Intensity A"
    ]


@pytest.mark.filterwarnings("ignore")
def test_hdf5_and_h5ad(read, tmp_path, monkeypatch):
    anndata, h5py = pytest.importorskip("anndata"), pytest.importorskip("h5py")
    assert dense(read(tenx_hdf5(h5py), "a.h5")) == VALUES
    counts = sparse.csc_matrix(np.array(VALUES, dtype=np.float32))
    data = anndata.AnnData(np.ones((2, 3)), obs={"kind": ["x", "y"]}, layers={"counts": counts})
    data.raw = anndata.AnnData(2 * counts)
    data.write_h5ad(path := tmp_path / "a.h5ad")
    assert [read_dataset(path, matrix=name).values.sum() for name in (None, "counts", "raw")] == [
        6,
        12,
        24,
    ]
    assert read_dataset(path).object_annotations["kind"].tolist() == ["x", "y"]
    assert read_dataset(path, "columns").values.shape == (3, 2)
    monkeypatch.setitem(sys.modules, "anndata", None)
    with pytest.raises(DataError, match="pip install anndata"):
        read_dataset(path)


def test_files_of_different_genes_are_not_joined(write):
    with pytest.raises(DataError, match="different features, such as 'g2', 'g3'"):
        read_dataset([write("g1\t1\ng2\t2\n", "a.txt"), write("g1\t1\ng3\t2\n", "b.txt")])


def test_a_sample_sheet_is_matched_by_name_and_reports_the_rest(write):
    matrix = write(
        "gene\tbam/wt-1.bam\tbam/ko-1.bam\tlone\n" + ROWS.replace("\n", "\t3\n"), "counts.tsv"
    )
    sheet = write("dose,name,group\n2.5,ko.1,B\n0,WT-1,A\n1,gone,C\n", "sheet.csv")
    for dataset in (read_dataset(matrix, sample_sheet=sheet), read_dataset([sheet, matrix])):
        assert dataset.object_annotations["group"].tolist()[:2] == ["A", "B"]
        assert dataset.object_annotations["dose"].tolist()[:2] == [0, 2.5]
        assert "Not in the sample sheet: 'lone'." in dataset.notes
        assert "In the sample sheet but not in the matrix: 'gone'." in dataset.notes
    with pytest.raises(DataError, match="No column of"):
        read_dataset(matrix, sample_sheet=write("a,b\nc,d\n", "other.csv"))
    with pytest.raises(DataError, match="different rows for 'lone'"):
        read_dataset(matrix, sample_sheet=write("name,group\nlone,A\nlone,B\n", "twice.csv"))
