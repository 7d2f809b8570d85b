"""Whether fixed settings still give the labels that a release gave, on many generated sets.

Run `python -m benchmarks.released_labels COMMIT [N_SETS]` in a git checkout. The release fits each
set with every method, under its defaults and under the settings that it recommends. This checkout
then repeats those settings. It lists each difference, and exits with status 1 if there is any.
"""

import json
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.metrics import adjusted_rand_score

import subclust_core
from subclust_core import Dataset, Preparation, Settings, analyse

METHODS = ("lac", "wbpa", "cosa", "wams", "ric", "fpc")
KINDS = ("counts", "small counts", "cells", "intensities", "logs with gaps", "table", "ratings")
_N_SETS = 70
_AS_RELEASE = "--as-release"


def generated(number: int) -> Dataset:
    """A set of one of `KINDS`. Its groups are faint, so that any change moves some labels."""
    random, kind = np.random.default_rng(number), KINDS[number % len(KINDS)]
    is_table = kind in ("table", "ratings")
    n_samples = int(random.integers(12, 160))
    n_features = int(random.integers(2, 12) if is_table else random.integers(210, 700))
    groups, batches = (
        random.integers(random.integers(1, 5), size=n_samples),
        np.arange(n_samples) % 3,
    )
    is_marker = random.random((4, n_features)) < (0.5 if is_table else 0.05)
    logs = random.normal(0, 0.5, (n_samples, n_features)) + random.normal(0, 1.2, n_features)
    logs += random.uniform(0.4, 1.5) * is_marker[groups]
    logs += random.normal(0, 0.2, (3, n_features))[batches]
    values = {
        "counts": lambda: random.poisson(np.exp(logs + 4)),
        "small counts": lambda: random.poisson(np.exp(logs / 2 + 1)),
        "cells": lambda: sparse.csr_array(random.poisson(np.exp(logs - 2))),
        "intensities": lambda: np.exp(logs + 6),
        "logs with gaps": lambda: np.where(random.random(logs.shape) < 0.05, np.nan, logs),
        "table": lambda: logs * random.lognormal(0, 2, n_features),
        "ratings": lambda: logs.round(),
    }[kind]()
    annotations = {"batch": batches + 1, "age": random.integers(20, 90, n_samples)}
    return Dataset(values, object_annotations=pd.DataFrame(annotations), name=f"{kind} {number}")


def _settings_to_try(dataset: Dataset) -> Iterator[Settings]:
    """The first release had no `recommend`, and could set no factor aside."""
    for method in METHODS:
        yield Settings(method)
        if hasattr(subclust_core, "recommend"):
            yield subclust_core.recommend(dataset, method)
    if hasattr(Preparation, "adjust_for"):
        yield Settings(preparation=Preparation(adjust_for=("batch", "age")))


def _labels(dataset: Dataset, settings: dict[str, Any]) -> list[int] | None:
    """The labels, or None if the analysis is refused."""
    try:
        return list(analyse(dataset, Settings.from_dict(settings)).labels.tolist())
    except ValueError:
        return None


def _fit_as_release(n_sets: int) -> None:
    """Print each fit as a line of JSON. This runs on the release's own source."""
    assert Path(subclust_core.__file__).is_relative_to(Path.cwd())
    for number in range(n_sets):
        for settings in _settings_to_try(dataset := generated(number)):
            spec = settings.to_dict()
            print(json.dumps([number, spec, _labels(dataset, spec)]), flush=True)


def _released_fits(commit: str, n_sets: int) -> Iterator[list[Any]]:
    """The number of a set, settings, and the labels that the release `commit` gave for them."""
    with tempfile.TemporaryDirectory() as folder:
        source = subprocess.check_output(["git", "archive", commit], cwd=Path(__file__).parents[1])
        subprocess.run(["tar", "-x", "-C", folder], input=source, check=True)
        Path(folder, "fit.py").write_bytes(Path(__file__).read_bytes())
        command = [sys.executable, "fit.py", _AS_RELEASE, str(n_sets)]
        with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE) as release:
            yield from map(json.loads, release.stdout or ())
        if release.returncode:
            sys.exit(f"The release {commit} failed.")


def compare_with(commit: str, n_sets: int) -> None:
    """Repeat the release's fits. What it refused may now succeed."""
    n_fits = n_different = 0
    for number, settings, before in _released_fits(commit, n_sets):
        dataset = generated(number)
        n_fits += before is not None
        if before is not None and (now := _labels(dataset, settings)) != before:
            n_different += 1
            change = "refused" if now is None else f"ARI {adjusted_rand_score(before, now):.2f}"
            print(f"{dataset.name}: {change} with {settings}")
    print(f"{n_different} of {n_fits} fits on {n_sets} sets differ from {commit}.")
    sys.exit(bool(n_different))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    if not sys.argv[1:]:
        sys.exit(__doc__)
    count = int(sys.argv[2]) if sys.argv[2:] else _N_SETS
    if sys.argv[1] == _AS_RELEASE:
        _fit_as_release(count)
    else:
        compare_with(sys.argv[1], count)
