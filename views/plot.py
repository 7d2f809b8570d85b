"""Plots of a result as HoloViews objects, which a notebook shows inline without a server.

They are drawn from the same data as the dashboard's. Restyle them with `.opts(...)`, combine them
with `+`, and write them to a file with `holoviews.save`.
"""

import functools
from typing import TYPE_CHECKING, Any

import numpy as np

from subclust_core import figures
from subclust_core.biology.enrichment import chosen_sets
from subclust_core.biology.survival import survival_of
from subclust_core.errors import RefusalError, check_choice
from subclust_core.groups import Group, as_group, members_of
from subclust_core.plot_data.cluster_map import factor_maps, map_choices, map_of
from subclust_core.plot_data.colouring import point_styles
from subclust_core.plot_data.dendrogram import dendrogram as laid_out_tree
from subclust_core.plot_data.enrichment import enrichments_of
from subclust_core.plot_data.heatmap import heatmap_of
from subclust_core.plot_data.importance import NO_CURVES, importance_curves
from subclust_core.plot_data.new_samples import placed_on
from subclust_core.plot_data.overview import overview
from subclust_core.plot_data.palette import GROUP_COLOR, cluster_color, group_color
from subclust_core.plot_data.view_state import ViewState
from subclust_core.plot_data.weights import RANKINGS, has_signatures, top_features
from subclust_core.runtime.cache import Cache
from subclust_core.wording import stated_p

if TYPE_CHECKING:
    from subclust_core import Dataset, Result
    from subclust_core.discovery import Discovery
    from subclust_core.figures.description import Plot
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
    """Plot the objects on a two-dimensional map, coloured by cluster.

    Parameters
    ----------
    result : Result
        The outcome of `analyse`.
    projection : str, default="pca"
        The kind of map: "pca", "weighted" (PCA under the clusters' weights), "mds" (of the method's
        distances), "neighbours" (a layout of the neighbour graph), "tsne" or "umap".
    new_samples : Dataset, optional
        Samples to add as ringed points, in the clusters that `assign` gives them.

    Returns
    -------
    holoviews.Overlay
        The plot.

    Examples
    --------
    >>> from subclust_core import analyse, load_sample
    >>> from subclust_views import plot
    >>> result = analyse(load_sample("golub"))
    >>> figure = plot.clusters(result, projection="weighted")
    """
    view = ViewState(projection=check_choice("projection", projection, map_choices(result)))
    plane = map_of(result, view, Cache())
    if plane.remark:
        raise RefusalError(plane.remark.removesuffix(" This is the PCA."))
    placed = None if new_samples is None else placed_on(plane, result, new_samples, Cache())
    if placed and not placed.placement:
        raise RefusalError(placed.remark)
    styles = point_styles(result, "cluster", None, None)
    return _shown(figures.clusters.cluster_map(result, plane, styles, placed=placed))


def weights(result: "Result", *, ranking: str = "weight") -> Any:
    """Plot the weights of each cluster's top features as a heatmap.

    Parameters
    ----------
    result : Result
        The outcome of `analyse`.
    ranking : {"weight", "raised", "lowered"}, default="weight"
        Show the features with the most weight, or the most up-regulated or down-regulated ones.

    Returns
    -------
    holoviews.Overlay
        The plot.

    Examples
    --------
    >>> from subclust_core import analyse, load_sample
    >>> from subclust_views import plot
    >>> result = analyse(load_sample("golub"))
    >>> figure = plot.weights(result, ranking="raised")
    """
    top = top_features(result, check_choice("ranking", ranking, RANKINGS))
    return _shown(figures.features.weights(result, top))


def importance(result: "Result", group: Any = 0) -> Any:
    """Plot a group's feature importances by rank, over those of random groups of its size.

    A feature is important if it varies little within the group, compared with all objects.

    Parameters
    ----------
    result : Result
        The outcome of `analyse`.
    group : Group, int or array-like, default=0
        Any group, a cluster's number, or row numbers or a Boolean mask over `result.labels`.

    Returns
    -------
    holoviews.Overlay
        The plot.

    Examples
    --------
    >>> from subclust_core import analyse, load_sample
    >>> from subclust_views import plot
    >>> result = analyse(load_sample("golub"))
    >>> figure = plot.importance(result, group=1)
    """
    if not result.n_clusters and isinstance(group, int):
        return _shown(figures.description.message("There is no cluster. Give the rows of a group."))
    members = members_of(result, group)
    if len(members) < 2:
        return _shown(figures.description.message(NO_CURVES))
    curves = importance_curves(
        result.prepared, members, result.settings.seed, Cache(), only_raised=has_signatures(result)
    )
    if isinstance(group, Group):
        name, color = group.title, group_color(group)
    elif np.ndim(group):
        name, color = "the group", GROUP_COLOR
    else:
        name, color = result.cluster_name(group), cluster_color(group)
    return _shown(figures.features.importance(curves, result.prepared.features, name, color))


