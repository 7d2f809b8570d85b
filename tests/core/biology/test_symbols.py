import subprocess
import sys
from dataclasses import replace
from importlib import resources

import numpy as np
import pandas as pd
import pytest

from subclust_core import (
    DataError,
    Dataset,
    Preparation,
    Settings,
    analyse,
    load_sample,
    read_dataset,
)
from subclust_core.metadata.symbols import find_symbols, gene_data, look_up, symbols_of_ids

ENTREZ = [7157, 2289, 915, 1956, 4609, 3845, 672, 60, 2597, 5728, 2099, 100133941, 54658, 84868]


def labels(ids, **options):
    return Dataset(np.ones((2, len(ids))), feature_names=ids, **options).feature_labels


@pytest.mark.parametrize(
    ("ids", "symbols"),
    [
        (["ENSG00000096060", "ENSG00000141510.18", "ERCC-00002"], ["FKBP5", "TP53", "ERCC-00002"]),
        (["ENSMUSG00000059552", "ENSMUSG00000086503.4"], ["Trp53", "Xist"]),
        (["NM_000546.6", "X95735_at", "sp|P04637|P53_HUMAN"], ["TP53", "ZYX", "TP53"]),
        (["ZQ1K|9000", "?|7157", "TP53|7157"], ["ZQ1K", "TP53", "TP53"]),
        (["38319_at", "X33238_at", "1096_g_at"], ["CD3D", "LCK", "CD19"]),
    ],
)
def test_each_kind_of_id_gets_its_symbol_unless_that_is_turned_off(ids, symbols):
    assert labels(ids) == symbols
    assert labels(ids, symbols=False) == ids


def test_entrez_ids_are_told_from_other_numbers():
    assert labels(list(map(str, ENTREZ)), expression=True)[:3] == ["TP53", "FKBP5", "CD3D"]
    random = np.random.default_rng(0)
    others = [range(1, 500), range(1, 9000, 3), range(7892501, 7893500)]
    others += [
        random.choice(most, size, replace=False) + 1 for most in (3000, 12000) for size in (30, 900)
    ]
    assert not any(symbols_of_ids(list(map(str, numbers))) for numbers in others)
    real = random.choice(gene_data("entrez")["ids"].astype(str), 300, replace=False)
    assert symbols_of_ids([f"{each}_at" for each in real]).source == "Entrez ids"


def test_the_datas_own_symbols_come_first_and_the_count_is_said():
    ids, own = ["ENSG00000096060", "ENSG00000141510"], pd.DataFrame({"gene_name": [None, "mine"]})
    assert labels(ids, feature_annotations=own) == ["FKBP5", "mine"]
    assert labels(["a", "b"], feature_annotations=pd.DataFrame({"Ensembl": ids})) == [
        "FKBP5",
        "TP53",
    ]
    assert symbols_of_ids([*ids, "x"]).summary == "Found symbols for 2 of 3 Ensembl ids."


def test_the_samples_show_symbols_and_released_settings_still_collapse_the_files_names():
    golub, patients = load_sample("golub"), load_sample("all")
    assert {"ZYX", "CD33", "LTC4S"} < set(golub.feature_labels)
    assert patients.gene_symbols.n_matched > 11_000

    def n_genes(duplicates):
        settings = Settings(preparation=Preparation(duplicates=duplicates, n_features=20))
        return len(analyse(patients, settings).prepared.cleaned.columns)

    assert (n_genes("mean"), n_genes("mean by symbol")) == (
        12_625,
        len(set(patients.feature_labels)),
    )
    assert replace(patients, symbols=False).feature_labels == patients.feature_names


def test_known_probes_have_their_genes_and_others_keep_their_ids():
    patients = load_sample("all")
    named = dict(zip(patients.feature_names, patients.feature_labels, strict=True))
    known = {"38319_at": "CD3D", "32063_at": "PBX1", "41214_at": "RPS4Y1", "1636_g_at": "ABL1"}
    # The old table has no entry for the first two. The third's old symbol is now another gene's.
    unsure = ["38446_at", "33355_at", "31331_at", "AFFX-MurIL2_at"]
    assert [named[probe] for probe in [*known, *unsure]] == [*known.values(), *unsure]
    assert "old table" in patients.gene_symbols.summary


@pytest.mark.parametrize(
    ("table", "most"),
    # A gene has an Ensembl id on each alternative haplotype, and an accession for each variant.
    [
        ("hgu95", 12),
        ("entrez", 20),
        ("ensembl", 50),
        ("human", 40),
        ("mouse", 1),
        ("accessions", 1000),
    ],
)
def test_no_symbol_is_implausibly_common_and_no_missing_value_has_one(table, most):
    assert np.bincount(gene_data(table)["codes"]).max() <= most
    assert not any(look_up(table, ["", "NA", "nan", "None", "NULL", "<NA>", "-", "---"]))


