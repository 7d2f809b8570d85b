"""The Quality tab: measures of each sample or cell, and the ways to leave poor ones out."""

from functools import partial

import pandas as pd

from subclust_core.plot_data.cells import VIOLINS_CAPTION, violins_of
from subclust_core.plot_data.overview import Overview
from subclust_core.plot_data.tables import CORRELATION, correlation_table
from subclust_core.preparation.quality import FILTERS, NEEDS, cell_quality
from subclust_core.settings import Preparation
from subclust_core.wording import counted

from ..components.layout import WrappingRow
from ..components.markup import section_html, small
from ..components.widgets import Button, Html, TextField
from ..plots.static_card import StaticCard
from ..state.selection import leave_out
from ..state.store import Store
from .tab import Tab

_LABELS = {
    "min_counts": "Fewest counts",
    "min_genes": "Fewest genes detected",
    "max_genes": "Most genes detected",
    "max_mitochondrial": "Most mitochondrial (0 to 1)",
}
_ABOUT_CELLS = (
    "Few counts or a high mitochondrial share can mean a broken cell, and very many genes two "
    "cells in one droplet."
)
_ABOUT_SAMPLES = "To leave any out, select them on the map or in the heatmap, and press Leave out."


class QualityTab(Tab):
    """Shows a violin plot of each measure by cluster, under the limits that leave cells out."""

    title = "Quality"

    def __init__(self, store: Store) -> None:
        self._measuring = store.new_runner(lambda *_: None)
        self._entered: dict[str, object] = {}
        self._fields = {
            name: TextField(
                label,
                partial(self._set, name),
                width=170,
                placeholder="automatic" if name == "min_counts" else "no limit",
            )
            for name, label in _LABELS.items()
        }
        self._leave_out = Button("", self._leave_out_flagged, look="filled", visible=False)
        self._bring_back = Button("", lambda: store.set_preparation(excluded=()), visible=False)
        self._about, self._table = Html(margin=(0, 10, 4, 10)), Html(margin=(4, 10))
        self._plots = {
            measure: StaticCard(store, measure.capitalize(), "cells.violins")
            for measure in (CORRELATION, *NEEDS)
        }
        top = WrappingRow(self._leave_out, self._bring_back, *self._fields.values())
        cards = tuple(self._plots.values())
        for card in cards:
            card.make_compact(215)
        panels = (card.panel for card in cards)
        super().__init__(store, top, self._about, *panels, self._table, cards=cards)
        store.watch(self._follow_limits, "settings")
        self._follow_limits()

    def show(self, shown: Overview) -> None:
        """Measure the displayed data in the background, and draw it."""
        dataset, cache = shown.result.dataset, self.store.displayed.cache
        work = partial(cache.get, (dataset, cell_quality), partial(cell_quality, dataset))
        self._measuring.submit(work, partial(self._draw, shown), self.store.refuse)

    def _draw(self, shown: Overview, known: pd.DataFrame) -> None:
        result, noun = shown.result, shown.result.dataset.nouns[0]
        cleaned, rows = result.prepared.cleaned, result.prepared.expressed.rows
        quality = known.loc[:, known.nunique() > 1]  # On an array, every gene is detected.
        if cleaned.correlations is not None:
            quality = quality.assign(**{CORRELATION: pd.Series(cleaned.correlations, cleaned.rows)})
        advice = _ABOUT_CELLS if result.dataset.are_cells else _ABOUT_SAMPLES
        if result.dataset.are_cells:
            advice += "".join(
                f" “{x.capitalize()}” needs {NEEDS[x]}." for x in NEEDS if x not in known
            )
        self._about.object = small(f"{len(rows):,} of {len(quality):,} {noun} are in use. {advice}")
        n_flagged = len(cleaned.outliers)
        self._leave_out.param.update(
            label=f"Leave out the {n_flagged:,} flagged", visible=n_flagged > 0
        )
        table = correlation_table(result)
        self._table.object = section_html(table) if table else ""
        for name, field in self._fields.items():
            is_set = getattr(result.settings.preparation, name) not in (None, "auto")
            field.visible = FILTERS[name].measure in quality or is_set
        for measure, card in self._plots.items():
            card.panel.visible = measure in quality
            if measure not in quality:
                card.clear()
            elif result.prepared.of_samples and result.n_clusters:
                values = quality[measure].to_numpy()[rows]
                card.show(VIOLINS_CAPTION, violins_of(result, values, ""))
            else:
                card.clear("This plot needs clusters of samples.")

    def _leave_out_flagged(self) -> None:
        if self.drawn and self.drawn.result.dataset is self.store.state.dataset:
            leave_out(self.store, self.drawn.result.prepared.cleaned.outliers.tolist())

    def _follow_limits(self) -> None:
        preparation, noun = self.store.state.settings.preparation, self.store.state.dataset.nouns[0]
        for name, field in self._fields.items():
            limit = getattr(preparation, name)
            # What was typed stays as it is, since the user may be typing on.
            if (name, limit) not in self._entered.items():
                field.show("" if limit in (None, "auto") else str(limit).removesuffix(".0"))
                self._entered.pop(name, None)
        count = len(preparation.excluded)
        self._bring_back.param.update(label=f"Bring back {counted(count, noun)}", visible=count > 0)

    def _set(self, name: str, text: str) -> None:
        try:
            limit = float(text) if text.strip() else getattr(Preparation, name)
        except ValueError:
            self.store.refuse(
                f"“{_LABELS[name]}” must be a number such as 200 or 0.1, not {text!r}."
            )
        else:
            self._entered[name] = limit
            self.store.set_preparation(**{name: limit})
