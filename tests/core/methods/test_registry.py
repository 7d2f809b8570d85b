"""One entry in the registry is all that a new method needs."""

import ast
from pathlib import Path

import anndata
import numpy as np
import pandas as pd
import pytest

from subclust_core import Dataset, Session, Settings, analyse, compare
from subclust_core.analysis.forecast import forecast
from subclust_core.analysis.running import prepared_for
from subclust_core.cli import main
from subclust_core.export.files import ALL_NAMES
from subclust_core.methods.registry import METHODS
from subclust_core.plot_data.tables import describe_model
from subclust_core.runtime.cache import Cache
from tests.core.examples import awkward

ROOT = Path(__file__).parents[3]


@pytest.mark.exhaustive
def test_a_new_method_gets_its_flags_and_every_export(toy, tmp_path):
    pd.DataFrame(awkward().values.T).add_prefix("s").add_prefix("G", axis=0).to_csv(
        file := tmp_path / "matrix.csv"
    )
    out, flags = tmp_path / "out", ["--method", "toy", "--softness", "2", "--export", "all"]
    main(["run", str(file), *flags, "--out", str(out)])

    lacking = (
        "gene_values",
        "hidden_",
        "enrichment",
        "survival",
        "group_survival",
        "profile",
        "adjustment",
        "assign",
        "consensus",
        "dot_plot",
        "cell_types",
        "subtype",
    )
    wanted = {name for name in ALL_NAMES if not name.startswith(lacking)}
    assert {path.name for path in out.iterdir()} == {*wanted, "session.subclust"}
    result = Session.load(out / "session.subclust").result
    assert result.settings.parameters == {"softness": 2}
    for memberships in (
        pd.read_csv(out / "memberships.csv", index_col=0),
        pd.read_excel(out / "results.xlsx", "memberships", index_col=0, engine="calamine"),
        anndata.read_h5ad(out / "data.h5ad").obsm["subclust_memberships"],
    ):
        np.testing.assert_allclose(memberships, result.memberships)
    report = (out / "report.html").read_text()
    assert all(text in report for text in (toy.citation, toy.reference, "softness = 2"))
    exec((out / "analysis.py").read_text(), names := {})
    assert names["result"].labels.tolist() == result.labels.tolist()
    assert names["result"].details["sides"] == result.details["sides"]


def test_its_tables_follow_the_clusters_numbers(toy):
    for sign in (1, -1):  # One of the two needs its clusters renumbered.
        values = sign * awkward().values
        result = analyse(Dataset(values), Settings("toy"))
        (table,) = describe_model(result, None, Cache())
        scaled = result.prepared.values
        highest = scaled[:, scaled.var(axis=0).argmax()].argmax()
        assert table.rows["side"][result.labels[highest]] == "above"


def test_it_is_compared_and_its_cost_is_forecast(toy):
    assert "Toy" in compare(analyse(awkward())).labels
    large, settings = Dataset(np.random.default_rng(0).normal(size=(90_000, 2))), Settings("toy")
    assert "Toy on 90,000" in forecast(prepared_for(large, settings, Cache()), settings).message


def test_no_shared_code_tests_for_a_method_by_name():
    names = {*METHODS, *(method.name for method in METHODS.values())}
    for path in (*ROOT.glob("subclust_core/**/*.py"), *ROOT.glob("views/**/*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Compare):
                constants = {x.value for x in ast.walk(node) if isinstance(x, ast.Constant)}
                assert not constants & names, f"{path}:{node.lineno}"
