import re
import runpy
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from subclust_core import Preparation, Settings, analyse, read_dataset
from subclust_core.cli import main
from subclust_core.methods.registry import METHODS
from tests.core.examples import awkward

COMMAND = str(Path(sys.executable).with_name("subclust"))


def run(*arguments):
    return subprocess.run(
        [COMMAND, *map(str, arguments)], capture_output=True, text=True, check=False
    )


def test_inspect_reports_and_refuses_in_one_line(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("gene,Length,a,b\nTP53,90,1,2\nMYC,80,3,\nEGFR,70,oops,4\nKRAS,60,5,6\n")
    refused = run("inspect", path)
    assert (refused.returncode, refused.stdout, refused.stderr.count("\n")) == (2, "", 1)
    assert "row 'EGFR'" in refused.stderr
    report = run("inspect", path, "--bad-cells", "missing").stdout
    for text in ("2 samples x 4 features", "sum 21, 2 missing", "feature annotations: 'Length'"):
        assert text in report


@pytest.fixture
def matrix(tmp_path):
    data = awkward()
    table = pd.DataFrame(data.values.T, pd.Index(data.feature_names, name="gene"))
    table.add_prefix("s").to_csv(path := tmp_path / "matrix.csv")
    return path


def labels(folder):
    return pd.read_csv(folder / "labels.csv")["cluster"].tolist()


def test_run_writes_what_the_dashboard_finds_and_reruns_its_session(matrix, tmp_path):
    first, second = tmp_path / "first", tmp_path / "deep" / "second"
    flags = ["-k", 4, "--h", 0.5, "--seed", 7, "--n-features", 60, "--scaling", "z-score"]
    done = run(
        "run", matrix, "--method", "lac", *flags, "--progress", "--export", "py", "--out", first
    )
    assert done.returncode == 0, done.stderr
    assert re.search(r"[1-9]\d*%\|.{24}\| \d\d:\d\d \w+", done.stderr)
    preparation = Preparation(n_features=60, scaling="z-score")
    wanted = analyse(
        read_dataset(matrix), Settings("lac", {"n_clusters": 4, "h": 0.5}, preparation, seed=7)
    )
    assert labels(first) == wanted.labels.tolist()
    assert runpy.run_path(first / "analysis.py")["result"].labels.tolist() == labels(first)
    matrix.unlink()
    main(["run", str(first / "session.subclust"), "--out", str(second)])
    assert (second / "weights.csv").read_bytes() == (first / "weights.csv").read_bytes()
    main(["run", str(first / "session.subclust"), "-k", "2", "--out", str(second), "--overwrite"])
    assert set(labels(second)) == {0, 1}


@pytest.mark.parametrize("method", METHODS)
def test_run_takes_every_method_and_never_overwrites_unasked(method, matrix, tmp_path, capsys):
    arguments = ["run", str(matrix), "--method", method, "--out", str(tmp_path)]
    main(arguments)
    assert labels(tmp_path) == analyse(read_dataset(matrix), Settings(method)).labels.tolist()
    with pytest.raises(SystemExit, match="2"):
        main(arguments)
    assert "--overwrite" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["-k", "99"], "Cannot make 99 clusters"),
        (["-k", "two"], "n_clusters must be a whole number"),
        (["-k", "two", "--subsample", "9"], "n_clusters must be"),
        (["--n-features", "[1]"], "n_features must be"),
        (["--h", "-1"], "h must be"),
        (["--seed", "-1"], "seed must be"),
        (["--subset", "3"], "subset must"),
        (["--method", "wams", "-k", "2"], "finds the number of clusters itself"),
        (["--method", "kmeans"], "invalid choice"),
        (["--scalng", "none"], "unrecognized"),
    ],
)
def test_a_refusal_is_one_line_and_writes_nothing(flags, message, matrix, tmp_path, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["run", str(matrix), *flags, "--out", str(tmp_path / "out")])
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert not (tmp_path / "out").exists()


def test_every_setting_has_a_flag(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["run", "--help"])
    flags = set(re.findall(r"--[\w-]+", capsys.readouterr().out))
    names = [*vars(Preparation()), "seed", "linkage"]
    names += [each.name for method in METHODS.values() for each in method.parameters]
    assert {f"--{name.replace('_', '-')}" for name in names} <= flags
