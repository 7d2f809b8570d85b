"""Less common formats, and the corners of the common ones."""

import bz2
import io
import pickle

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from subclust_core import DataError, Dataset, Session, analyse, read_dataset
from subclust_core.cli import main
from subclust_core.io import Source
from subclust_core.io.gene_set_files import read_gene_sets
from tests.core.io.examples import FILES, GENES, R_FILES, ROWS, TABLE, VALUES, tarred, zipped
from tests.core.io.test_formats import dense


@pytest.mark.parametrize("name", ["list.rds", "eset.rds", "experiment.rds", "workspace.RData"])
def test_r_objects_bring_their_annotations(name):
    dataset = read_dataset(R_FILES / name)
    assert dense(dataset) == VALUES
    assert dataset.object_annotations["class"].tolist() == ["x", "y"]
    assert dataset.feature_labels == ["A", "B", "Ü"]


def test_an_assay_can_be_chosen_and_a_function_is_refused():
    assert read_dataset(R_FILES / "experiment.rds", matrix="tpm").values.sum() == 6
    with pytest.raises(DataError, match="no matrix"):
        read_dataset(R_FILES / "function.rds")


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_a_gdc_download(read, pack):
    files = {"MANIFEST.txt": "id\tfilename\tmd5\tsize\tstate\n"}
    for at, values in enumerate(VALUES):
        rows = "".join(
            f"{g}\t{g.upper()}\t{x}\t{x / 3}\n" for g, x in zip(GENES, values, strict=True)
        )
        files[f"uuid{at}/s{at}.rna_seq.augmented_star_gene_counts.tsv"] = (
            "# gene-model: GENCODE "
            f"v36\ngene_id\tgene_name\tunstranded\ttpm_unstranded\nN_unmapped\t\t99\t\n{rows}"
        )
        files[f"uuid{at}/logs/s{at}.parcel"] = "progress"
    files["uuid0/annotations.txt"] = "id\tsubmitter_id\tentity_type\nx\ty\tcase\n"
    assert dense(read(pack(files), "gdc_download")) == VALUES


def test_cufflinks_files(read):
    header = "tracking_id\tlocus\tlength\tcoverage\tFPKM\tFPKM_conf_lo\tFPKM_conf_hi\tFPKM_status\n"
    files = {
        f"s{at}/genes.fpkm_tracking": header
        + "".join(
            f"{g}\tchr1:1-9\t-\t-\t{x}\t0\t9\tOK\n" for g, x in zip(GENES, values, strict=True)
        )
        for at, values in enumerate(VALUES)
    }
    dataset = read(zipped(files), "a.zip")
    assert (dense(dataset), dataset.object_names) == (VALUES, ["s0", "s1"])


def test_loom(tmp_path):
    with pytest.importorskip("h5py").File(path := tmp_path / "a.loom", "w") as file:
        file["matrix"], file["row_attrs/Gene"] = np.array(VALUES).T, GENES
        file["col_attrs/CellID"], file["col_attrs/class"] = ["c1", "c2"], ["x", "y"]
    dataset = read_dataset(path)
    assert (dense(dataset), dataset.feature_names) == (VALUES, GENES)
    assert dataset.object_annotations["class"].tolist() == ["x", "y"]


def test_any_level_of_bzip2_and_arff_with_tabs_and_remarks(read):
    assert dense(read(bz2.compress(f"gene\ta\tb\n{ROWS}".encode(), 1))) == VALUES
    attributes = "".join(f"@attribute\t{gene}\treal % a gene\n" for gene in GENES)
    assert (
        dense(read(f"@relation r\n{attributes}@data\n1\t0\t5 % first\n% aside\n2\t4\t0\n"))
        == VALUES
    )


