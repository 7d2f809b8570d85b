"""The summary in plain words that leads the Overview after a file has been opened."""

from functools import partial

from subclust_core import Result, stability
from subclust_core.plot_data.hidden_groups import strong_groups_besides_clusters
from subclust_core.plot_data.overview import Overview
from subclust_core.plot_data.summary import summary_of
from subclust_core.validation.checks import Checks
from subclust_core.validation.resampling import Stability
from subclust_core.wording import counted

from ..components.custom import ClickableHtml
from ..components.markup import action_html, tag
from ..server.priority import Urgency
from ..state.background import is_quick
from ..state.store import Store


class Summary:
    """The summary panel. While open, it follows the result and tests its stability if quick."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._resampling = store.new_runner(lambda *_: None, Urgency.BACKGROUND)
        self._tested: object = None
        self.panel = ClickableHtml(self._act, margin=0, styles={"grid-column": "1 / -1"})
        store.watch(self._follow, "shown", "screen.shows_summary", "tab")
        store.groups.param.watch(lambda event: self._follow(), "found")
        self._follow()

    def _follow(self) -> None:
        store, shown = self._store, self._store.shown
        if not (shown and store.state.screen.shows_summary and store.state.tab == "Overview"):
            self._resampling.cancel()
            self._tested = None
            if not store.state.screen.shows_summary:
                self.panel.object = ""
            return
        result = shown.result
        checks = Checks.of(result, store.checks.of(result))
        if result.key != self._tested:
            self._tested = result.key
            self._resampling.cancel()
            if not checks.stability and is_quick(result, 30):
                done = partial(self._keep, result)
                self._resampling.submit(
                    partial(stability, result), done, lambda why: self._follow()
                )
        texts = summary_of(
            shown._replace(checks=checks), store.displayed.state.automatic.recommendation
        )
        if self._resampling.busy:
            texts["Stability"] = "Leaving samples out, to see which clusters come back…"
        parts = [
            f"<div>{tag('b', '', lead)} {tag('span', '', x)}</div>" for lead, x in texts.items()
        ]
        steps = "".join(
            action_html(x, 0, view, "link") for view, x in self._steps(shown, checks).items()
        )
        close = tag("button", "close", "×", **{"data-row": "0", "aria-label": "Close the summary"})
        self.panel.object = (
            f'<section class="summary" aria-label="Summary">{"".join(parts)}'
            f"<div><b>Next</b> {steps}</div>{close}</section>"
        )

    def _steps(self, shown: Overview, checks: Checks) -> dict[str, str]:
        """What to look at next, by view."""
        found, dataset = self._store.groups.found, shown.result.dataset
        n_others = len(strong_groups_besides_clusters(found, shown.result)) if found else 0
        is_shaky = not checks.stability or set(checks.stability.verdicts) != {"stable"}
        steps = {"Genes": f"See each cluster's {dataset.nouns[1]}"}
        if n_others:
            steps["Groups"] = f"See {counted(n_others, 'other strong groups')}"
        if not dataset.object_annotations.size:
            steps["Data"] = "Add a sample sheet"
        if is_shaky and not self._resampling.busy:
            steps["Trust"] = "Look at the stability"
        steps["Heatmap"] = "See the heatmap"
        return dict(list(steps.items())[:3])

    def _keep(self, result: Result, found: Stability) -> None:
        self._store.checks.keep((result.key, stability), found)
        self._follow()

    def _act(self, row: int, view: str = "") -> None:
        self._store.set_screen(**({"tab": view} if view else {"shows_summary": False}))
