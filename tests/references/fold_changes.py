"""Writes fold_changes.json. Run `python fold_changes.py` here, with scanpy installed."""

import json
from importlib.metadata import version
from pathlib import Path

import numpy as np

FOLDS = (16, 8, 4, 2, 1 / 4)


def cells():
    """Counts of 200 cells. The first 60 have the `FOLDS` on the first genes, each twice."""
    random = np.random.RandomState(0)
    means = np.tile(random.lognormal(-1.5, 1, 400), (200, 1))
    means[:, :10] = np.repeat([0.2, 1], 5)
    means[:60, :10] *= np.tile(FOLDS, 2)
    return random.poisson(means * random.lognormal(0, 0.3, (200, 1))).astype(float)


if __name__ == "__main__":
    import scanpy

    data = scanpy.AnnData(cells())
    data.obs["side"] = np.where(np.arange(200) < 60, "group", "rest")
    scanpy.pp.normalize_total(data, target_sum=1e4)
    means = scanpy.get.aggregate(data, "side", "mean").layers["mean"][:, :10]
    recorded = {"scanpy": version("scanpy"), "log2 ratios": np.log2(means[0] / means[1]).tolist()}
    Path("fold_changes.json").write_text(json.dumps(recorded) + "\n", encoding="utf-8")
