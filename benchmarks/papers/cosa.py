"""Friedman and Meulman (2004): Figs. 2-4. The yeast and medical data are not public here."""

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import linkage, to_tree

from benchmarks.report import Table
from subclust_core import COSA
from subclust_core.arrays import Floats, Integers
from subclust_core.simulations.cosa import hidden_group

SEEDS = range(5)
PAPER = {
    10: ("no", "no", "yes"),
    60: ("no", "barely", "yes"),
    150: ("begins to", "yes", "yes"),
}


def tables() -> list[Table]:
    """Every figure of the paper that can be simulated."""
    rows, peaks, misses = [], [], []
    for n_relevant, published in PAPER.items():
        overlaps: dict[str, list[float]] = {"Euclidean": [], "COSA": [], "COSA, target high": []}
        for seed in SEEDS:
            values, classes = hidden_group(n_relevant, seed=seed)
            group = np.flatnonzero(classes == 0)
            targeted = COSA(target="high").fit(values)
            found = (
                linkage(values, "average", "sqeuclidean"),
                COSA().fit(values).linkage_,
                targeted.linkage_,
            )
            for scores, tree in zip(overlaps.values(), found, strict=True):
                scores.append(_best_overlap(tree, group))
            if n_relevant == 10:
                importance = targeted.importance(group)
                top = importance[:10]
                true_ten = int((np.argsort(-importance)[:10] < 10).sum())
                peaks.append(
                    [
                        seed,
                        true_ten,
                        *np.round([top.min(), top.mean(), top.max(), importance[10:].max()], 1),
                    ]
                )
        for (name, scores), paper in zip(overlaps.items(), published, strict=True):
            exact = sum(score == 1 for score in scores)
            rows.append(
                [n_relevant, name, f"{exact} of {len(SEEDS)}", f"{np.mean(scores):.2f}", paper]
            )
            required = (n_relevant, name) in ((150, "COSA"), (10, "COSA, target high"))
            if required and 2 * exact <= len(SEEDS):
                misses.append(
                    f"{name} at {n_relevant} features has the exact group in only {exact} draws."
                )
    short = sum(row[1] < 10 for row in peaks)
    return [
        Table(
            "Fig. 2: a group of 15 among 100 objects and 10,000 features",
            "Average linkage, lambda = 0.2, 5 draws. Overlap is the Jaccard index of the tree's "
            "best node.",
            pd.DataFrame(
                rows,
                columns=[
                    "relevant features",
                    "distance",
                    "exact node",
                    "mean overlap",
                    "separates in the paper",
                ],
            ),
            "The paper shows one draw of each. Its yeast and medical data (Tables 3 and 4) are "
            "not among the reference data.",
            tuple(misses),
        ),
        Table(
            "Fig. 3: importances at 10 relevant features",
            "Of the true group. In the paper the ten highest are the true ten, from 3.4 to 6.0 "
            "with mean 4.8.",
            pd.DataFrame(
                peaks,
                columns=[
                    "seed",
                    "true among the top ten",
                    "lowest",
                    "mean",
                    "highest",
                    "highest of the other 9,990",
                ],
            ),
            "",
            (f"The top ten are not the true ten in {short} draws.",)
            if 2 * short >= len(SEEDS)
            else (),
        ),
        _noise(),
    ]


def _best_overlap(tree: Floats, group: Integers) -> float:
    wanted = set(group.tolist())
    nodes = (set(node.pre_order()) for node in to_tree(tree, rd=True)[1])
    return max(len(node & wanted) / len(node | wanted) for node in nodes)


def _noise() -> Table:
    rows = []
    for target in (None, "high", "both"):
        draws = (np.random.default_rng(seed).standard_normal((100, 10_000)) for seed in range(9))
        with_groups = sum(COSA(target=target).fit(values).labels_.max() >= 0 for values in draws)
        rows.append([target or "none", f"{with_groups} of 9", "0 of 9"])
    return Table(
        "Fig. 4: pure noise",
        "Draws of 100 x 10,000 in which the automatic cut finds any group. The paper judges by "
        "eye.",
        pd.DataFrame(rows, columns=["target", "ours", "paper"]),
    )
