"""The base class of the tabs."""

from panel.viewable import Viewable

from subclust_core.plot_data.overview import Overview

from ..components.layout import column
from ..components.task import Task
from ..plots.card import Plot
from ..plots.static_card import StaticCard
from ..state.store import Store

UNBOUNDED = {"min-height": "0", "min-width": "0"}
"""Styles that stop Panel from sizing a container to fit all its children, even hidden ones."""


class Tab:
    """Base class of a tab. Calls `show` when the tab is open and the store has a new result."""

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
        # Positioned absolutely, so that the contents scroll in the tab and never widen the page.
        styles = {"position": "absolute", "inset": "0", "overflow": "auto", **UNBOUNDED}
        styles |= {"display": "grid", "grid-template": grid} if grid else {}
        inner = column("tab", *contents, styles=styles)
        self.panel = column("", inner, styles={"position": "relative", **UNBOUNDED})
        self.drawn: Overview | None = None
        store.watch(self.follow, "shown", "tab")

    def follow(self) -> None:
        """Update from the store: show or hide the tab, pause hidden work, and draw a new result."""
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