def dendrogram(result: "Result") -> Any:
    """Plot the tree over the objects, with a strip that shows their clusters.

    Parameters
    ----------
    result : Result
        The outcome of `analyse`. Its settings give the linkage.

    Returns
    -------
    holoviews.Overlay
        The plot.

    Examples
    --------
    >>> from subclust_core import analyse, load_sample
    >>> from subclust_views import plot
    >>> result = analyse(load_sample("golub"))
    >>> figure = plot.dendrogram(result)
    """
    return _shown(figures.clusters.dendrogram(result, laid_out_tree(result)))


def heatmap(result: "Result") -> Any:
    """Plot the z-scores of each cluster's most up-regulated genes, in order of cluster.

    Parameters
    ----------
    result : Result
        The outcome of `analyse`.

    Returns
    -------
    holoviews.Overlay
        The plot.

    Examples
    --------
    >>> from subclust_core import analyse, load_sample
    >>> from subclust_views import plot
    >>> result = analyse(load_sample("golub"))
    >>> figure = plot.heatmap(result)
    """
    cache = Cache()
    return _shown(figures.features.heatmap(heatmap_of(overview(result, ViewState(), cache), cache)))


def enrichment(result: "Result", gene_sets: Any = None) -> Any:
    """Plot each cluster's enriched gene sets as a dot plot.

    Parameters
    ----------
    result : Result
        The outcome of `analyse`.
    gene_sets : dict or path, optional
        Maps each set's name to its genes, or names a GMT file that does, as in `enrich`. By
        default, the built-in Gene Ontology.

    Returns
    -------
    holoviews.Overlay
        The plot.

    Examples
    --------
    >>> from subclust_core import analyse, load_sample
    >>> from subclust_views import plot
    >>> result = analyse(load_sample("golub"))
    >>> figure = plot.enrichment(result, {"myeloid": ["MPO", "CST3", "LYZ", "AZU1"]})
    """
    found = enrichments_of(result, chosen_sets(gene_sets), ViewState(), Cache())
    return _shown(figures.biology.enrichment(found.dots))


def survival(result: "Result", time: str, event: str, group: Any = None) -> Any:
    """Plot each cluster's Kaplan-Meier curve, with the log-rank p-value as the title.

    Parameters
    ----------
    result : Result
        The outcome of `analyse`.
    time : str
        The title of the sample annotation that holds the follow-up time.
    event : str
        The title of the sample annotation that says whether the event occurred.
    group : Group, int or array-like, optional
        Compare this group with the other samples, instead of the clusters with each other. It is
        any group, a cluster's number, or row numbers or a Boolean mask over `result.labels`.

    Returns
    -------
    holoviews.Overlay
        The plot.

    Examples
    --------
    >>> import pandas as pd
    >>> from subclust_core import Dataset, analyse
    >>> from subclust_core.simulations.planted import marked_clusters
    >>> from subclust_views import plot
    >>> sheet = pd.DataFrame({"os_months": range(1, 76), "os_event": [1, 1, 1, 1, 0] * 15})
    >>> result = analyse(Dataset(marked_clusters()[0], object_annotations=sheet))
    >>> figure = plot.survival(result, "os_months", "os_event")
    """
    found = survival_of(result, (time, event), None if group is None else as_group(result, group))
    plot = figures.biology.survival(found, result)
    return _shown(plot._replace(title=f"Log-rank {stated_p(found.p_value)}"))


def profiles(result: "Result") -> Any:
    """Plot the mean course of each cluster of genes over the samples, in the file's order.

    A band shows the quartiles. Of many clusters, only the largest are drawn.

    Parameters
    ----------
    result : Result
        The outcome of `analyse` with `Preparation(cluster="features")`.

    Returns
    -------
    holoviews.Overlay
        The plot.

    Examples
    --------
    >>> from subclust_core import Preparation, Settings, analyse, load_sample
    >>> from subclust_views import plot
    >>> preparation = Preparation(cluster="features", n_features=100)
    >>> result = analyse(load_sample("golub"), Settings(preparation=preparation))
    >>> figure = plot.profiles(result)
    """
    return _shown(figures.biology.profiles(result))