def test_a_description_gives_a_symbol_only_if_that_is_sure():
    described = {
        "X95735_at": ("Zyxin", "ZYX"),
        "M27891_at": ("PSMA3 Proteasome component C3", ""),
        "M23197_at": ("CD33 antigen", "CD33"),
        "NM_000546.6": ("p53", "TP53"),
        "U18271_cds3_s_at": ("Thymopoietin (TMPO) gene", "TMPO"),
        "M60746_at": ("Histone H3.1 (H1F3) gene", ""),
        "L76568_xpt3_f_at": ("S26 from excision repair protein (ERCC4) gene", ""),
        "NM_001005.5": ("Ribosomal protein S3", "RPS3"),
        "HG2-HT2_at": ("Frizzled homolog (FZD3) mRNA", ""),
        "HG3-HT3_at": ("L44L gene extracted from a kinase (BTK) gene", ""),
    }
    texts, symbols = zip(*described.values(), strict=True)
    sheet = pd.DataFrame({"description": texts})
    assert find_symbols(list(described), sheet, are_genes=True).names == list(symbols)


@pytest.mark.parametrize("title", ["gene", "hgnc", "V2"])
@pytest.mark.parametrize("prefix", ["ENSG", "probe"])
def test_a_column_of_symbols_is_found_under_any_title(title, prefix):
    symbols = ["TP53", "BRCA1", "EGFR", "AC090000.1", "AC090001.1"]
    ids = [f"{prefix}{x:011}" for x in (141510, 12048, 146648, 999998, 999999)]
    sheet = pd.DataFrame({"regulator": ["MYC"] * 5, "biotype": ["coding"] * 5, title: symbols})
    assert find_symbols(ids, sheet, are_genes=True).names == symbols


def test_the_tables_are_small_and_loaded_only_when_needed():
    folder = resources.files("subclust_core.metadata") / "gene_data"
    assert sum(len(file.read_bytes()) for file in folder.iterdir()) < 6e6
    code = (
        "from subclust_core import *; from subclust_core.metadata.symbols import gene_data as "
        "data;load_sample('penguins').feature_labels; "
        "print(data.cache_info().currsize);load_sample('all').feature_labels; "
        "print(data.cache_info().currsize)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["0", "1"]


ID_TABLES = {
    "GEO": "^PLATFORM = GPL0\n#ID = probe\n!platform_table_begin\nID\tGene Name\tGene Symbol\n"
    "p2\tsecond gene\tBBB\np1\tfirst gene\tAAA\np3\t\t---\n!platform_table_end\n",
    "no header": "p1,AAA\np2,BBB\n",
    "R": '"probe";"external_gene_name"\n"1";"p1";"AAA"\n"2";"p2";"BBB"\n"3";"p2";"CCC"\n',
    "Affymetrix": "ID\tgene_assignment\np1\t1 // AAA // a /// 2 // Z // z\np2\tX // BBB // b\n",
}


@pytest.fixture
def matrix(tmp_path):
    (path := tmp_path / "m.csv").write_text("probe,a,b\np1,1,2\np2,3,4\np3,5,7\n")
    return path


@pytest.mark.parametrize("kind", ID_TABLES)
def test_an_id_table_names_any_platform(kind, matrix, tmp_path):
    (table := tmp_path / "ids.txt").write_text(ID_TABLES[kind])
    dataset = read_dataset(matrix, id_table=table)
    assert (dataset.feature_labels, dataset.feature_names[0]) == (["AAA", "BBB", "p3"], "p1")
    assert "Found symbols for 2 of 3 ids in ids.txt" in dataset.notes[-1]


def test_a_platform_with_only_accessions_is_looked_up_and_a_wrong_table_is_refused(
    matrix, tmp_path
):
    (table := tmp_path / "ids.txt").write_text("ID\tGB_ACC\tSPOT\np1\tNM_000546\t1\np2\t\t2\n")
    assert read_dataset(matrix, id_table=table).feature_labels == ["TP53", "p2", "p3"]
    for text, reason in (
        ("id,symbol\nq,A\n", "holds the data's ids"),
        ("id,x,y\np1,1,2\n", "no column of gene"),
    ):
        table.write_text(text)
        with pytest.raises(DataError, match=reason):
            read_dataset(matrix, id_table=table)
