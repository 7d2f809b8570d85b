"""The exported figures: which results have each, the plots that it holds, and its caption."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from .. import figures
from ..biology.survival import Survival
from ..plot_data.cells import dots_of, has_cell_types
from ..plot_data.cluster_map import factor_maps, map_choices
from ..plot_data.colouring import by_cluster
from ..plot_data.dendrogram import describe_distances
from ..plot_data.enrichment import CIRCULAR
from ..plot_data.gene_values import profiles_caption
from ..plot_data.heatmap import heatmap_of
from ..plot_data.importance import NO_CURVES, importance_marks
from ..plot_data.overview import (
    Overview,
    describe_map,
    enrichments_in,
    selected_survival,
    survival_in,
)
from ..plot_data.palette import group_color
from ..plot_data.weights import NO_WEIGHTS, weight_marks, weights_title
from ..result import Result
from ..runtime.cache import Cache
from .tables import tables_of

if TYPE_CHECKING:
    from ..figures.description import Plot


class Figure(NamedTuple):
    """Rows of plots, and the caption that the report gives them."""

    rows: list[list["Plot"]]
    caption: str


class FigureKind(NamedTuple):
    """A figure that can be exported, and its place in the report."""

    title: str
    build: Callable[[Overview, Cache], Figure]
    is_available: Callable[[Overview], object] | None = None
    """Whether a result has this figure. Without it, every result has."""
    is_main: bool = False
    """Whether the report shows it at the top, rather than folded."""
    is_wide: bool = False
    """Whether it takes the report's whole width."""


def figures_of(shown: Overview | None) -> dict[str, str]:
    """The title of each figure that `shown` has; if it is None, of those that every result has."""
    return {
        name: kind.title
        for name, kind in FIGURES.items()
        if kind.is_available is None or (shown and kind.is_available(shown))
    }


def draw(name: str, suffix: str, shown: Overview, cache: Cache) -> tuple[str, bytes]:
    """The caption of the figure `name`, and its file in the format `suffix`."""
    with figures.holoviews_lock:  # It is slow to import, and most runs never need it.
        from ..figures.paper import Paper

    figure = FIGURES[name].build(shown, cache)
    return figure.caption, Paper().render(figure.rows, suffix)


def _nothing_to_draw(reason: str) -> Figure:
    return Figure([[figures.description.message(reason)]], reason)


def _clusters(shown: Overview, cache: Cache) -> Figure:
    result, plane = shown.result, shown.map
    plot = figures.clusters.cluster_map(result, plane, shown.styles, shown.classes, shown.placed)
    caption = (
        f"Map of {len(plane.objects):,} {result.prepared.objects.noun}: "
        f"{map_choices(result)[plane.kind]}. Colour: {shown.styles.colouring.title}. "
        f"{describe_map(shown)}"
    )
    return Figure([[plot]], caption)


def _weights(shown: Overview, cache: Cache) -> Figure:
    result = shown.result
    if not result.n_clusters:
        return _nothing_to_draw(NO_WEIGHTS)
    caption = (
        f"{weights_title(result)}: each cluster's top {result.prepared.features.noun} "
        f"(ranking: {shown.view.ranking}). {weight_marks(result, shown.top).caption}"
    )
    return Figure([[figures.features.weights(result, shown.top)]], caption)


def _importance(shown: Overview, cache: Cache) -> Figure:
    curves, group, axis = shown.curves, shown.group, shown.result.prepared.features
    if curves is None or group is None:
        return _nothing_to_draw(NO_CURVES)
    caption = f"The importance curve of {group.title}. {importance_marks(curves, axis).caption}"
    return Figure(
        [[figures.features.importance(curves, axis, group.title, group_color(group))]], caption
    )


def _dendrogram(shown: Overview, cache: Cache) -> Figure:
    result = shown.result
    caption = f"Dendrogram, by {result.settings.tree_linkage} linkage. {describe_distances(result)}"
    return Figure([[figures.clusters.dendrogram(result, shown.dendrogram, shown.classes)]], caption)


def _heatmap(shown: Overview, cache: Cache) -> Figure:
    data = heatmap_of(shown, cache)
    return Figure([[figures.features.heatmap(data)]], data.caption)


def _dot_plot(shown: Overview, cache: Cache) -> Figure:
    dots = dots_of(shown.result, shown.view.genes if shown.signal else ())
    return Figure([[figures.cells.dot_plot(dots)]], f"Dot plot. {dots.caption}")


