"""Tables and sample sheets laid out as analysis tools, portals and people write them."""

import zipfile

import numpy as np
import pandas as pd
import pytest

from subclust_core import DataError, read_dataset
from tests.core.io.examples import cells, workbook

COUNTS = np.random.default_rng(0).poisson(np.geomspace(1, 500, 60), (4, 60))
SAMPLES = ["wt1", "wt2", "ko1", "ko2"]
GROUPS = ["wt", "wt", "ko", "ko"]
TABLE = pd.DataFrame(COUNTS.T, [f"ENSG{at:011}" for at in range(60)], SAMPLES)
BY_ENTREZ = TABLE.set_axis(range(100, 520, 7))
BARCODES = [f"TCGA-A1-000{at}-01A-11R" for at in range(4)]
FRACTIONS = np.linspace(0.001, 0.999, 60)


def beside(*titles):
    return TABLE.assign(**dict.fromkeys(titles, FRACTIONS)).to_csv()


def with_two_quantities(first, second):
    return pd.concat([(TABLE / 7).add_suffix(first), TABLE.add_suffix(second)], axis=1).to_csv()


EXPORTS = {
    "edgeR": beside("logFC", "logCPM", "F", "LR", "PValue", "FDR"),
    "limma": beside("logFC", "AveExpr", "t", "P.Value", "adj.P.Val", "B"),
    "contrasts": beside("ko_vs_wt_log2FC", "padj_ko_vs_wt", "gene_chr", "eff_length"),
    "Illumina": beside("wt1.Detection Pval", "Detection Pval"),
    "samples named like statistics": TABLE.set_axis(list("TBFZ"), axis=1).to_csv(),
    "a sample named treatment": pd.DataFrame(
        COUNTS.T, [f"a{at}" for at in range(60)], ["p", "q", "treatment", "r"]
    ).to_csv(),
    "counts and FPKM": with_two_quantities("_FPKM", "_count"),
    "normalised and raw counts": with_two_quantities(" norm count", " raw count"),
    "Entrez ids without a header": BY_ENTREZ.to_csv(header=False) + "__no_feature,1,2,3,4\n",
    "Entrez ids under R's X": BY_ENTREZ.to_csv(index_label="X"),
    "Xena": BY_ENTREZ.set_axis(BARCODES, axis=1).to_csv(index_label="sample"),
    "classes last": TABLE.to_csv() + "class,a,a,b,b",
    "numbered classes last": TABLE.to_csv() + "class,0,0,1,1\n",
    "a footnote": TABLE.to_csv() + "* adjusted for batch,,,,\n",
}


@pytest.mark.parametrize("export", EXPORTS)
def test_only_the_samples_are_read(read, export):
    np.testing.assert_array_equal(read(EXPORTS[export]).values, COUNTS)


def test_another_quantity_can_be_chosen(read):
    np.testing.assert_allclose(read(EXPORTS["counts and FPKM"], matrix="FPKM").values, COUNTS / 7)
    with pytest.raises(DataError, match="It has 'counts', 'FPKM'"):
        read(EXPORTS["counts and FPKM"], matrix="TPM")


def test_test_results_are_not_samples(read):
    with pytest.raises(DataError, match="results of a test"):
        read("gene,baseMean,log2FoldChange,stat,padj\nA,9,1,2,0.1\nB,5,-1,3,0.2\n")
    contrasts = read("gene,a_logFC,a_FDR,b_logFC,b_FDR\nA,2,0.5,1,0.1\nB,5,0.3,3,0.2\n")
    assert contrasts.object_names == ["a_logFC", "b_logFC"]


def test_genes_named_like_annotations_are_kept(read):
    assert read("gene,a,b,c\nAGE,1.25,2.51,3.75\nMYC,1,2,3\n").feature_names == ["AGE", "MYC"]
    assert read("sample_id,ID,MYC\na,1.25,2\nb,1.5,3\n").feature_names == ["ID", "MYC"]


def test_a_second_header_of_quantities_does_not_name_the_samples(read):
    header = ",".join(["Hybridization REF", *BARCODES]) + "\ngene_id" + ",normalized_count" * 4
    assert read(f"{header}\n{TABLE.to_csv(header=False)}").object_names == BARCODES


def test_merged_cells_give_groups_and_complete_the_names(read):
    rows = [["Gene", "wt", "", "", "ko", "", ""], ["", *["r1", "r2", "r3"] * 2]]
    rows += [[gene, *range(at, at + 6)] for at, gene in enumerate(["TP53", "MYC", "EGFR"])]
    dataset = read(workbook({"a": cells(rows)}), "a.xlsx")
    assert dataset.object_names[2:4] == ["wt r3", "ko r1"]
    assert dataset.object_annotations["group"].tolist() == ["wt"] * 3 + ["ko"] * 3


def test_folders_name_salmons_samples(write, tmp_path):
    with zipfile.ZipFile(packed := tmp_path / "all.zip", "w") as archive:
        for sample in SAMPLES:
            quant = pd.DataFrame({"EffectiveLength": 9, "TPM": 0.5, "NumReads": TABLE[sample]})
            archive.write(write(quant.to_csv(), f"{sample}/quant.sf"), f"{sample}/quant.sf")
            archive.writestr(f"{sample}/cmd_info.json", "{}")
            archive.writestr(f"{sample}/logs/salmon_quant.log", "done")
    for path in (tmp_path, packed, list(tmp_path.glob("*/quant.sf"))):
        dataset = read_dataset(path)
        assert dataset.object_names == sorted(SAMPLES)
        np.testing.assert_array_equal(dataset.values, COUNTS[[2, 3, 0, 1]])


def test_featurecounts_summary_is_passed_over(write):
    files = [write(TABLE.to_csv(), "a.txt"), write("Status,wt1,wt2\nAssigned,1,2\n", "a.summary")]
    np.testing.assert_array_equal(read_dataset(files).values, COUNTS)


def test_arff_remarks_and_weights_are_passed_over(read):
    head = "@relation r\n@attribute a real\n@attribute b string\n@data\n"
    dataset = read(f"{head}1,'5 % salt' % a remark\n2,x,{{0.5}}\n")
    assert dataset.object_annotations["b"].tolist() == ["5 % salt", "x"]


def lines(pattern):
    return "".join(pattern.format(sample, sample[:2]) for sample in SAMPLES)


@pytest.mark.parametrize(
    ("names", "sheet"),
    [
        (SAMPLES, f"name,{','.join(SAMPLES)}\ngroup,{','.join(GROUPS)}\n"),
        (SAMPLES, "My samples\nsample,group\n" + lines("{},{}\n")),
        (SAMPLES, "#Sample,Kind\n#STRING,STRING\nSAMPLE_ID,group\n" + lines("{},{}\n")),
        (SAMPLES, "sample,fastq_1,group\n" + lines("{0},{0}_1.fq,{1}\n{0},{0}_2.fq,{1}\n")),
        ([f"LFQ intensity {name}" for name in SAMPLES], "id,group\n" + lines("{},{}\n")),
        (BARCODES, pd.Series(GROUPS, [code[:12] for code in BARCODES], name="group").to_csv()),
    ],
    ids=["across", "titled", "cBioPortal", "lanes", "MaxQuant", "TCGA patients"],
)
def test_sample_sheets_of_several_shapes(read, write, names, sheet):
    dataset = read(TABLE.set_axis(names, axis=1).to_csv(), sample_sheet=write(sheet, "sheet.csv"))
    assert dataset.object_annotations.to_dict("list") == {"group": GROUPS}
