"""The Compare tab: the other methods and standard baselines, run on the same data."""

from functools import partial

from subclust_core.methods.registry import METHODS
from subclust_core.methods.spec import Section
from subclust_core.plot_data.overview import Overview
from subclust_core.validation.comparison import Comparison, compare_with
from subclust_core.wording import shorten

from ..components.layout import Column, WrappingRow, column
from ..components.markup import bullets, section_html, small
from ..components.task import Task
from ..components.widgets import Choice, Html
from ..plots.static_card import StaticCard
from ..state.background import is_quick
from ..state.requests import settings_for
from ..state.store import Store
from .tab import Tab


class CompareTab(Tab):
    """Shows the agreement between all labellings, and the confusion matrix of a chosen pair."""

    title = "Compare"

    def __init__(self, store: Store) -> None:
        self._state = {"measure": "ARI", "rows": "", "columns": ""}
        self._choices = {
            name: Choice(label, partial(self._choose, name), width=170)
            for name, label in (("measure", "Measure"), ("rows", "Rows"), ("columns", "Columns"))
        }
        self._names: list[str] = []
        self._plotted: object = None
        self._plot = StaticCard(
            store,
            "Agreement",
            "checks.agreement",
            self._choices["measure"],
            waiting="Waiting for the other methods.",
            on_tap=lambda x, y: self._pick(round(y), round(x)),
        )
        self._comparing = Task(store, "Run all methods", self._show_comparison)
        self._notes, self._confusion = Html(), Html(css_classes=["confusion"])
        pair = WrappingRow(self._choices["rows"], self._choices["columns"])
        right = column(
            "scrolling", Column(self._notes, self._comparing.panel, pair, self._confusion)
        )
        grid = "minmax(0, 1fr) / minmax(0, 3fr) minmax(0, 2fr)"
        super().__init__(
            store, self._plot.panel, right, cards=(self._plot,), tasks=(self._comparing,), grid=grid
        )

    def show(self, shown: Overview) -> None:
        """Set up the comparison for the displayed result, and start it if it is quick."""
        result, state = shown.result, self.store.displayed.state
        others = (key for key in METHODS if key != result.settings.method)
        picked = {key: state.with_method(key).request._replace(saved=None) for key in others}
        self._comparing.set_work(
            (result.key, compare_with, *((x.settings, x.auto) for x in picked.values())),
            partial(compare_with, result, partial(settings_for, picked)),
            start=is_quick(result, 30),
        )

    def _choose(self, name: str, value: str) -> None:
        self._state[name] = value
        self._show_comparison(self._comparing.outcome)

    def _pick(self, row: int, column: int) -> None:
        if 0 <= min(row, column) <= max(row, column) < len(self._names):
            self._state["rows"] = self._names[row]
            self._choose("columns", self._names[column])

    def _show_comparison(self, comparison: Comparison | None) -> None:
        if not self.drawn:
            return
        state, result = self._state, self.drawn.result
        self._choices["measure"].show(state["measure"], {"ARI": "ARI", "NMI": "NMI"})
        table = comparison.agreement(state["measure"]) if comparison else None
        if table is None:
            self._plot.clear()
        elif (comparison, state["measure"]) != self._plotted:
            about = (
                "Each cell shows how well two groupings agree: 1 means identical, and values "
                "near 0 mean unrelated. Click a cell for their confusion matrix."
            )
            self._plot.show(about, table)
        self._plotted = comparison, state["measure"]
        self._names = [] if table is None else list(table)
        about = (
            f"{result.method.name} is the result on screen, and each other method is what choosing "
            f"it would give. The baselines make {max(2, result.n_clusters)} clusters. Consensus is "
            "the grouping that they all most agree on."
        )
        self._notes.object = small(about) + bullets(comparison.skipped if comparison else ())
        if comparison and state["rows"] not in self._names:
            state["rows"] = result.method.name
        if comparison and state["columns"] not in self._names:
            state["columns"] = self._names[len(comparison.labels.columns) % len(self._names) or -1]
        for name in ("rows", "columns"):
            self._choices[name].show(state[name], {each: each for each in self._names})
        self._confusion.object = ""
        if comparison:
            counts = comparison.confusion(state["rows"], state["columns"]).rename(
                columns=lambda x: shorten(str(x), 14)
            )
            rows = counts.rename_axis(index="label").reset_index(allow_duplicates=True)
            about = (
                f"Rows are the groups of {state['rows']}, and columns are the groups of "
                f"{state['columns']}. Each cell counts the members that they share."
            )
            self._confusion.object = section_html(Section("Confusion matrix", about, rows))
