"""What every tab does alike."""

import panel as pn
from panel.viewable import Viewable

from subclust_core import Result
from subclust_core.plot_data.overview import Overview
from subclust_core.runtime.forecast import PATIENCE_SECONDS

from ..components.task import Task
from ..plots.card import Plot
from ..plots.static_card import StaticCard
from ..state.store import Store

UNBOUNDED = {"min-height": "0", "min-width": "0"}
"""Panel would make a container as large as all its children, the hidden ones too."""


def is_quick(result: Result, n_fits: int) -> bool:
    """Whether work of so many fits is short enough to start without being asked for."""
    return n_fits * result.seconds < PATIENCE_SECONDS


class Tab:
    """Calls `show` whenever it is open and has not yet shown the store's result."""

    title: str

    def __init__(
        self,
        store: Store,
        *contents: Viewable,
        cards: tuple[Plot | StaticCard, ...] = (),
        tasks: tuple[Task, ...] = (),
        grid: str = "",
    ) -> None:
        self.store, self.cards, self._tasks = store, cards, tasks
        # Out of the flow, the contents scroll within the tab and can never widen the page.
        styles = {"position": "absolute", "inset": "0", "overflow": "auto", **UNBOUNDED}
        styles |= {"display": "grid", "grid-template": grid} if grid else {}
        inner = pn.Column(*contents, sizing_mode="stretch_both", styles=styles)
        self.panel = pn.Column(
            inner, sizing_mode="stretch_both", styles={"position": "relative", **UNBOUNDED}
        )
        self.drawn: Overview | None = None
        store.watch(self.follow, "shown", "tab")

    def follow(self) -> None:
        """Catch up with the store."""
        self.panel.visible = self.store.state.tab == self.title
        for task in () if self.panel.visible else self._tasks:
            if task.pause():
                self.drawn = None
        if self.panel.visible and self.store.shown and self.store.shown is not self.drawn:
            self.drawn = self.store.shown
            self.show(self.drawn)

    def show(self, shown: Overview) -> None:
        """Draw `shown`."""
        raise NotImplementedError
