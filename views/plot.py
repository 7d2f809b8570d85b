"""Plots of a result as HoloViews objects, which a notebook shows inline without a server.

They are drawn from the same data as the dashboard's. Restyle them with `.opts(...)`, combine them
with `+`, and write them to a file with `holoviews.save`.
"""

from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any

from subclust_core.biology.enrichment import chosen_sets
from subclust_core.biology.survival import survival_of
from subclust_core.errors import RefusalError
from subclust_core.plot_data.adjustment import factor_maps
from subclust_core.plot_data.enrichment import enrichments_of
from subclust_core.plot_data.view_state import ViewState
from subclust_core.runtime.cache import Cache
from subclust_core.wording import stated_p

if TYPE_CHECKING:
    from subclust_core import Dataset, Result
    from subclust_core.discovery import Discovery
    from subclust_core.validation.comparison import Comparison
    from subclust_core.validation.resampling import Stability
    from subclust_core.validation.structure import StructureCheck

__all__ = [
    "adjustment",
    "agreement",
    "clusters",
    "consensus",
    "dendrogram",
    "distributions",
    "enrichment",
    "groups",
    "heatmap",
    "importance",
    "profiles",
    "structure",
    "survival",
    "weights",
]


def clusters(
    result: "Result", *, projection: str = "pca", new_samples: "Dataset | None" = None
) -> Any:
    """The objects on a map, coloured by cluster, with any `new_samples` as `assign` places them.

    `projection` is "pca", "weighted" (PCA under the clusters' weights), "mds", "tsne" or "umap".
    """
    return _definitions("clusters").cluster_map(result, projection, new_samples)


def weights(result: "Result", *, ranking: str = "weight") -> Any:
    """The weights of each cluster's top features. `ranking` is "weight", "raised" or "lowered"."""
    return _definitions("features").weights(result, ranking)


def importance(result: "Result", group: Any = 0) -> Any:
    """The importance curve of a cluster, or of any rows, over those of random groups."""
    return _definitions("features").importance(result, group)


def dendrogram(result: "Result") -> Any:
    """The tree over the objects, with a strip of their clusters."""
    return _definitions("clusters").dendrogram(result)


def heatmap(result: "Result") -> Any:
    """The z-scores of each cluster's most up-regulated genes, in order of cluster."""
    return _definitions("features").heatmap(result)


def enrichment(result: "Result", gene_sets: Any = None) -> Any:
    """A dot plot of each cluster's enriched gene sets. `gene_sets` is as in `enrich`."""
    found = enrichments_of(result, chosen_sets(gene_sets), ViewState(), Cache())
    return _definitions("biology").enrichment(found.dots)


def survival(result: "Result", time: str, event: str) -> Any:
    """The clusters' Kaplan-Meier curves, from two annotations, under their log-rank p-value."""
    found = survival_of(result, (time, event))
    return (
        _definitions("biology")
        .survival(found, result)
        .opts(title=f"Log-rank {stated_p(found.p_value)}")
    )


def profiles(result: "Result") -> Any:
    """Where genes were clustered, each cluster's course over the samples, in file order."""
    return _definitions("biology").profiles(result)


def adjustment(result: "Result") -> Any:
    """The samples before and after `Preparation.adjust_for`, coloured by its last factor."""
    before, after = (
        _definitions("biology").factor_map(plane).opts(title=plane.title)
        for plane in factor_maps(result, Cache())
    )
    return before + after


def groups(found: "Discovery") -> Any:
    """Which samples are in which of the groups that `discover` found. Weak groups are grey."""
    if not found:
        raise RefusalError("There are no groups to draw.")
    found.null_strengths()
    return _definitions("hidden_groups").overlap(found)


def distributions(result: "Result", *, normalised: bool = True) -> Any:
    """A box for each sample's values, after normalisation or before it."""
    return _definitions("checks").distributions(result, normalised)


def consensus(result: "Result", stability: "Stability") -> Any:
    """How often two objects were clustered together in `stability(result)`."""
    return _definitions("checks").consensus(result, stability)


def structure(check: "StructureCheck") -> Any:
    """The outcome of `check_structure`: the real data's score among those of the null data."""
    return _definitions("checks").structure(check)


def agreement(comparison: "Comparison", measure: str = "ARI") -> Any:
    """The "ARI" or "NMI" between every two labellings in the outcome of `compare`."""
    return _definitions("checks").agreement(comparison.agreement(measure))


def _definitions(module: str) -> Any:
    _load_holoviews()
    return import_module(f".plots.static.{module}", __package__)


@cache
def _load_holoviews() -> None:
    """In a notebook, this also loads Bokeh's JavaScript into the page."""
    import holoviews

    holoviews.extension("bokeh", logo=False)
