"""What the method itself learnt."""

import panel as pn

from subclust_core.interpretation.model import Section, describe_biclusters, describe_model
from subclust_core.interpretation.overview import Overview

from ..controls.inputs import Slider
from ..plots.memberships import MembershipPlot
from ..plots.stages import StagePlot
from ..store import Store
from ..tables import section_html
from ..text import bullets, small
from ..widgets import Html
from .tab import Tab

_BOUNDS = (1, 2, 5, 10, 15, 20, 25, 30, 40, 50, 60, 80, 100)


class ModelTab(Tab):
    """Tables for every method, under a plot for FPC and RIC."""

    title = "Model"

    def __init__(self, store: Store) -> None:
        self._plots: dict[str, MembershipPlot | StagePlot] = {
            "fpc": MembershipPlot(),
            "ric": StagePlot(),
        }
        for plot in self._plots.values():
            plot.panel.param.update(sizing_mode="stretch_width", height=320, visible=False)
        self._notes = Html(margin=(4, 10))
        self._tables = Html(css_classes=["model-tables"])
        self._share = 25
        self._bound = Slider(
            "Residue allowed, in % of the whole matrix's",
            self._set_bound,
            width=380,
            track_class="residue-slider",
        )
        self._bound.show(self._share, _BOUNDS)
        self._runner = store.new_runner(lambda stage, done: None)
        contents = pn.Column(
            self._notes,
            *(plot.panel for plot in self._plots.values()),
            self._bound.widget,
            self._tables,
            sizing_mode="stretch_width",
        )
        super().__init__(store, contents, cards=tuple(self._plots.values()))

    def show(self, shown: Overview) -> None:
        """Draw `shown`; the tables follow from the background."""
        result, cache, share = shown.result, self.store.shown_cache, self._share / 100
        for key, plot in self._plots.items():
            plot.panel.visible = key == result.settings.method
            if plot.panel.visible:
                plot.show(result)
        has_biclusters = self._bound.widget.visible = result.settings.method in ("lac", "wbpa")
        method = result.method
        self._notes.object = small(f"{method.name}: {method.title} ({method.citation}).") + bullets(
            result.notes
        )
        self._tables.styles = {"opacity": "0.45"}

        def describe() -> list[Section]:
            sections = describe_model(result, shown.classes, cache)
            return [describe_biclusters(result, share), *sections] if has_biclusters else sections

        self._runner.submit(
            describe,
            lambda sections: self._fill("".join(map(section_html, sections))),
            lambda message: self._fill(small(message)),
        )

    def _fill(self, html: str) -> None:
        self._tables.param.update(object=html, styles={"opacity": "1"})

    def _set_bound(self, share: int, dragging: bool) -> None:
        if share != self._share and self.store.shown:
            self._share = share
            self.show(self.store.shown)
