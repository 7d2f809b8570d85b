"""The Quality tab: each cell's counts, genes detected and mitochondrial share, with filters."""

from functools import partial

import pandas as pd

from subclust_core.plot_data.cells import VIOLINS_CAPTION, violins_of
from subclust_core.plot_data.overview import Overview
from subclust_core.preparation.quality import FILTERS, cell_quality

from ..components.control import WrappingRow
from ..components.inputs import TextField
from ..components.markup import small
from ..components.widgets import Html
from ..plots.static_card import StaticCard
from ..state.store import Store
from .tab import Tab

_LABELS = {
    "min_counts": "Fewest counts",
    "min_genes": "Fewest genes detected",
    "max_genes": "Most genes detected",
    "max_mitochondrial": "Most mitochondrial (0 to 1)",
}
_NEEDS = {
    "total counts": "This needs raw counts.",
    "genes detected": "This needs expression values without negatives or gaps.",
    "mitochondrial share": "This needs raw counts, with genes whose symbols begin with MT-.",
}


class QualityTab(Tab):
    """Shows a violin plot of each measure by cluster, under the limits that leave cells out."""

    title = "Quality"

    def __init__(self, store: Store) -> None:
        self._measuring = store.new_runner(lambda *_: None)
        self._fields = {
            name: TextField(
                label,
                partial(self._set, name),
                width=170,
                placeholder="no limit",
            )
            for name, label in _LABELS.items()
        }
        self._about = Html(margin=(0, 10, 4, 10))
        self._plots = {x: StaticCard(store, x.capitalize(), "cells.violins") for x in _NEEDS}
        top = WrappingRow(*self._fields.values())
        cards = tuple(self._plots.values())
        for card in cards:
            card.make_compact(215)
        super().__init__(store, top, self._about, *(card.panel for card in cards), cards=cards)
        store.watch(self._follow_limits, "settings")
        self._follow_limits()

    def show(self, shown: Overview) -> None:
        """Measure the displayed data in the background, and draw it."""
        dataset, cache = shown.result.dataset, self.store.displayed.cache
        work = partial(cache.get, (dataset, cell_quality), partial(cell_quality, dataset))
        self._measuring.submit(work, partial(self._draw, shown), self.store.refuse)

    def _draw(self, shown: Overview, quality: pd.DataFrame) -> None:
        result, noun = shown.result, shown.result.dataset.nouns[0]
        rows = result.prepared.expressed.rows
        self._about.object = small(
            f"{len(rows):,} of {len(quality):,} {noun} are in use. Few counts or a high "
            "mitochondrial share can mean a broken cell, and very many genes two cells in one "
            "droplet."
        )
        for name, field in self._fields.items():
            is_set = getattr(result.settings.preparation, name) is not None
            field.disabled = FILTERS[name].measure not in quality and not is_set
        for measure, card in self._plots.items():
            if not (result.prepared.of_samples and result.n_clusters):
                card.clear("This plot needs clusters of samples.")
            elif measure in quality:
                card.show(
                    VIOLINS_CAPTION, violins_of(result, quality[measure].to_numpy()[rows], measure)
                )
            else:
                card.clear(_NEEDS[measure])

    def _follow_limits(self) -> None:
        for name, field in self._fields.items():
            limit = getattr(self.store.state.settings.preparation, name)
            field.update(value="" if limit is None else str(limit).removesuffix(".0"))

    def _set(self, name: str, text: str) -> None:
        try:
            limit = float(text) if text.strip() else None
        except ValueError:
            self.store.refuse(
                f"“{_LABELS[name]}” must be a number such as 200 or 0.1, not {text!r}."
            )
        else:
            self.store.set_preparation(**{name: limit})
