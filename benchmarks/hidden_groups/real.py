"""How well the groups match known classes, beside other sources of 20 groups."""

from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.cluster.hierarchy import linkage
from scipy.stats import zscore
from sklearn.cluster import KMeans
from sklearn.decomposition import FastICA

from benchmarks.recommending.scoring import USUAL
from benchmarks.reference import expression_sets
from benchmarks.report import Table
from subclust_core import Dataset, discover, load_sample
from subclust_core.analysis.running import prepared_for
from subclust_core.arrays import Floats
from subclust_core.preparation.scaling import impute
from subclust_core.runtime.cache import Cache

_SEEDS = range(3)
_GOAL, _EXAMPLE_GOAL = 0.84, 0.8
_EXAMPLES = {"himes2014_airway": "treatment", "singh2002": "tumour"}
_METHOD = (
    "For each known class of three or more, its largest absolute correlation with any of 20 "
    "groups; averaged by set, then over sets. `discover` is the mean of three seeds. k-means "
    "(k = 2 to 6) and Ward (the top branches) use the 1,000 most variable genes. The mixture takes "
    "k-means, Ward on correlation and ten independent components in turn. Gains have their paired "
    "standard errors, and a win is by more than 0.01."
)


def correlations(first: object, second: object) -> Floats:
    """The absolute correlation of each row of one table of memberships with each of another."""
    rows, columns = (np.nan_to_num(zscore(np.array(x, float), axis=1)) for x in (first, second))
    return np.abs(rows @ columns.T) / rows.shape[1]


def k_means_groups(values: Floats) -> list[np.ndarray]:
    """The 20 clusters of k-means for k = 2 to 6."""
    fits = (KMeans(k, n_init=10, random_state=0).fit(values) for k in range(2, 7))
    return [fit.labels_ == label for fit in fits for label in range(fit.n_clusters)]


def _branches(values: Floats) -> list[np.ndarray]:
    """The branches of Ward's tree, from the top."""
    nodes, merges = (
        list(np.eye(len(values), dtype=bool)),
        linkage(values, "ward")[:, :2].astype(int),
    )
    for left, right in merges:
        nodes.append(nodes[left] | nodes[right])
    return [nodes[node] for node in merges[::-1].ravel()]


def _mixture(top: Floats, everything: Floats, clusters: list[np.ndarray]) -> list[np.ndarray]:
    """k-means, Ward on correlation and independent components in turn, less near-copies."""
    ica = FastICA(min(10, len(top) - 1), random_state=0, whiten_solver="eigh", tol=1e-2)
    components = ica.fit((everything - everything.mean(axis=0)).T).mixing_.T
    halves = [KMeans(2, random_state=0).fit_predict(x[:, np.newaxis]) == 1 for x in components]
    kept: list[np.ndarray] = []
    for turn in zip_longest(clusters, _branches(zscore(top, axis=1))[:40], halves):
        for group in (x for x in turn if x is not None and 2 < x.sum() < len(x) - 2):
            if not kept or correlations([group], kept).max() < 0.9:
                kept.append(group)
    return kept[:20]


def _scores(dataset: Dataset, classes: np.ndarray) -> dict[str, float]:
    truth = [classes == name for name in np.unique(classes) if (classes == name).sum() >= 3]
    prepared = prepared_for(dataset, USUAL, Cache())
    everything = prepared.cleaned.values
    everything = impute(
        everything.toarray() if sparse.issparse(everything) else everything, "median"
    )
    clusters = k_means_groups(prepared.values)
    sources: dict[str, list[Any]] = {
        "discover": [discover(dataset, seed=seed).memberships for seed in _SEEDS],
        "k-means": [clusters],
        "Ward": [_branches(prepared.values)[:20]],
        "mixture": [_mixture(prepared.values, everything, clusters)],
    }
    return {
        name: float(np.mean([correlations(truth, groups).max(axis=1) for groups in runs]))
        for name, runs in sources.items()
    }


def _example(name: str, dataset: Dataset, truths: dict[str, np.ndarray]) -> list[list[object]]:
    runs = [discover(dataset, seed=seed) for seed in range(5)]
    rows = []
    for title, truth in truths.items():
        fits = [correlations([truth], run.memberships)[0] for run in runs]
        place = int(fits[0].argmax())
        scores = fits[0].max(), min(each.max() for each in fits)
        rows.append([name, title, *np.round(scores, 2), place + 1, runs[0][place].p_value])
    return rows


def tables() -> list[Table]:
    annotations = (leukaemia := load_sample("all")).object_annotations
    wanted = {
        "T": "lineage",
        "ALL1/AF4": "molecular subtype",
        "E2A/PBX1": "molecular subtype",
        "F": "sex",
    }
    truths = {f"{title} {x}": (annotations[title] == x).to_numpy() for x, title in wanted.items()}
    examples, by_set = _example("ALL", leukaemia, truths), {}
    for name, dataset, classes in expression_sets():
        # Rows often come sorted by class, which nothing may profit from.
        order = np.random.default_rng(0).permutation(len(classes))
        dataset, classes = Dataset(dataset.values[order]), classes[order]
        by_set[name] = _scores(dataset, classes)
        if name in _EXAMPLES:
            examples += _example(name, dataset, {_EXAMPLES[name]: classes == classes[0]})
    scores = pd.DataFrame(by_set).T.rename_axis("set")
    gains = scores.rsub(scores["discover"], axis=0).drop(columns="discover")
    summary = pd.DataFrame(
        {
            "mean": scores.mean().map("{:.3f}".format),
            "discover's gain": gains.apply(lambda x: f"{x.mean():+.3f} ± {x.sem():.3f}"),
            "wins / losses": gains.apply(lambda x: f"{(x > 0.01).sum()} / {(x < -0.01).sum()}"),
        },
        index=scores.columns,
    )
    mean = scores["discover"].mean()
    columns = ["data", "class", "correlation", "least of 5 seeds", "place", "p"]
    found = pd.DataFrame(examples, columns=columns)
    return [
        Table(
            f"{len(scores)} labelled expression sets",
            _METHOD,
            summary.fillna("–").rename_axis("groups from"),
            "The search was designed with these sets in view, so expect somewhat less on others.",
            (f"The mean is {mean:.3f}, under {_GOAL}.",) if mean < _GOAL else (),
        ),
        Table(
            "Groups that k-means misses",
            "The best of the 20 groups, with the default seed.",
            found,
            misses=tuple(
                f"{row['class']} in {row['data']} has {row['correlation']}."
                for _, row in found[found["correlation"] < _EXAMPLE_GOAL].iterrows()
            ),
        ),
        Table("Each set", "", scores.map("{:.2f}".format)),
    ]
