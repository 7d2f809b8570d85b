"""The Trust tab: the clusters' stability, and a test for any cluster structure."""

from functools import partial

import numpy as np
import pandas as pd

from subclust_core import Result, check_structure, stability
from subclust_core.analysis.verdict import MEANINGS
from subclust_core.methods.spec import Section
from subclust_core.plot_data.overview import Overview
from subclust_core.plot_data.tables import describe_stability, named
from subclust_core.validation.resampling import Stability
from subclust_core.validation.structure import StructureCheck
from subclust_core.wording import shorten

from ..components.custom import ClickableHtml
from ..components.layout import column
from ..components.markup import section_html, tag
from ..components.task import Task
from ..components.widgets import Html
from ..plots.static_card import StaticCard
from ..state.background import is_quick
from ..state.selection import select_group, select_rows
from ..state.store import Store
from .tab import Tab

_DOUBTFUL = 0.9
_CONSENSUS = (
    "The clustering was repeated on random subsets of the data. The darker a cell, the more "
    "often that pair was clustered together, so clean blocks mean stable clusters. The bars "
    "below show how often each member stayed with its cluster."
)
_STRUCTURE = (
    "Grey shows how cleanly simulated data splits if it has the same correlations but no clusters. "
    "Groups split more cleanly than that, but so can a gradient. The verdict therefore rests on "
    "the test for a gap."
)


class TrustTab(Tab):
    """Shows the consensus matrix on the left; warnings, the test and tables on the right."""

    title = "Trust"

    def __init__(self, store: Store) -> None:
        self._consensus = StaticCard(
            store, "Consensus matrix", "checks.consensus", waiting="Waiting for the resamples."
        )
        self._structure = StaticCard(
            store,
            "Is there any structure here?",
            "checks.structure",
            waiting="Waiting for the check.",
        )
        self._consensus.frame.offer_figure(store, "consensus")
        self._structure.make_compact(215)
        self._resampling = Task(store, "Resample", self._show_stability)
        self._checking = Task(store, "Check for structure", self._show_structure)
        self._warnings, self._verdict = (
            Html(),
            Html(css_classes=["structure"], margin=(4, 10)),
        )
        self._clusters = ClickableHtml(
            lambda label: select_group(store, ("cluster", label)), css_classes=["stability"]
        )
        self._doubtful = ClickableHtml(lambda row: select_rows(store, [row]))
        left = column("", self._consensus.panel, self._resampling.panel)
        right = column(
            "scrolling",
            self._warnings,
            self._structure.panel,
            self._verdict,
            self._checking.panel,
            self._clusters,
            self._doubtful,
        )
        cards, tasks = (self._consensus, self._structure), (self._resampling, self._checking)
        super().__init__(
            store,
            left,
            right,
            cards=cards,
            tasks=tasks,
            grid="minmax(0, 1fr) / repeat(2, minmax(0, 1fr))",
        )

    def show(self, shown: Overview) -> None:
        """Set up both computations for the displayed result, and start those that are quick."""
        result = shown.result
        self._warnings.object = "".join(
            tag("div", "verdict warning", f"⚠ {text}")
            for text in result.warnings
            if text not in MEANINGS.values()  # The verdict has its own place below.
        )
        self._resampling.set_work(
            (result.key, stability), partial(stability, result), start=is_quick(result, 30)
        )
        self._checking.set_work(
            (result.key, check_structure), partial(check_structure, result), start=True
        )
        self._show_tables(self._resampling.outcome)

    def _show_stability(self, found: Stability | None) -> None:
        if self.drawn and found:
            self._consensus.show(_CONSENSUS, self.drawn.result, found)
        else:
            self._consensus.clear()
        self._show_tables(found)

    def _show_tables(self, found: Stability | None) -> None:
        shown, html = self.drawn, []
        if shown and found:
            clusters = [int(key[1])] if (key := shown.view.group) and key[0] == "cluster" else []
            marked = (clusters, shown.selected.tolist())
            html = list(map(section_html, _sections(shown.result, found), marked))
        self._clusters.object, self._doubtful.object = [*html, "", ""][:2]

    def _show_structure(self, found: StructureCheck | None) -> None:
        if found is None:
            self._structure.clear()
            self._verdict.object = ""
            return
        self._structure.show(_STRUCTURE, found)
        self._verdict.object = tag("div", "verdict", found.verdict)


def _sections(result: Result, found: Stability) -> list[Section]:
    sections = [describe_stability(result, found)]
    if doubtful := [
        at for at in np.argsort(found.confidence)[:15] if found.confidence[at] < _DOUBTFUL
    ]:
        objects = {
            "name": [shorten(result.prepared.objects.labels[at], 40) for at in doubtful],
            "cluster": result.labels[doubtful],
            "confidence": [f"{found.confidence[at]:.0%}" for at in doubtful],
        }
        sections.append(
            Section(
                "Least certain",
                f"These {result.prepared.objects.noun} stayed with their cluster least often when "
                "the clustering was repeated on subsets of the data.",
                pd.DataFrame(objects, doubtful),
            )
        )
    return [named(section, result) for section in sections]
