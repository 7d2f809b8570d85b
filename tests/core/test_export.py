import re
import runpy
import zipfile
from html.parser import HTMLParser
from xml.etree import ElementTree

import anndata
import numpy as np
import pandas as pd
import pytest
from PIL import Image
from scipy.cluster.hierarchy import cophenet

from subclust_core import (
    Preparation,
    Session,
    Settings,
    add_to_anndata,
    analyse,
    load_sample,
    read_dataset,
    recommend,
)
from subclust_core.dataset import Origin
from subclust_core.errors import RefusalError
from subclust_core.export.files import FORMATS, render
from subclust_core.export.methods_text import methods_paragraph
from subclust_core.export.script import script
from subclust_core.groups import Group
from subclust_core.plot_data.dendrogram import tree_of
from subclust_core.plot_data.heatmap import heatmap_of
from subclust_core.plot_data.overview import overview
from subclust_core.plot_data.palette import CLUSTER_COLORS, DOT_COLORS
from subclust_core.plot_data.view_state import ViewState
from subclust_core.runtime.cache import Cache
from tests.core.examples import GENES, SAMPLES, awkward

RESULT = analyse(awkward(), Settings("fpc"))
VIEW = ViewState(genes=(3,), kept=(Group("=mine/<u>", (0, 1, 2, 15), kind="kept"),))
SHOWN = overview(RESULT, VIEW, Cache())


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("export")
    Session(RESULT, focus=VIEW).export(folder, FORMATS)
    return folder


def texts(svg):
    return ["".join(each.itertext()) for each in ElementTree.parse(svg).findall(".//{*}text")]


def test_csv_holds_the_numbers_and_guards_names_unless_told_not_to(out, tmp_path):
    labels, weights = (pd.read_csv(out / f"{name}.csv") for name in ("labels", "weights"))
    assert list(labels) == ["object", "cluster"]
    assert labels["object"].tolist() == ["'@cmd", "'1-Mar", *SAMPLES[2:]]
    assert labels["cluster"].tolist() == RESULT.labels.tolist()
    assert weights["feature"][:6].tolist() == [
        "'=1+1",
        "'SEPT2",
        *GENES[2:4],
        "'2310009E13",
        GENES[5],
    ]
    np.testing.assert_allclose(weights.iloc[:, 2:].T, RESULT.weights)
    np.testing.assert_allclose(
        pd.read_csv(out / "memberships.csv", index_col=0), RESULT.memberships
    )
    assert list(pd.read_csv(out / "distances.csv"))[1] == "'@cmd"
    assert pd.read_csv(out / "importances.csv")["cluster 0"].max() == pytest.approx(
        SHOWN.curves.importance[0]
    )
    lists = pd.read_csv(out / "gene_lists.csv")
    assert lists["group"].unique().tolist() == ["cluster 0", "cluster 1", "“=mine/<u>”"]
    Session(RESULT).export(tmp_path, exact_names=True)
    assert pd.read_csv(tmp_path / "labels.csv")["object"].tolist() == SAMPLES


def test_the_workbook_has_every_table_and_no_formula(out):
    sheets = pd.read_excel(out / "results.xlsx", sheet_name=None, engine="calamine")
    assert set(sheets) == {"about", *(path.stem for path in out.glob("*.csv"))}
    assert sheets["weights"]["feature"].tolist() == GENES
    np.testing.assert_allclose(sheets["weights"].iloc[:, 2:].T, RESULT.weights)
    with zipfile.ZipFile(out / "results.xlsx") as book:
        assert not any(b"<f>" in book.read(name) for name in book.namelist())


def test_newick_has_the_screens_order_and_the_trees_heights(out):
    tokens = re.findall(
        r"'(?:[^']|'')*'|:[^(),;]+|[(),;]|[^(),:;\n]+", (out / "tree.nwk").read_text()
    )
    names, stack, paths = [], [[]], np.zeros((24, 24))
    for token in tokens:
        if token == "(":
            stack.append([])
        elif token == ")":
            last = stack.pop()
            stack[-1] += last
        elif token[0] == ":":
            inside = np.isin(np.arange(24), last)
            paths += float(token[1:]) * (inside[:, np.newaxis] != inside)
        elif token not in ",;":
            names.append(token.strip("'"))
            stack[-1] += (last := [SAMPLES.index(names[-1])])
    assert names == [SAMPLES[leaf] for leaf in SHOWN.dendrogram.leaves]
    np.testing.assert_allclose(paths[np.triu_indices(24, 1)], 2 * cophenet(tree_of(RESULT)[1]))


def test_gct_reads_back_with_clusters_as_annotations(out):
    back = read_dataset(out / "matrix.gct")
    np.testing.assert_allclose(back.values, RESULT.prepared.unscaled_rows())
    assert (back.object_names, back.feature_names) == (SAMPLES, GENES)
    assert back.object_annotations["cluster"].astype(int).tolist() == RESULT.labels.tolist()
    again = render("matrix.gct", overview(analyse(back), ViewState(), Cache()), Origin(), Cache())
    assert b"\nearlier cluster\t" in again


