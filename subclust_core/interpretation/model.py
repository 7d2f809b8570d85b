"""What is particular to each method, as tables in plain words."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from sklearn.metrics import adjusted_rand_score

from ..analysis import analyse
from ..cache import Cache
from ..dataset import class_columns
from ..fitting import build
from ..methods.lac.biclusters import biclusters, mean_squared_residue
from ..methods.weighting import effective_features
from ..result import Result
from .agreement import Classes, adjusted_rand, f1_scores

_NAMED = 5


class Section(NamedTuple):
    """A titled table. A column "cluster" holds labels."""

    title: str
    about: str
    rows: pd.DataFrame


def describe_model(result: Result, classes: Classes | None, cache: Cache) -> list[Section]:
    """The tables for the result's method."""
    return _DESCRIBERS.get(result.settings.method, lambda *_: [])(result, classes, cache)


def describe_biclusters(result: Result, share: float) -> Section:
    """Each cluster's bicluster, under a bound of `share` of the whole matrix's residue."""
    values, features = result.prepared.complete, result.prepared.features
    bound = share * mean_squared_residue(values)
    rows = [
        {
            "cluster": cluster,
            "size": f"{len(found.objects):,} × {len(found.features):,}",
            "residue": f"{found.residue:.3g}",
            f"first {features.noun}": "; ".join(
                features.labels[at] for at in found.features[:_NAMED]
            ),
        }
        for cluster, found in enumerate(biclusters(values, result.labels, result.weights, bound))
    ]
    about = (
        f"Each cluster with the {features.noun} on which its members rise and fall in unison: as "
        f"many as keep the mean squared residue under {bound:.3g}."
    )
    return Section("Biclusters", about, pd.DataFrame(rows))


def _weights(result: Result, classes: Classes | None, cache: Cache) -> list[Section]:
    features = result.prepared.features
    rows = {
        "cluster": range(result.n_clusters),
        "size": result.sizes,
        f"effective {features.noun}": [
            f"{count:,.1f}" for count in effective_features(result.weights)
        ],
        "heaviest": [
            "; ".join(
                f"{features.labels[at]} ({row[at]:.1%})"
                for at in np.argsort(-row, kind="stable")[:3]
            )
            for row in result.weights
        ],
    }
    about = (
        f"Over how many of the {len(features.names):,} {features.noun} each cluster spreads its "
        "weight."
    )
    return [Section("Weights", about, pd.DataFrame(rows))]


def _ensemble(result: Result, classes: Classes | None, cache: Cache) -> list[Section]:
    runs = result.details["run_labels"]
    rows = {
        "h": [f"{h:.3g}" for h in result.details["h_values"]],
        "ARI with the consensus": [
            f"{adjusted_rand_score(result.labels, run):.2f}" for run in runs
        ],
    }
    if classes:
        rows[f"ARI with {classes.title}"] = [f"{adjusted_rand(run, classes):.2f}" for run in runs]
    section = Section("The ensemble", "One run of LAC for each h.", pd.DataFrame(rows))
    return [section, *_weights(result, classes, cache)]


def _modes(result: Result, classes: Classes | None, cache: Cache) -> list[Section]:
    labels = result.prepared.features.labels
    peaks = [
        "; ".join(
            f"{labels[at]} = {mode[at]:.2f}" for at in np.argsort(-weights, kind="stable")[:_NAMED]
        )
        for mode, weights in zip(result.details["modes"], result.weights, strict=True)
    ]
    modes = pd.DataFrame({"cluster": range(result.n_clusters), "size": result.sizes, "mode": peaks})
    rows = []
    for name, weighted in (("WAMS", True), ("plain AMS", False)):
        other = analyse(
            result.dataset, result.settings.with_parameters(weighted=weighted), cache=cache
        )
        agreement = (
            {f"ARI with {classes.title}": f"{adjusted_rand(other.labels, classes):.2f}"}
            if classes
            else {}
        )
        rows.append({"method": name, "clusters": other.n_clusters, **agreement})
    return [
        Section(
            "With and without weights",
            "The same neighbours, with every feature counting alike.",
            pd.DataFrame(rows),
        ),
        Section(
            "Modes", "The density peak of each cluster on its heaviest features, as scaled.", modes
        ),
        *_weights(result, classes, cache),
    ]


def _coding(result: Result, classes: Classes | None, cache: Cache) -> list[Section]:
    labels, models = result.prepared.features.labels, result.details["models"]
    shapes = {
        "cluster": range(result.n_clusters),
        "size": result.sizes,
        "bits": [f"{model.bits:,.0f}" for model in models],
        "model": [_in_words(model, labels) for model in models],
    }
    annotations = result.prepared.objects.annotations
    labellings = {"this result": result.labels, "one cluster": np.zeros_like(result.labels)}
    for title in class_columns(annotations)[:_NAMED]:
        labellings[f"annotation {title}"] = Classes.of(annotations[title]).as_labels()
    scorer = build(result.prepared, result.settings)
    scores = [f"{scorer.vac(result.prepared.values, each):,.0f}" for each in labellings.values()]
    return [
        Section(
            "Each cluster's model", "Centres and widths are in scaled units.", pd.DataFrame(shapes)
        ),
        Section(
            "Other labellings",
            "The volume after compression (VAC) scores any labelling. Fewer bits are better.",
            pd.DataFrame({"labelling": list(labellings), "bits": scores}),
        ),
    ]


def _in_words(model: Any, labels: list[str]) -> str:
    parts = []
    for axis in model.axes[:_NAMED]:
        if axis.feature is not None:
            along = labels[axis.feature]
        else:
            largest = np.argsort(-np.abs(axis.direction))[:3]
            terms = " ".join(f"{axis.direction[at]:+.2f} {labels[at][:20]}" for at in largest)
            along = f"({terms}{' …' * (len(labels) > 3)})"
        parts.append(
            f"{axis.distribution} along {along}, centre {axis.center:.2f}, width {axis.width:.2g}"
        )
    more = f"\nand {len(model.axes) - _NAMED} more axes" * (len(model.axes) > _NAMED)
    return ("Rotated to its own axes:\n" if model.rotated else "") + "\n".join(parts) + more


def _indices(result: Result, classes: Classes | None, cache: Cache) -> list[Section]:
    details, count = result.details, result.n_clusters
    rows = [
        ("sharpness", details["sharpness"], "of the memberships shown; the paper's is 1"),
        (
            "partition coefficient",
            details["partition_coefficient"],
            f"{1 / count:.2f} is uniform, 1 hard",
        ),
        (
            "partition entropy",
            details["partition_entropy"],
            f"{np.log(count):.2f} is uniform, 0 hard",
        ),
    ]
    if classes:
        known = classes.codes >= 0
        micro, macro = f1_scores(result.labels[known], classes.codes[known])
        rows += [
            ("micro F1", micro, f"against {classes.title}"),
            ("macro F1", macro, "1 is perfect"),
        ]
    table = pd.DataFrame(
        [(name, f"{x:.3f}", scale) for name, x, scale in rows], columns=["index", "value", "scale"]
    )
    return [
        Section("Validity indices", "How crisp the memberships are.", table),
        *_weights(result, classes, cache),
    ]


_DESCRIBERS: dict[str, Callable[[Result, Classes | None, Cache], list[Section]]] = {
    "lac": _weights,
    "wbpa": _ensemble,
    "cosa": _weights,
    "wams": _modes,
    "ric": _coding,
    "fpc": _indices,
}
