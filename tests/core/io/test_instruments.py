"""What instruments and tests write beside, or instead of, the samples' values."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from subclust_core import DataError, read_dataset
from tests.core.io.examples import rcc

GENES = ["TP53", "EGFR", "MYC", "KRAS", "ACTB", "GAPDH", "PTEN", "ESR1", "CDC20", "PLK1", "TTK"]
SAMPLES = [f"s_{at}" for at in range(1, 7)]
RANDOM = np.random.default_rng(0)
COUNTS = pd.DataFrame(RANDOM.poisson(2.0 ** np.arange(3, 14), (6, 11)), SAMPLES, GENES)


def test_rcc_files_are_joined_without_their_controls(write):
    paths = [write(rcc(row.items()), f"{name}.RCC") for name, row in COUNTS.iterrows()]
    dataset = read_dataset(paths[0].parent)
    assert (dataset.object_names, dataset.feature_names) == (SAMPLES, GENES)
    assert_array_equal(dataset.values, COUNTS)
    assert list(dataset.object_annotations["BindingDensity"]) == [0.5] * 6
    assert read_dataset(paths, feature_type="all").feature_names[-1] == "POS_A(128)"


@pytest.mark.parametrize("delimiter", ";\t")
def test_an_rcc_file_that_a_spreadsheet_has_saved(read, delimiter):
    content = rcc(COUNTS.iloc[0].items()).replace(",", delimiter)
    assert_array_equal(read(content, "a.RCC").values, COUNTS[:1])


@pytest.mark.parametrize("header", ["", "Code Class,Name,Accession,,,,,,\n"])
@pytest.mark.parametrize("title", ["", "Raw counts\nExported on Monday\n\n"])
def test_nsolvers_export(read, title, header):
    probes = "".join(f"Endogenous,{x},NM_1,{','.join(map(str, y))}\n" for x, y in COUNTS.items())
    dataset = read(
        f"{title}File Name,,,{','.join(f'{x}.RCC' for x in SAMPLES)}\nLane ID,,,1,2,3,4,5,6\n"
        f"FOV Count,,{',280' * 6}\n{header}Negative,NEG_A,ERCC_1{',3' * 6}\n{probes}"
    )
    assert (dataset.object_names, dataset.feature_names) == (SAMPLES, GENES)
    assert_array_equal(dataset.values, COUNTS)
    assert list(dataset.object_annotations["Lane ID"]) == [1, 2, 3, 4, 5, 6]


def test_nsolvers_table_of_probes(read):
    about = {"Accession #": "NM_1", "Class Name": "Endogenous", "Avg Count": COUNTS.mean()}
    about |= {"Min Count": COUNTS.min(), "Max Count": COUNTS.max(), "%CV": RANDOM.random(11)}
    table = pd.DataFrame(about | {"StdDev of Counts": COUNTS.std()}).join(COUNTS.T)
    assert_array_equal(read(table.to_csv(index_label="Probe Name")).values, COUNTS)


@pytest.mark.parametrize("genes", [GENES, [f"zq{at}" for at in range(11)]])
def test_a_qpcr_chip_is_pivoted_and_failed_wells_are_not_averaged(read, genes):
    ct = np.round(30 - np.log2(COUNTS.to_numpy()), 2)
    wells = "".join(
        f"S{row}{copy}-A{column},{sample},Unknown,1,{gene},Test,"
        f"{999 if copy == 0 or row == column == 2 else ct[row, column]},"
        f"{RANDOM.random():.2f},Pass,0.02\n"
        for row, sample in enumerate(SAMPLES)
        for copy in range(8)
        for column, gene in enumerate(genes)
    )
    dataset = read(
        f"Chip Run Info,run.bml,1361,96.96\nQuality Threshold,0.65\n\n"
        f"{'Experiment Information,' * 4}"
        f"{'FAM-MGB,' * 5}FAM-MGB\nChamber,Sample,Sample,Sample,FAM-MGB,FAM-MGB,Ct,Ct,Ct,Ct\n"
        f"ID,Name,Type,rConc,Name,Type,Value,Quality,Call,Threshold\n{wells}"
    )
    ct[2, 2] = np.nan
    assert (dataset.object_names, dataset.feature_names) == (SAMPLES, genes)
    assert_allclose(dataset.values, ct)


def test_skylines_ions_add_up(read):
    rows = [
        (f"PEPT{gene}K", gene, sample, 400 + at, ion, RANDOM.random(), COUNTS.loc[sample, gene])
        for at, gene in enumerate(GENES)
        for ion in ("y3", "y4", f"b{at}")
        for sample in SAMPLES
    ]
    titles = ["Peptide", "Protein", "Replicate", "Precursor Mz", "Fragment Ion", "Retention Time"]
    dataset = read(pd.DataFrame(rows, columns=[*titles, "Area"]).to_csv(index=False))
    assert_array_equal(dataset.values, 3 * COUNTS)
    assert any("Took the sum" in note for note in dataset.notes)


@pytest.mark.parametrize(
    "channels",
    [
        ("Cy3", "Cy5"),
        ("Signal_A", "Signal_B"),
        ("Methylated signal", "Unmethylated signal"),
        ("Grn", "Red"),
        ("Peak area", "Peak height"),
    ],
)
def test_one_channel_is_read_and_the_other_is_offered(read, channels):
    both = (COUNTS.T.add_suffix(f".{x}") + at for at, x in enumerate(channels))
    content = pd.concat(both, axis=1).sort_index(axis=1).to_csv(index_label="gene")
    dataset = read(content)
    assert_array_equal(dataset.values, COUNTS)
    assert any("of the quantities" in note for note in dataset.notes)


def test_facts_about_samples_are_no_genes_of_a_panel(read):
    facts = {"Lane": range(6), "RNA amount (ng)": 100, "Age (years)": range(50, 56)}
    table = COUNTS.assign(**facts, Visit=[1, 2, "extra", 1, 2, 3], Hist1h4n=7, N28178=9)
    dataset = read(table.to_csv(index_label="Sample"))
    assert dataset.feature_names == [*GENES, "Hist1h4n", "N28178"]
    assert list(dataset.object_annotations) == [*facts, "Visit"]


@pytest.mark.parametrize("pattern", ["{}", "{}_studyB", "{}_24h", "KO.vs.WT.{}"])
@pytest.mark.parametrize(
    "titles",
    [
        "logFC AveExpr t P.Value adj.P.Val B",
        "baseMean log2FoldChange lfcSE stat pvalue padj",
        "p_val avg_log2FC pct.1 pct.2 p_val_adj",
        "scores logfoldchanges pvals pvals_adj",
    ],
)
def test_results_of_tests_are_refused(read, pattern, titles):
    titles = list(map(pattern.format, titles.split()))
    table = pd.DataFrame(RANDOM.random((11, len(titles))), GENES, titles)
    with pytest.raises(DataError, match="results of a test"):
        read(table.to_csv(index_label="gene"))
    assert read(table.join(COUNTS.T).to_csv(index_label="gene")).object_names == SAMPLES


def long_table(titles, levels):
    """A row for each gene, sample and level. The second level has three times the values."""
    rows = [
        (gene, sample, level, COUNTS.loc[sample, gene] * factor)
        for gene in GENES
        for sample in SAMPLES
        for level, factor in zip(levels, (1, 3), strict=True)
    ]
    return pd.DataFrame(rows, columns=titles).to_csv(index=False)


@pytest.mark.parametrize(
    ("titles", "levels"),
    [
        (["gene", "sample", "kind", "value"], ["count", "TPM"]),
        (["Peptide Sequence", "Replicate Name", "Isotope Label Type", "Area"], ["light", "heavy"]),
    ],
)
def test_two_quantities_of_a_long_table_are_not_averaged(read, titles, levels):
    dataset = read(content := long_table(titles, levels))
    assert (dataset.object_names, dataset.feature_names) == (SAMPLES, GENES)
    assert_array_equal(dataset.values, COUNTS)
    (doubt,) = dataset.doubts
    assert_array_equal(read(content, **{doubt.option: doubt.value}).values, 3 * COUNTS)


def test_time_points_are_samples_but_replicates_are_averaged(read):
    dataset = read(long_table(["gene", "patient", "visit", "value"], ["pre", "post"]))
    assert dataset.object_names[:2] == ["s_1 pre", "s_1 post"]
    assert_array_equal(dataset.values[1::2], 3 * COUNTS)
    repeated = read(long_table(["gene", "patient", "replicate", "value"], ["a", "b"]))
    assert_array_equal(repeated.values, 2 * COUNTS)


def test_numbered_samples_of_a_long_table_keep_their_names(read):
    content = long_table(["gene", "sample", "rep", "value"], [1, 2]).replace("s_", "10")
    assert read(content).object_names[:2] == ["101", "102"]


def test_a_geo_family_file_follows_the_options(read):
    content = "^SERIES = GSE1\n" + "".join(
        f"^SAMPLE = GSM{at}\n!sample_table_begin\nID_REF\tVALUE\tRAW\n"
        f"g1\t{at},5\t{at}0\ng2\tfailed\t7\n!sample_table_end\n"
        for at in (1, 2)
    )
    with pytest.raises(DataError, match="bad_cells"):
        read(content, decimal=",")
    values = read(content, decimal=",", bad_cells="missing").values
    assert_array_equal(values, [[1.5, np.nan], [2.5, np.nan]])
    assert_array_equal(read(content, matrix="RAW").values, [[10, 7], [20, 7]])


@pytest.mark.parametrize("padding", ["", ",,,"])
def test_settings_under_a_plates_wells_are_passed_over(read, padding):
    ct = (30 - np.log2(COUNTS)).round(2)
    pairs = enumerate(ct.stack().items(), 1)
    wells = "".join(f"{well},{sample},{gene},FAM,{x}\n" for well, ((sample, gene), x) in pairs)
    footer = f"\nAnalysis Type,Singleplex{padding}\nConfidence Level,95.0{padding}\n"
    assert_allclose(read(f"Well,Sample Name,Target Name,Reporter,CT\n{wells}{footer}").values, ct)