def test_anndata_gets_the_result_by_name(out):
    adata = anndata.read_h5ad(out / "data.h5ad")
    assert adata.obs["subclust"].astype(int).tolist() == RESULT.labels.tolist()
    assert adata.obs["group =mine_<u>"].sum() == 4
    turned = adata[::-1, ::-1].copy()
    part = analyse(
        RESULT.dataset, Settings("lac", {}, Preparation(n_features=9)).within(range(4, 24))
    )
    add_to_anndata(part, turned, key="part")
    assert turned.obs["part"][part.object_names].astype(int).tolist() == part.labels.tolist()
    assert turned.obs["part"].isna().sum() == 4
    np.testing.assert_array_equal(
        turned[:, part.feature_names].varm["part_weights"], part.weights.T
    )
    with pytest.raises(RefusalError, match="lacks '@cmd'"):
        add_to_anndata(RESULT, adata[1:].copy())


def test_figures_have_the_screens_order_and_colours(out):
    def among(name, known):
        return [text for text in texts(out / f"{name}.svg") if text in known]

    assert among("weights", GENES) == [GENES[at] for at in SHOWN.top.features]
    assert among("dendrogram", SAMPLES) == [SAMPLES[at] for at in SHOWN.dendrogram.leaves]
    assert among("heatmap", GENES) == heatmap_of(SHOWN, Cache()).rows.labels
    assert any(
        text.endswith(GENES[SHOWN.curves.features[0]]) for text in texts(out / "importance.svg")
    )
    assert GENES[3] in texts(out / "gene_values.svg")
    figures = list(out.glob("*.svg"))
    assert len(figures) == 7
    for svg in figures:
        assert svg.with_suffix(".pdf").read_bytes().startswith(b"%PDF")
        pixels = np.array(Image.open(svg.with_suffix(".png")).convert("RGB"), dtype=int)
        ink = DOT_COLORS[-1] if svg.stem == "dot_plot" else CLUSTER_COLORS[0]
        assert (np.abs(pixels - list(bytes.fromhex(ink[1:]))).max(axis=2) < 80).sum() > 500, svg


def test_the_report_is_self_contained_and_names_stay_text(out):
    tags, words = [], []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.handle_data = words.append
    parser.feed((out / "report.html").read_text(encoding="utf-8"))
    assert not {"script", "b", "i", "u", "link", "a"} & {tag for tag, _ in tags}
    assert [found["src"][:5] for tag, found in tags if tag == "img"] == ["data:"] * 7
    for wanted in (RESULT.dataset.name, SAMPLES[2], "(Chen et al. 2008)", "numba version"):
        assert wanted in " ".join(words)


@pytest.mark.parametrize(
    ("sample", "settings"),
    [
        ("golub", Settings("cosa", {"cut_height": 0.001})),
        ("penguins", Settings("cosa")),
        ("golub", Settings("lac", {}, Preparation(cluster="features", n_features=300))),
    ],
)
def test_unusual_results_export_too(sample, settings, tmp_path):
    result = analyse(load_sample(sample), settings)
    paths = Session(result).export(tmp_path, ["csv", "html", "gct", "nwk", "h5ad"])
    assert all(path.stat().st_size for path in paths)
    assert len(pd.read_csv(tmp_path / "labels.csv")) == len(result.labels)


@pytest.mark.parametrize(
    "settings",
    [
        Settings("lac", {"h": np.inf, "n_clusters": 4, "n_init": 1, "init": "random"}, seed=5),
        Settings("ric", {"init": [0, 1, 2] * 8}),
        Settings("cosa", {"target": {GENES[5]: "high"}, "n_clusters": 3}).within(range(2, 22)),
    ],
)
def test_the_script_reproduces_the_labels(settings, out, tmp_path, monkeypatch):
    awkward_name = 'it\'s "here"\n.gct'
    (tmp_path / awkward_name).write_bytes((out / "matrix.gct").read_bytes())
    monkeypatch.chdir(tmp_path)
    result = analyse(RESULT.dataset, settings)
    for origin in (
        Origin(session=str(out / "session.subclust")),
        Origin(files=(awkward_name,), options={"objects": "columns"}),
    ):
        (tmp_path / "analysis.py").write_text(script(result, origin), encoding="utf-8")
        assert runpy.run_path("analysis.py")["result"].labels.tolist() == result.labels.tolist()


def test_nothing_is_overwritten_unasked(tmp_path):
    (tmp_path / "weights.csv").write_text("mine")
    with pytest.raises(FileExistsError, match=r"weights\.csv exists"):
        Session(RESULT).export(tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
    Session(RESULT).export(tmp_path, overwrite=True)
    assert len(pd.read_csv(tmp_path / "weights.csv")) == 240


@pytest.mark.parametrize(("count", "said"), [(None, "WAMS found the number"), (2, "We chose the")])
def test_the_methods_paragraph_says_what_set_the_number_of_clusters(count, said):
    golub = load_sample("golub")
    shown = overview(analyse(golub, recommend(golub, "wams", count)), ViewState(), Cache())
    assert said in methods_paragraph(shown, Cache())
