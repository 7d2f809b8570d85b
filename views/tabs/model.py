"""The Model tab: the details of the fitted model."""

from functools import partial

from subclust_core.methods.spec import Section
from subclust_core.plot_data.overview import Overview
from subclust_core.plot_data.tables import describe_biclusters, describe_model
from subclust_core.validation.slider import error_curve

from ..components.custom import Slider
from ..components.layout import column
from ..components.markup import bullets, section_html, small
from ..components.widgets import Html
from ..plots.model import MembershipPlot, StagePlot
from ..plots.static_card import StaticCard
from ..state.store import Store
from .tab import Tab

_BOUNDS = (1, 2, 5, 10, 15, 20, 25, 30, 40, 50, 60, 80, 100)


class ModelTab(Tab):
    """Shows the model's tables, under a plot of its memberships or stages if it has them."""

    title = "Model"

    def __init__(self, store: Store) -> None:
        self._plots = (MembershipPlot(), StagePlot())
        for plot in self._plots:
            plot.panel.param.update(sizing_mode="stretch_width", height=320, visible=False)
        self._errors = StaticCard(store, "Error against 1/h", "checks.errors", waiting="Fitting…")
        self._errors.make_compact(260)
        self._fitting = store.new_runner(lambda stage, done: None)
        self._notes = Html(margin=(4, 10))
        self._tables = Html(css_classes=["model-tables"])
        self._residue_percent = 25
        self._bound = Slider(
            "Residue allowed, in % of the whole matrix's",
            self._set_bound,
            max_width=380,
            track_class="residue-slider",
        )
        self._bound.show(self._residue_percent, _BOUNDS)
        self._runner = store.new_runner(lambda stage, done: None)
        contents = column(
            "",
            self._notes,
            *(plot.panel for plot in self._plots),
            self._errors.panel,
            self._bound,
            self._tables,
        )
        super().__init__(store, contents, cards=(*self._plots, self._errors))

    def show(self, shown: Overview) -> None:
        """Draw `shown`. The tables are computed in the background."""
        result, cache, share = shown.result, self.store.displayed.cache, self._residue_percent / 100
        for plot in self._plots:
            plot.panel.visible = plot.applies_to(result)
            if plot.panel.visible:
                plot.show(result)
        has_biclusters = self._bound.visible = result.method.has_biclusters
        method = result.method
        self._notes.object = small(f"{method.name}: {method.title} ({method.citation}).") + bullets(
            result.notes
        )
        self._tables.fade(True)
        self._show_errors(shown)

        def describe() -> list[Section]:
            sections = describe_model(result, shown.classes, cache)
            return [describe_biclusters(result, share), *sections] if has_biclusters else sections

        self._runner.submit(
            describe,
            lambda sections: self._fill("".join(map(section_html, sections))),
            lambda message: self._fill(small(message)),
        )

    def _show_errors(self, shown: Overview) -> None:
        """For LAC on data with known classes, draw the paper's plot of error against 1/h."""
        result, classes, cache = shown.result, shown.classes, self.store.displayed.cache
        self._errors.panel.visible = bool(classes) and "h" in result.method.defaults
        self._fitting.cancel()
        if classes and self._errors.panel.visible:
            about = (
                f"The share of {result.prepared.objects.noun} that are not in the cluster of their "
                f"class by “{classes.title}”. The dashed line is k-means, which has no h."
            )
            work = partial(error_curve, result, classes, cache)
            self._fitting.submit(work, partial(self._errors.show, about), self._errors.clear)

    def _fill(self, html: str) -> None:
        self._tables.object = html
        self._tables.fade(False)

    def _set_bound(self, share: int, dragging: bool) -> None:
        if share != self._residue_percent and self.store.shown:
            self._residue_percent = share
            self.show(self.store.shown)