def test_hidden_sheets_and_a_formatted_cell_far_away(read):
    with xlsxwriter.Workbook(buffer := io.BytesIO()) as book:
        shown, hidden = book.add_worksheet("shown"), book.add_worksheet("hidden")
        for at, row in enumerate(TABLE):
            shown.write_row(at, 0, row)
            hidden.write_row(at, 0, [*row, *row[1:]])
        shown.write_blank(1_000_000, 16_000, None, book.add_format({"bold": True}))
        hidden.hide()
    assert dense(read(buffer.getvalue(), "a.xlsx")) == VALUES
    assert read(buffer.getvalue(), "a.xlsx", sheet="hidden").values.size == 12


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b"%PDF-1.7\n\xe2\xe3\0", "PDF"),
        (b"7z\xbc\xaf\x27\x1c\0", "7"),
        (pickle.dumps([1]), "pickle"),
    ],
)
def test_another_format_is_named_and_not_called_damaged(read, content, name):
    with pytest.raises(DataError, match=name) as refusal:
        read(content)
    assert "damaged" not in str(refusal.value)


def test_a_continuous_cls_and_the_order_of_a_numbered_one(read, write):
    write("#numeric\n#dose\n0.5 2\n", "a.cls")
    assert read(FILES["a.gct"], "a.gct").object_annotations["dose"].tolist() == [0.5, 2]
    write("2 2 1\n# x y\n1 0\n", "a.cls")
    assert "0 is x, 1 is y, as GenePattern" in " ".join(read(FILES["a.gct"], "a.gct").notes)


def test_a_gmt_has_no_quoting():
    content = b'first\t"5 prime\tA\tB\nsecond\tends"\tC\n'
    sets = read_gene_sets(Source.of_bytes("a.gmt", content), None)
    assert sets == {"first": ["A", "B"], "second": ["C"]}


@pytest.mark.parametrize(
    ("field", "cell", "value"), [("integer", "1e3", 1000), ("real", "1.5D+02", 150)]
)
def test_exponents_in_matrix_market(read, field, cell, value):
    content = f"%%MatrixMarket matrix coordinate {field} general\n3 2 2\n1 1 {cell}\n2 2 1\n"
    assert read(content, "a.mtx").values.sum() == value + 1


def test_geo_keeps_its_two_channels_apart(read):
    second = b'!Sample_characteristics_ch2\t"class: pool"\t"class: mix"\n!series_matrix_table_begin'
    dataset = read(FILES["series.txt"].replace(b"!series_matrix_table_begin", second))
    assert dataset.object_annotations.to_dict("list") == {
        "class": ["x", "y"],
        "class (ch2)": ["pool", "mix"],
    }


def test_a_sample_sheet_gets_the_encoding_and_the_decimals_of_the_matrix(read, write):
    sheet = write("sample;dose;tissue\na;0,5;печень\nb;1,250;мозг\n".encode("cp1251"), "s.csv")
    content = "gene;a;b\nфлд;1,5;2,5\ng2;3,5;4,25\n".encode("cp1251")
    annotations = read(content, encoding="cp1251", sample_sheet=sheet).object_annotations
    assert annotations.to_dict("list") == {"dose": [0.5, 1.25], "tissue": ["печень", "мозг"]}


def test_our_exports_read_back_to_the_same_names(tmp_path):
    genes = ["SEPT2", "MARCH1", "=A1", "'5 prime", 'say "x"', "NA"]
    samples = ["-ve", "+ve", "1-Mar", "a,b", "@c"]
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(6, 5)), genes, samples)
    table.to_parquet(path := tmp_path / "a.parquet")
    main(
        ["run", str(path), "--objects", "columns", "--export", "gct", "csv", "--out", str(tmp_path)]
    )
    back = read_dataset(tmp_path / "matrix.gct")
    assert (set(back.feature_names), set(back.object_names)) == (set(genes), set(samples))
    assert set(read_dataset(tmp_path / "distances.csv").object_names) == set(samples)


def test_an_annotation_called_index_exports_to_h5ad(tmp_path):
    pytest.importorskip("h5py")
    annotations = pd.DataFrame({"_index": list("xxxyyy")})
    dataset = Dataset(
        np.random.default_rng(0).normal(size=(6, 4)), list("abcdef"), list("ABCD"), annotations
    )
    Session(analyse(dataset)).save(path := tmp_path / "a.subclust")
    main(["run", str(path), "--export", "h5ad", "--out", str(tmp_path / "out")])
    back = read_dataset(tmp_path / "out" / "data.h5ad")
    assert back.object_names == list("abcdef")
    assert list("xxxyyy") in back.object_annotations.to_dict("list").values()