def adjustment(result: "Result") -> Any:
    """Plot PCA maps of the samples before and after annotations were adjusted for.

    Parameters
    ----------
    result : Result
        The outcome of `analyse` with `Preparation.adjust_for` set. The last annotation in it
        colours the samples.

    Returns
    -------
    holoviews.Layout
        The two maps, side by side.

    Examples
    --------
    >>> from subclust_core import Preparation, Settings, analyse, load_sample
    >>> from subclust_views import plot
    >>> preparation = Preparation(adjust_for=("class",))
    >>> result = analyse(load_sample("golub"), Settings(preparation=preparation))
    >>> figure = plot.adjustment(result)
    """
    before, after = map(_shown, figures.biology.adjustment(*factor_maps(result, Cache())))
    return before + after


def groups(found: "Discovery") -> Any:
    """Plot which samples are in which of the groups that `discover` found.

    Groups with a p-value above 0.05 are grey. The searches of null data that give the p-values are
    run now, if they have not been yet.

    Parameters
    ----------
    found : Discovery
        The outcome of `discover`, with at least one group.

    Returns
    -------
    holoviews.Overlay
        The plot.

    Examples
    --------
    >>> from subclust_core import Dataset, discover
    >>> from subclust_core.simulations.planted import marked_clusters
    >>> from subclust_views import plot
    >>> found = discover(Dataset(marked_clusters(30)[0]), n_groups=3, n_null=19)
    >>> figure = plot.groups(found)
    """
    if not found:
        raise RefusalError("There are no groups to draw.")
    found.null_strengths()
    return _shown(figures.hidden_groups.overlap(found))


def distributions(result: "Result", *, normalised: bool = True) -> Any:
    """Plot a box of each sample's values, to check the normalisation.

    Parameters
    ----------
    result : Result
        The outcome of `analyse`.
    normalised : bool, default=True
        Whether to show the values after normalisation, or before it.

    Returns
    -------
    holoviews.Overlay
        The plot.

    Examples
    --------
    >>> from subclust_core import analyse, load_sample
    >>> from subclust_views import plot
    >>> result = analyse(load_sample("golub"))
    >>> figure = plot.distributions(result, normalised=False)
    """
    return _shown(figures.checks.distributions(result, normalised))


def consensus(result: "Result", stability: "Stability") -> Any:
    """Plot how often every two objects were clustered together in resamples, as a heatmap.

    Parameters
    ----------
    result : Result
        The outcome of `analyse`.
    stability : Stability
        The outcome of `stability(result)`.

    Returns
    -------
    holoviews.Overlay
        The plot.

    Examples
    --------
    >>> from subclust_core import analyse, load_sample, stability
    >>> from subclust_views import plot
    >>> result = analyse(load_sample("golub"))
    >>> figure = plot.consensus(result, stability(result, n_resamples=5))
    """
    return _shown(figures.checks.consensus(result, stability))


def structure(check: "StructureCheck") -> Any:
    """Plot the real data's test statistic among those of the null data sets.

    Parameters
    ----------
    check : StructureCheck
        The outcome of `check_structure`.

    Returns
    -------
    holoviews.Overlay
        The plot.

    Examples
    --------
    >>> from subclust_core import analyse, check_structure, load_sample
    >>> from subclust_views import plot
    >>> result = analyse(load_sample("golub"))
    >>> figure = plot.structure(check_structure(result, n_null=20))
    """
    return _shown(figures.checks.structure(check))


def agreement(comparison: "Comparison", measure: str = "ARI") -> Any:
    """Plot the agreement between every two clusterings or annotations, as a heatmap.

    Parameters
    ----------
    comparison : Comparison
        The outcome of `compare`.
    measure : {"ARI", "NMI"}, default="ARI"
        The adjusted Rand index, or the normalised mutual information.

    Returns
    -------
    holoviews.Overlay
        The plot.

    Examples
    --------
    >>> from subclust_core import analyse, compare, load_sample
    >>> from subclust_views import plot
    >>> result = analyse(load_sample("golub"))
    >>> figure = plot.agreement(compare(result), "NMI")
    """
    return _shown(figures.checks.agreement(comparison.agreement(measure)))


def _shown(plot: "Plot") -> Any:
    """`plot` as a HoloViews object that draws itself with Bokeh."""
    from .plots.static import notebook_plot

    _load_holoviews()
    return notebook_plot(plot)


@functools.cache
def _load_holoviews() -> None:
    """In a notebook, this also loads Bokeh's JavaScript into the page."""
    import holoviews

    holoviews.extension("bokeh", logo=False)
