"""Sample sheets and names, as people type them."""

import numpy as np
import pandas as pd
import pytest

from subclust_core import DataError
from subclust_core.io.review import corrected
from subclust_core.metadata.names import GENE_RULES, SAMPLE_RULES, match_names


@pytest.fixture
def with_sheet(read, write):
    def with_sheet(samples, columns, index=False, **options):
        counts = np.random.default_rng(0).poisson(np.arange(1, 31) ** 2, (len(samples), 30)).T
        matrix = pd.DataFrame(counts, [f"g{at}" for at in range(30)], samples)
        table = pd.DataFrame(columns, range(1, len(next(iter(columns.values()))) + 1))
        sheet = write(table.to_csv(index=index), "sheet.csv")
        return read(matrix.to_csv(index_label="gene"), sample_sheet=sheet, **options)

    return with_sheet


@pytest.mark.parametrize(
    ("wanted", "offered"),
    [
        (["007", "010"], ["10", "7"]),
        (["X1", "X2"], ["2.0", "1.0"]),
        (["/data/a_1.sorted.bam", "/data/a_2.sorted.bam"], ["A-2", "A-1"]),
        (["CD4+_1.bam", "CD4-_1.bam"], ["CD4-_1", "CD4+_1"]),
        (["AAACCTGAGAAGGCCT-1", "CCCCCTGAGAAGGCCT-1"], ["CCCCCTGAGAAGGCCT", "AAACCTGAGAAGGCCT"]),
        (["GSM11_liver.CEL.gz", "GSM12_liver.CEL.gz"], ["GSM12", "GSM11"]),
        (["TCGA.AB.1234.01A", "TCGA.AB.9999.01A"], ["TCGA-AB-9999", "TCGA-AB-1234"]),
        (["X.bams.a1.hg38.bam", "X.bams.a2.hg38.bam"], ["a2", "a1"]),
        (["a1", "a10"], ["a10_L001_R1_001.fastq.gz", "a1_L001_R1_001.fastq.gz"]),
    ],
)
def test_spellings_of_one_sample_match(wanted, offered):
    assert list(match_names(wanted, offered, SAMPLE_RULES).places) == [1, 0]


@pytest.mark.parametrize(
    ("wanted", "offered"),
    [
        ("CD4+", "CD4-"),
        ("CD4+", "CD4"),
        ("s1", "s10"),
        ("AAACCTGAGAAGGCCT-1", "AAACCTGAGAAGGCCT-2"),
    ],
)
def test_different_samples_do_not(wanted, offered):
    assert match_names([wanted], [offered], SAMPLE_RULES).n_matched == 0


@pytest.mark.parametrize(
    ("wanted", "offered"),
    [
        (["tumour_1", "tumour_2"], ["1", "2"]),
        (["tumour_a1", "tumour_a2"], ["normal_a1", "normal_a2"]),
        (["a1 CD4", "a2 CD4"], ["a1 CD4+", "a2 CD4+"]),
        (["a1", "a2"], ["a1_tumour", "a2_tumour", "a1_normal", "a2_normal"]),
    ],
)
def test_a_shared_part_is_not_enough(wanted, offered):
    assert match_names(wanted, offered, SAMPLE_RULES).n_matched == 0


def test_spellings_of_one_gene_match():
    wanted, offered = (
        ["24000.0", "ENSG00000141510.7", "HLA.A"],
        ["HLA-A", "ENSG00000141510", "24000"],
    )
    assert list(match_names(wanted, offered, GENE_RULES).places) == [2, 1, 0]


def test_row_numbers_lose_to_the_column_of_names_and_the_user_is_asked(with_sheet):
    samples, columns = list("123456"), {"id": list("135246"), "condition": list("cccttt")}
    dataset = with_sheet(samples, columns, index=True)
    assert list(dataset.object_annotations["condition"]) == list("ctctct")
    assert list(dataset.object_annotations) == ["condition"]
    numbered = with_sheet(samples, {"No.": samples, "animal": columns["id"], "x": list("cccttt")})
    assert list(numbered.object_annotations["x"]) == list("ctctct")
    (doubt,) = dataset.doubts
    other = with_sheet(samples, columns, index=True, **{doubt.option: doubt.value})
    assert (list(other.object_annotations["condition"]), other.doubts) == (list("cccttt"), ())
    with pytest.raises(DataError, match="sheet_column names 'name'"):
        with_sheet(samples, columns, sheet_column="name")


def test_placeholders_are_missing_but_a_minus_beside_a_plus_is_not(with_sheet):
    columns = {"months": ["3.5", "[Not Available]", "Not Reported", "7"], "HER2": list("+-+-")}
    table = with_sheet(list("abcd"), {"sample": list("abcd"), **columns}).object_annotations
    np.testing.assert_array_equal(table["months"], [3.5, np.nan, np.nan, 7])
    assert list(table["HER2"]) == list("+-+-")


def test_a_word_among_numbers_is_named(with_sheet):
    samples = list("abcdef")
    dataset = with_sheet(samples, {"sample": samples, "age": [31, 45, "adult", 52, 60, 38]})
    (doubt,) = dataset.doubts
    assert "'adult'" in doubt.message
    treated = dataset.treat(doubt.value)
    assert (list(treated.describe_annotations()["type"]), treated.doubts) == (["numeric"], ())


def test_a_word_among_two_codes_is_named(with_sheet):
    samples = list("abcdef")
    (doubt,) = with_sheet(samples, {"sample": samples, "dead": [0, 1, "lost", 0, 1, 1]}).doubts
    assert "'lost'" in doubt.message


def test_two_spellings_of_a_label_raise_a_doubt(with_sheet):
    samples = list("abcde")
    columns = {"sample": samples, "group": ["ctrl", "ctrl", "Ctrl", "CD4+", "CD4-"]}
    dataset = with_sheet(samples, columns)
    (doubt,) = dataset.doubts
    assert dataset.object_annotations["group"].nunique() == 4
    for merged in (corrected(dataset, doubt), with_sheet(samples, columns, merge_spellings=True)):
        assert list(merged.object_annotations["group"]) == ["ctrl"] * 3 + ["CD4+", "CD4-"]
        assert not merged.doubts
