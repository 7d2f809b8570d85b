"""A HoloViews plot in the page's frame and theme."""

from collections.abc import Callable
from functools import partial
from html import escape
from operator import attrgetter
from typing import Any

import panel as pn
from panel.viewable import Viewable

from subclust_core import figures
from subclust_core.plot_data.overview import Overview, selected_survival
from subclust_core.runtime.progress import checkpoint

from ..components.layout import column
from ..components.markup import small
from ..components.widgets import Html
from ..state.store import Store
from .card import CardFrame, ink_color


class StaticCard:
    """Shows the plot `name`, such as "checks.consensus", of the package `subclust_core.figures`.

    `on_tap` is told the x and y of a click.
    """

    def __init__(
        self,
        store: Store,
        title: str,
        name: str,
        *controls: Viewable,
        waiting: str = "",
        on_tap: Callable[[float, float], None] | None = None,
    ) -> None:
        self._name, self._on_tap = name, on_tap
        self._arguments: tuple[Any, ...] = ()
        self._dark, self._caption, self._note = False, "", ""
        self._drawing = store.new_runner(lambda *_: None)
        self._awaited, self._waiting = waiting, Html(small(waiting), margin=20)
        self._body = column("sideways", self._waiting)
        self.frame = CardFrame(title, controls, [self._body])
        self.panel = self.frame.panel

    def make_compact(self, height: int) -> None:
        """Fix the height."""
        # Panel would give the plot a fixed height too, which it would keep when enlarged.
        fixed = {"flex": "none", "height": f"{height}px"}
        self.panel.param.update(min_height=height, styles={**self.panel.styles, **fixed})
        self.panel.css_classes = [*self.panel.css_classes, "low"]

    def show(self, caption: str, *arguments: Any, note: str = "") -> None:
        """Draw the plot of `arguments`, in the background. The text `note` follows its keys."""
        self._caption, self._note, self._arguments = caption, note, arguments
        self._draw()

    def clear(self, message: str = "") -> None:
        """Show `message`, or else what the card is waiting for."""
        self._drawing.cancel()
        self._waiting.object = small(message or self._awaited)
        self._arguments = ()
        self.frame.explain("")
        self._body[:] = [self._waiting]

    def set_theme(self, dark: bool) -> None:
        """Draw again if the theme has changed."""
        was_dark, self._dark = self._dark, dark
        if self._arguments and dark != was_dark:
            self._draw()

    def _draw(self) -> None:
        work = partial(_figure, self._name, self._arguments, ink_color(self._dark))
        self._drawing.submit(work, self._put, self.clear)

    def _put(self, drawn: tuple[Any, str]) -> None:
        figure, keys = drawn
        if on_tap := self._on_tap:
            figure.on_event("tap", lambda event: on_tap(event.x, event.y))
        self.frame.explain(self._caption, f"{keys} {escape(self._note)}".strip())
        self._body[:] = [pn.pane.Bokeh(figure, sizing_mode="stretch_both", margin=(0, 6))]


class GroupSurvivalCard(StaticCard):
    """The survival of the selected group and of the rest. It is hidden while there is none."""

    def __init__(self, store: Store) -> None:
        super().__init__(store, "Survival of the selected group", "biology.survival")
        self.frame.offer_figure(store, "group_survival")
        self.panel.visible = False

    def follow(self, shown: Overview) -> None:
        """Draw the curves of the selection in `shown`."""
        found = selected_survival(shown)
        self.panel.visible = found is not None
        if found is None:
            self.clear()
        else:
            self.show("Kaplan-Meier curves. Ticks are censored samples.", found, shown.result)


def _figure(name: str, arguments: tuple[Any, ...], ink: str) -> tuple[Any, str]:
    """A plot's Bokeh figure and the HTML of its keys. This takes too long for the server's loop."""
    with figures.holoviews_lock:
        from . import static

        checkpoint()
        plot = attrgetter(name)(figures)(*arguments)
        return static.card_figure(plot, ink), static.keys_html(plot, ink)
