"""Clusters' names, the summary, and the help on every table."""

import runpy
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from subclust_core import Dataset, Session, Settings, analyse, load_sample, read_dataset, stability
from subclust_core.biology.matches import best_matches
from subclust_core.dataset import Origin
from subclust_core.metadata.columns import Columns
from subclust_core.methods.registry import METHODS
from subclust_core.plot_data.glossary import help_for
from subclust_core.plot_data.map_marks import point_names
from subclust_core.plot_data.overview import overview
from subclust_core.plot_data.summary import lone_members
from subclust_core.plot_data.tables import describe_biclusters, describe_model
from subclust_core.plot_data.view_state import ViewState, renamed
from subclust_core.runtime.cache import Cache
from tests.core.examples import awkward

NAME = "=early <b>"


def named(result, label=1):
    return ViewState(names=renamed(result, ViewState(), label, NAME))


def test_a_name_follows_its_members_and_goes_when_they_part():
    result = analyse(penguins := load_sample("penguins"), Settings("lac", {"n_clusters": 2}))
    view = named(result, smaller := int(result.sizes.argmin()))
    three = overview(
        analyse(penguins, result.settings.with_parameters(n_clusters=3)), view, Cache()
    )
    members = three.result.labels == three.result.cluster_names.index(NAME)
    assert (members == (result.labels == smaller)).mean() > 0.95
    many = analyse(penguins, result.settings.with_parameters(n_clusters=20))
    assert not overview(many, view, Cache()).result.cluster_names


def test_names_reach_every_export(tmp_path):
    result = analyse(awkward(), Settings("fpc"))
    origin = Origin(session=str(tmp_path / "session.subclust"))
    checks = [stability(result, n_resamples=3)]
    session = Session(result, focus=named(result), origin=origin, checks=checks)
    session.export(tmp_path, ["csv", "nwk", "gct", "h5ad", "svg", "py", "html"])
    wanted = np.where(result.labels == 1, f"'{NAME}", "").tolist()
    assert pd.read_csv(tmp_path / "labels.csv")["cluster_name"].fillna("").tolist() == wanted
    tables = ("weights", "importances", "memberships", "gene_lists", "groups")
    figures = ("clusters", "weights", "dendrogram", "heatmap", "consensus")
    for name in (
        *(f"{x}.csv" for x in tables),
        *(f"{x}.svg" for x in figures),
        "tree.nwk",
        "matrix.gct",
    ):
        assert "early" in (tmp_path / name).read_text(encoding="utf-8"), name
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "early &lt;b&gt;" in report
    assert "Every cluster comes back" in report
    assert f"1: {NAME}" in set(
        read_dataset(tmp_path / "data.h5ad").object_annotations["subclust_name"]
    )
    assert runpy.run_path(tmp_path / "analysis.py")["names"] == {1: NAME}
    assert Session.load(tmp_path / "session.subclust").result.cluster_names == ("", NAME)


def test_a_cluster_of_one_is_named():
    values = np.random.default_rng(0).normal(size=(21, 5))
    values[:10] += 8
    values[20] -= 30
    result = analyse(
        Dataset(values, [f"s{at}" for at in range(21)]), Settings("lac", {"n_clusters": 3})
    )
    assert "only one member, s20" in lone_members(result)
    assert not lone_members(replace(result, labels=np.arange(21) % 3))


def test_the_names_of_points_that_coincide_do_not():
    names = [f"TCGA-BH-{patient}-01A-11R" for patient in ("A0B1", "A0C2", "A0D3")]
    positions, texts = point_names(np.array([[0, 0], [0, 0], [1, 1.0]]), names)
    assert texts == ["A0B1", "A0C2", "A0D3"]
    assert positions[0, 1] > 0 > positions[1, 1]


@pytest.mark.parametrize("method", METHODS)
def test_every_column_of_a_model_has_a_line_of_help(method):
    shown = overview(analyse(load_sample("penguins"), Settings(method)), ViewState(), Cache())
    sections = [
        *describe_model(shown.result, shown.classes, Cache()),
        describe_biclusters(shown.result, 0.2),
    ]
    assert [title for section in sections for title in section.rows if not help_for(title)] == []


def test_a_group_of_several_whole_classes_is_matched_to_them():
    stages = pd.DataFrame({"stage": np.repeat(list("abcdefgh"), 10)})
    groups = np.array([np.arange(80) < 30, np.arange(80) < 10, np.arange(80) % 3 == 0])
    assert [x.what for x in best_matches(groups, Columns(stages))] == [
        "stage a + b + c",
        "stage a",
        "",
    ]
