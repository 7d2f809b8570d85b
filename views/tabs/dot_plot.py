"""The Dot plot tab: markers or typed genes by cluster, over the violins of one of them."""

from functools import partial

from subclust_core import Result
from subclust_core.errors import RefusalError
from subclust_core.plot_data.cells import (
    VIOLINS_CAPTION,
    Dots,
    Violins,
    dots_of,
    violins_of,
)
from subclust_core.plot_data.gene_values import signal_of
from subclust_core.plot_data.overview import Overview

from ..components.widgets import Button
from ..controls.search import search_box
from ..plots.static_card import StaticCard
from ..state.selection import choose_genes
from ..state.store import Store
from .tab import Tab


class DotPlotTab(Tab):
    """Shows the genes that were searched for, or else each cluster's markers."""

    title = "Dot plot"

    def __init__(self, store: Store) -> None:
        self._computing = store.new_runner(lambda *_: None)
        self._key: object = None
        self._found: Dots | None = None
        hint = "Genes, such as CD3E, MS4A1"
        typed = search_box(
            store, partial(choose_genes, store), label="Genes to plot", placeholder=hint
        )
        self._markers = Button("Show markers", lambda: store.set_view(genes=()))
        self._dots = StaticCard(
            store,
            "Dot plot",
            "cells.dot_plot",
            typed,
            self._markers,
            on_tap=lambda x, y: self._show_violins(round(x)),
        )
        self._dots.frame.offer_figure(store, "dot_plot")
        self._violins = StaticCard(store, "Violins", "cells.violins")
        cards = self._dots, self._violins
        grid = "minmax(300px, 3fr) minmax(240px, 2fr) / minmax(0, 1fr)"
        super().__init__(store, *(card.panel for card in cards), cards=cards, grid=grid)

    def show(self, shown: Overview) -> None:
        """Draw `shown`."""
        result, genes = shown.result, shown.view.genes if shown.signal else ()
        self._markers.visible = bool(genes)
        if (key := (result, genes)) == self._key:
            return
        self._key, self._found = key, None
        self._computing.cancel()
        if result.prepared.of_samples and result.n_clusters:
            self._computing.submit(partial(dots_of, result, genes), self._take, self._dots.clear)
        else:
            for card in (self._dots, self._violins):
                card.clear("This plot needs clusters of samples.")

    def _take(self, dots: Dots) -> None:
        self._found = dots
        self._dots.show(
            f"{dots.caption} Click a dot to see that gene's violins.", dots, note=dots.omitted
        )
        self._show_violins(0)

    def _show_violins(self, position: int) -> None:
        dots, shown = self._found, self.drawn
        if dots and shown and 0 <= position < len(dots.features):
            work = partial(_violins, shown.result, int(dots.features[position]))
            self._computing.submit(
                work, partial(self._violins.show, VIOLINS_CAPTION), self._violins.clear
            )


def _violins(result: Result, feature: int) -> Violins:
    gene = signal_of(result, [feature])
    if not gene:
        raise RefusalError("This gene has no values to show.")
    return violins_of(result, gene.values, gene.title)
