"""The Tune tab: a sweep over one parameter's values, and a suggested value."""

from functools import partial
from typing import Any

import numpy as np

from subclust_core import sweep
from subclust_core.plot_data.overview import Overview
from subclust_core.validation.sweeping import Sweep

from ..components.layout import Column, WrappingRow
from ..components.markup import tag
from ..components.task import Task
from ..components.widgets import Button, Choice, Html
from ..plots.sweep import FlowPlot, SpreadPlot, StabilityPlot
from ..state.background import is_quick
from ..state.store import Store
from .tab import Tab

_COUNT = "n_clusters"
_ABOUT = (
    "Suggest tries every value of the setting. For the number of clusters, it picks the value "
    "with the most evidence. For other settings, it keeps the present value unless another's "
    "clusters change clearly less when samples are left out. Settle the number of clusters first."
)


class TuneTab(Tab):
    """Shows the sweep's plots, and applies its suggestion on request."""

    title = "Tune"

    def __init__(self, store: Store) -> None:
        self._parameter = _COUNT
        self._suggestion_pending = False
        self._key: object = None
        self._others: object = None
        self._parameter_choice = Choice("Setting to sweep", self._choose, width=230)
        suggest = Button("Suggest", self._suggest, look="filled", align="end")
        self._sweeping = Task(store, "Run the sweep", self._show_sweep)
        self._verdict = Html(css_classes=["suggestion"], margin=(4, 10))
        self._plots = flow, stable, spread = (
            FlowPlot(self._pick),
            StabilityPlot(self._pick),
            SpreadPlot(self._pick),
        )
        top = Column(
            WrappingRow(self._parameter_choice, suggest, self._sweeping.panel),
            self._verdict,
            styles={"grid-column": "1 / -1"},
        )
        flow.panel.styles = {"grid-column": "1 / -1"}
        grid = "max-content repeat(2, minmax(230px, 1fr)) / repeat(2, minmax(0, 1fr))"
        panels = (plot.panel for plot in (flow, stable, spread))
        super().__init__(store, top, *panels, cards=self._plots, tasks=(self._sweeping,), grid=grid)
        store.watch(partial(self._suggest_for, _COUNT), "suggestion_wanted")
        store.watch(partial(self._suggest_for, ""), "focus_wanted")

    def show(self, shown: Overview) -> None:
        """Set up the sweep for the displayed result, and start it if it is quick."""
        result = shown.result
        sliders = {
            each.label: each.name
            for each in (
                result.method.main_parameter(result.settings),
                *result.method.in_use(result.settings),
            )
            if each.stops and not each.advanced
        }
        self._parameter = (
            self._parameter if self._parameter in sliders.values() else next(iter(sliders.values()))
        )
        self._parameter_choice.show(self._parameter, sliders)
        key = result.key, self._parameter, sweep
        # Drop a pending suggestion if its sweep was stopped or replaced.
        self._suggestion_pending &= self._sweeping.busy and key == self._key
        self._key, displayed = key, self.store.displayed
        advice = displayed.state.automatic.recommendation
        work = partial(sweep, result, self._parameter, advice=advice, cache=displayed.cache)
        # From another value of the same setting, all but that value has been measured.
        others = result.dataset, result.settings.without(self._parameter), self._parameter
        is_measured, self._others = self._sweeping.outcome and others == self._others, others
        self._sweeping.set_work(key, work, start=bool(is_measured) or is_quick(result, 120))
        self._mark_current()

    def _choose(self, name: str) -> None:
        self._parameter, self._suggestion_pending = name, False
        if self.drawn:
            self.show(self.drawn)

    def _suggest_for(self, name: str) -> None:
        """Sweep the setting `name`, or else the method's main one, and apply the suggestion."""
        self._choose(name)
        self._suggest()

    def _suggest(self) -> None:
        self._suggestion_pending = True
        self._sweeping.start()
        self._show_sweep(self._sweeping.outcome)

    def _pick(self, position: int) -> None:
        found = self._sweeping.outcome
        if found and 0 <= position < len(found.values):
            self._use(found.values[position])

    def _use(self, value: Any) -> None:
        if self.drawn and self.drawn.result.settings.method == self.store.state.settings.method:
            self.store.set_parameters(**{self._parameter: value})

    def _show_sweep(self, found: Sweep | None) -> None:
        for plot in self._plots:
            plot.show(found)
        self._verdict.object = tag("div", "verdict", found.verdict if found else _ABOUT)
        self._mark_current()
        if found and self._suggestion_pending:
            self._suggestion_pending = False
            if found.suggested is not None:
                self._use(found.suggested)

    def _mark_current(self) -> None:
        found = self._sweeping.outcome
        value = self.drawn.result.settings.parameters.get(self._parameter) if self.drawn else None
        position = None
        if found and value not in (None, "auto"):
            position = float(np.interp(value, found.values, np.arange(len(found.values))))
        for plot in self._plots:
            plot.mark(position)