def _gene_values(shown: Overview, cache: Cache) -> Figure:
    if shown.signal is None:
        return _nothing_to_draw("Search for a gene first.")
    caption = f"{shown.signal.title} by cluster, with medians and quartiles."
    return Figure([[figures.cells.gene_values(shown.result, shown.signal)]], caption)


def _hidden_group_overlap(shown: Overview, cache: Cache) -> Figure:
    assert shown.discovery is not None
    shown.discovery.null_strengths()
    caption = "The members of each hidden group. Groups may overlap, and weak ones could be chance."
    return Figure([[figures.hidden_groups.overlap(shown.discovery)]], caption)


def _enrichment_dots(shown: Overview, cache: Cache) -> Figure:
    found = enrichments_in(shown, cache)
    if isinstance(found, str):
        return _nothing_to_draw(found)
    if not found.dots.names:
        return _nothing_to_draw(figures.biology.NO_SETS)
    # The axis shows only the clusters' numbers, so any names go in a key.
    names = by_cluster(shown.result) if shown.result.cluster_names else None
    plot = figures.biology.enrichment(found.dots, names)
    return Figure([[plot]], f"{found.dots.caption} {CIRCULAR}")


def _consensus(shown: Overview, cache: Cache) -> Figure:
    assert shown.checks.stability is not None
    caption = (
        f"Consensus matrix: how often each pair of {shown.result.prepared.objects.noun} was "
        "clustered together when a fifth of the data was left out. The bars below show the "
        "confidence in each one's cluster."
    )
    return Figure([[figures.checks.consensus(shown.result, shown.checks.stability)]], caption)


def _survival(shown: Overview, cache: Cache) -> Figure:
    return _survival_figure(survival_in(shown), shown.result)


def _group_survival(shown: Overview, cache: Cache) -> Figure:
    return _survival_figure(selected_survival(shown) or "Select a group first.", shown.result)


def _survival_figure(found: Survival | str, result: Result) -> Figure:
    if isinstance(found, str):
        return _nothing_to_draw(found or "Choose a time and an event annotation first.")
    rows = [
        [figures.biology.survival(found, result)],
        [figures.biology.numbers_at_risk(found, result)],
    ]
    return Figure(rows, f"Kaplan-Meier curves; ticks are censored samples. {found.summary}")


def _profile_curves(shown: Overview, cache: Cache) -> Figure:
    if not shown.result.n_clusters:
        return _nothing_to_draw(figures.biology.NO_PROFILES)
    return Figure([[figures.biology.profiles(shown.result)]], profiles_caption(shown.result))


def _adjustment(shown: Overview, cache: Cache) -> Figure:
    before, after = factor_maps(shown.result, cache)
    caption = f"The samples before and after “{after.colouring.title}” was set aside."
    return Figure([figures.biology.adjustment(before, after)], caption)


def _has_dot_plot(shown: Overview) -> bool:
    return shown.result.n_clusters > 0 and (has_cell_types(shown.result) or bool(shown.signal))


FIGURES = {
    "clusters": FigureKind("Cluster map", _clusters, is_main=True),
    "weights": FigureKind("Weight heatmap", _weights, is_main=True),
    "importance": FigureKind("Importance curves", _importance),
    "dendrogram": FigureKind("Dendrogram", _dendrogram, is_wide=True),
    "heatmap": FigureKind("Expression heatmap", _heatmap, is_main=True, is_wide=True),
    "dot_plot": FigureKind("Dot plot", _dot_plot, _has_dot_plot, is_main=True, is_wide=True),
    "gene_values": FigureKind("Values by cluster", _gene_values, lambda shown: shown.signal),
    "hidden_group_overlap": FigureKind(
        "Hidden groups", _hidden_group_overlap, lambda shown: shown.discovery, is_wide=True
    ),
    "enrichment_dots": FigureKind(
        "Enriched gene sets",
        _enrichment_dots,
        lambda shown: "enrichment" in tables_of(shown),
        is_wide=True,
    ),
    "consensus": FigureKind("Consensus matrix", _consensus, lambda shown: shown.checks.stability),
    "survival": FigureKind(
        "Survival", _survival, lambda shown: not isinstance(survival_in(shown), str), is_main=True
    ),
    "group_survival": FigureKind(
        "Survival of the selected group", _group_survival, selected_survival
    ),
    "profile_curves": FigureKind(
        "Cluster profiles",
        _profile_curves,
        lambda shown: "profiles" in tables_of(shown),
        is_main=True,
    ),
    "adjustment": FigureKind(
        "Before and after setting aside",
        _adjustment,
        lambda shown: shown.result.settings.preparation.adjust_for,
        is_wide=True,
    ),
}
