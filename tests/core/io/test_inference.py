"""One pass of inference follows every reader, so a table is read alike in every format."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from subclust_core import DataError, read_dataset
from tests.core.io.examples import cells, workbook

RANDOM = np.random.default_rng(0)
GENES = ["TP53", "EGFR", "MYC", "KRAS", "ACTB", "GAPDH", "PTEN", "ESR1", "CDC20", "PLK1", "TTK"]
SAMPLES = pd.Index([f"s_{at}" for at in range(24)], name="Sample")
PANEL = pd.DataFrame(RANDOM.normal(np.arange(3, 14), 1, (24, 11)).round(3), SAMPLES, GENES)
FACTS = {
    "QC": ["Pass", "Pass", "Warning"] * 8,
    "control": [0, 1] * 12,
    "Subject ID": [f"P{at // 2}" for at in range(24)],
    "QC_flag": [0, 0, 1] * 8,
    "Participant ID": range(100, 124),
    "Diabetic": [1, 0] * 12,
    "OS months": np.linspace(1, 50, 24).round(2),
}
PROTEINS = pd.Index([f"P{at:05}" for at in range(60)], name="Protein IDs")
RUNS = ["A1", "A2", "A3", "Total_1", "Total_2", "Total_3"]
RAW = pd.DataFrame(
    RANDOM.lognormal(18, 2, (60, 1)) * RANDOM.lognormal(0, 0.3, (60, 6)), PROTEINS, RUNS
).round()
LFQ = (RAW * RANDOM.lognormal(0, 0.2, RAW.shape)).round()


@pytest.fixture(params=["csv", "xlsx", "parquet", "in memory"])
def opened(request, read):
    def opened(table, **options):
        if request.param == "in memory":
            return read_dataset(table, **options)
        if request.param == "xlsx":
            flat = table.reset_index()
            rows = [list(flat), *flat.astype(object).to_numpy().tolist()]
            return read(workbook({"a": cells(rows)}), "a.xlsx", **options)
        return read(table.to_csv() if request.param == "csv" else table.to_parquet(), **options)

    return opened


@pytest.mark.parametrize("place", [0, 5, 11])
def test_facts_about_samples_are_no_genes_wherever_they_stand(opened, place):
    facts = pd.DataFrame(FACTS, SAMPLES)
    dataset = opened(pd.concat([PANEL.iloc[:, :place], facts, PANEL.iloc[:, place:]], axis=1))
    assert (dataset.feature_names, list(dataset.object_annotations)) == (GENES, list(FACTS))
    assert not dataset.doubts
    assert any("'control'" in note and "a fact about samples" in note for note in dataset.notes)


def test_a_panel_of_unknown_names_is_told_by_their_form(opened):
    names = [f"zq-{at}b" for at in range(11)]
    dataset = opened(
        pd.concat([PANEL.set_axis(names, axis=1), pd.DataFrame(FACTS, SAMPLES)], axis=1)
    )
    assert dataset.feature_names == names


def test_a_column_that_could_be_either_is_asked_about(opened):
    table = PANEL.assign(Ferritin=RANDOM.normal(5, 1, 24).round(3))
    (doubt,) = opened(table).doubts
    assert "'Ferritin'" in doubt.message
    mended = opened(table, **{doubt.option: doubt.value})
    assert (mended.feature_names, mended.doubts) == (GENES, ())


def test_genes_under_former_names_stay_genes(read):
    former = {name: RANDOM.poisson(0.5, 24) for name in ("Abpb", "Darc", "Gif", "Osta", "Zfa")}
    table = pd.concat([PANEL.iloc[:, :5], pd.DataFrame(former, SAMPLES), PANEL.iloc[:, 5:]], axis=1)
    assert read(table.to_csv()).feature_names == list(table)


def test_a_table_of_mixed_features_keeps_them(opened):
    table = pd.DataFrame({"age": range(24), "pain": ["yes", "no"] * 12, "weight": 70.5}, SAMPLES)
    assert opened(table).feature_names == ["age", "pain", "weight"]


def merged_results(titles, pattern, studies):
    titles = [pattern.format(title, study) for study in studies for title in titles.split()]
    return pd.DataFrame(RANDOM.random((11, len(titles))), pd.Index(GENES, name="ID"), titles)


@pytest.mark.parametrize(
    ("pattern", "studies"),
    [
        ("{}_{}", ["study1", "study2"]),
        ("{}.{}", "xy"),
        ("{1}_{0}", ["GSE1", "GSE22"]),
        ("{}{}", "12"),
    ],
)
@pytest.mark.parametrize(
    "titles",
    [
        "logFC AveExpr t P.Value adj.P.Val B",
        "baseMean log2FoldChange lfcSE stat pvalue padj",
        "lfc p SE CI_low CI_high",
    ],
)
def test_two_merged_tables_of_results_are_refused(opened, titles, pattern, studies):
    table = merged_results(titles, pattern, studies)
    with pytest.raises(DataError, match=r"results of a test.*fold changes"):
        opened(table)
    dataset = opened(table, matrix="fold changes")
    assert (dataset.values.shape, dataset.doubts) == ((2, 11), ())


@pytest.mark.parametrize(
    ("titles", "studies"), [("logFC", "ab"), ("logFC p", "ab"), ("logFC t FDR", "acde")]
)
def test_fold_changes_in_place_of_samples_raise_a_doubt(opened, titles, studies):
    dataset = opened(merged_results(titles, "{}_{}", studies))
    assert dataset.object_names == [f"logFC_{study}" for study in studies]
    assert ["no samples" in doubt.message for doubt in dataset.doubts] == [True]


def test_samples_beside_merged_results_are_read(opened):
    table = merged_results("logFC t FDR", "{}_{}", "ab").join(PANEL.T)
    assert opened(table).object_names == list(SAMPLES)


@pytest.mark.parametrize(
    "pattern", ["{}_LFQ", "LFQ intensity {}", "{}.MaxLFQ", "{}LFQ", "{}_normalized"]
)
def test_normalised_intensities_are_read_rather_than_bare_ones(opened, pattern):
    table = RAW.join(LFQ.rename(columns=pattern.format))
    assert_allclose(opened(table).values, LFQ.T)
    assert_allclose(opened(table, matrix="the other columns").values, RAW.T)


def test_so_they_are_where_the_proteins_are_the_columns(opened):
    table = PANEL.join((PANEL + 1).add_suffix("_LFQ"))
    assert_allclose(opened(table).values, PANEL + 1)
    assert_allclose(opened(table, matrix="the other columns").values, PANEL)


def test_bare_counts_are_read_rather_than_their_tpm(opened):
    assert_allclose(opened(RAW.join((LFQ / 7).add_suffix("_TPM"))).values, RAW.T)


def test_stored_numbers_keep_every_digit(read):
    table = PANEL / 7e5
    assert (read(table.to_parquet()).values == table.to_numpy()).all()


def test_stored_text_stays_text_unless_it_holds_measurements(read, write):
    codes = ["007", "010"] * 12
    table = PANEL.assign(kit=codes, MYC=["n.d.", *map(str, PANEL["MYC"][1:])])
    sheet = write(pd.DataFrame({"box": codes}, SAMPLES).to_parquet(), "sheet.parquet")
    dataset = read(table.to_parquet(), sample_sheet=sheet)
    assert dataset.object_annotations.to_dict("list") == {"box": codes, "kit": codes}
    assert (dataset.feature_names, np.isnan(dataset.values).sum()) == (GENES, 1)


def test_a_data_frame_is_copied():
    table = pd.read_csv(io.StringIO(PANEL.to_csv()), index_col=0)
    dataset = read_dataset(table)
    table.iloc[0, 0] = -1
    assert_allclose(dataset.values, PANEL)


def test_the_levels_of_an_index_name_the_samples_or_pair_them_with_genes():
    levels = pd.MultiIndex.from_product([list("abcdefghijkl"), [0, 6]], names=["mouse", "dose"])
    dataset = read_dataset(PANEL.set_axis(levels))
    assert (dataset.object_names[:2], dataset.feature_names) == (["a 0", "a 6"], GENES)
    long = PANEL.rename_axis(columns="gene").stack().to_frame("value")
    assert_allclose(read_dataset(long).values, PANEL)
