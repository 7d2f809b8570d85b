"""The status bar above the plots: the result, progress, errors, and questions about a file."""

from collections.abc import Mapping
from html import escape

import numpy as np

from subclust_core.analysis.verdict import MEANINGS
from subclust_core.biology.matches import describe_match, technical_warning
from subclust_core.methods.weighting import effective_features
from subclust_core.plot_data.association_tables import selected_group_test
from subclust_core.plot_data.overview import Overview
from subclust_core.plot_data.palette import cluster_color
from subclust_core.plot_data.summary import lone_members
from subclust_core.wording import counted, shorten

from ..components.custom import ClickableHtml, value_text
from ..components.layout import Column, WrappingRow
from ..components.markup import action_html, colored, progress_html, tag
from ..components.widgets import Button, Html
from ..state.selection import select_group
from ..state.store import Store
from ..state.uploads import correct, dismiss, use_as
from .selection import SelectionBar

_MOST_SIZES = 12

_ROLES = {
    "new_samples": "New samples, to place in these clusters",
    "sample_sheet": "A sample sheet",
    "id_table": "A table of gene ids",
    "data": "A data set of its own",
}
_QUESTION = -1


class StatusBar(Column):
    """A summary of the result, then a line for progress, notices or a cost prompt, and any error.

    The progress line has a fixed height, so that progress does not move the plots.
    """

    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self._status = ClickableHtml(
            lambda label: select_group(store, ("cluster", label)), min_height=22
        )
        self._remark = Html(css_classes=["run-remark"])
        self._cancel = Button("Cancel", store.cancel, margin=(0, 10), visible=False)
        self._subsample = Button(
            "", self._use_subsample, look="filled", margin=(0, 4), visible=False
        )
        self._run_all = Button("Run on all", store.accept_cost, margin=(0, 4), visible=False)
        self._error = Html(css_classes=["run-error"], visible=False, margin=(0, 4, 4, 4))
        store.watch(
            self._follow,
            "shown",
            "activity",
            "progress",
            "is_preview",
            "error",
            "notice",
            "screen.shows_summary",
        )
        self._follow()
        buttons = self._subsample, self._run_all, self._cancel
        remark = WrappingRow(
            self._remark, *buttons, SelectionBar(store), css_classes=["led-by-text"]
        )
        self.extend([self._status, remark, Doubts(store).panel, self._error])

    def _follow(self) -> None:
        store = self._store
        if store.shown:
            line = describe(store.shown)
            self._status.object = f'<div class="run-status" role="status">{line}</div>'
        self._remark.object = self._remark_html()
        prompt = store.cost_prompt if store.activity == "asking" else None
        self._cancel.visible = bool(store.progress or prompt)
        self._run_all.visible = bool(prompt and prompt.forecast.fits_in_memory)
        self._subsample.visible = prompt is not None
        self._subsample.label = prompt.offer if prompt else ""
        kept = " The plots show the last good result." if store.shown else ""
        self._error.object = store.error and tag("div", "error", store.error + kept, role="alert")
        self._error.visible = bool(store.error)

    def _use_subsample(self) -> None:
        if self._store.cost_prompt and self._store.activity == "asking":
            self._store.set_settings(self._store.cost_prompt.sampled)

    def _remark_html(self) -> str:
        store, css_class = self._store, "remark"
        if store.is_preview:
            stage, done = store.progress or ("Fitting", 0)
            return progress_html(
                f"This is a preview, at the nearest value that is ready. {stage}", done
            )
        if store.progress:
            return progress_html(*store.progress)
        if store.cost_prompt and store.activity == "asking":
            text, css_class = store.cost_prompt.forecast.message, "verdict warning"
        elif store.shown is None:
            text = "Starting. The very first start compiles the methods, which takes a few seconds."
        else:
            warnings = _warnings(store.shown)
            remarks = [f"⚠ {warning}" for warning in warnings]
            if notice := store.notice or store.shown.map.remark:
                text, css_class = " ".join([*remarks, notice]), "remark notice"
            else:
                text = self._about_result(store.shown, remarks)
            css_class = "remark warning" if warnings else css_class
        return tag("div", css_class, text, title=text, tabindex="0")

    def _about_result(self, shown: Overview, warnings: list[str]) -> str:
        """The size of the data, then any `warnings`, the best match and the recommendation."""
        store, result = self._store, shown.result
        objects, features = result.prepared.objects, result.prepared.features
        selected = selected_group_test(shown)
        remarks = [*warnings, selected.summary if selected else describe_match(shown.associations)]
        advice = store.displayed.state.automatic.recommendation
        if advice and advice.settings == result.settings:
            if advice.best_k == result.n_clusters == 1:
                remarks.insert(0, advice.summary)
            elif not store.state.screen.shows_summary:
                remarks.append(advice.headline)
        return (
            f"{result.dataset.name}: {counted(len(objects.names), objects.noun)} on "
            f"{counted(len(features.names), features.noun)}. " + " ".join(filter(None, remarks))
        )


def _warnings(shown: Overview) -> list[str]:
    """The reasons to distrust a result, but for the doubts about its file, which have buttons."""
    result = shown.result
    doubts = {doubt.message for doubt in result.dataset.doubts}
    found = technical_warning(shown.associations), *result.warnings, lone_members(result)
    return [warning for warning in found if warning and warning not in doubts]


def describe(shown: Overview) -> str:
    """HTML for one line on a result: method, main setting, clusters, weights and agreement."""
    result = shown.result
    main = result.method.main_parameter(result.settings)
    value = value_text(result.method.given(result.settings)[main.name])
    if value == "auto" and main.name in result.details:
        value += f" ({result.details[main.name]:.3g})"
    names = {at: f" {escape(shorten(x, 16))}" for at, x in enumerate(result.cluster_names) if x}
    sizes = [(at, f"{size:,}{names.get(at, '')}") for at, size in enumerate(result.sizes) if size]
    n_clusters, sizes = len(sizes), sizes[:_MOST_SIZES]
    if n_unclustered := int((result.labels < 0).sum()):
        sizes.append((-1, f"{n_unclustered:,} {result.method.unclustered}"))
    dots = " ".join(
        f'<button class="plain" data-row="{label}" '
        f'title="Select {escape(result.cluster_name(label))}">'
        f"{colored('●', cluster_color(label))}{size}</button>"
        for label, size in sizes
    )
    ellipsis = " …" if n_clusters > _MOST_SIZES else ""
    parts = [
        f"<b>{result.method.name}</b>" + (", edited" if result.settings.edited_labels else ""),
        f"{main.symbol} = {value}",
        f"<b>{counted(n_clusters, 'clusters')}</b>: {dots}{ellipsis}",
    ]
    if shown.shape:
        parts.append(tag("span", "shape", shown.shape, title=MEANINGS[shown.shape]))
    objects, features = result.prepared.objects.noun, result.prepared.features.noun
    if result.n_clusters:
        count = round(float(np.median(effective_features(result.weights))))
        hint = f"Roughly how many {features} carry a cluster's weight (the median over clusters)"
        text = f"{counted(count, features)} in effect"
        parts.append(tag("span", "", text, title=hint))
    if (moved := shown.n_unlike_k_means) is not None:
        hint = (
            f"How many {objects} plain k-means puts in a different cluster, using the same "
            f"{features}"
        )
        text = f"{counted(moved, objects)} {'differs' if moved == 1 else 'differ'} from k-means"
        parts.append(tag("span", "", text, title=hint))
    if shown.classes:
        hint = "Adjusted Rand index: 1 is perfect agreement, 0 is chance"
        text = f"agreement with {shown.classes.title} {shown.agreement:z.2f}"
        parts.append(tag("span", "", text, title=hint))
    return " · ".join(parts)


class Doubts:
    """A line for each question, with a button for each answer."""

    def __init__(self, store: Store) -> None:
        self.panel = ClickableHtml(self._act, css_classes=["doubts"], margin=(0, 4, 4, 4))
        self._store = store
        store.watch(self._follow, "dataset", "files.question")
        self._follow()

    def _follow(self) -> None:
        state = self._store.state
        lines = [
            _line(at, f"⚠ {x.message}", {"correct": x.remedy, "dismiss": "It was read right"})
            for at, x in enumerate(state.dataset.doubts)
        ]
        if question := state.files.question:
            answers = {role: _ROLES[role] for role in question.reading.roles} | {"": "Neither"}
            lines.append(
                _line(_QUESTION, f"What is {shorten(question.sources[0].name, 60)}?", answers)
            )
        self.panel.param.update(object="".join(lines), visible=bool(lines))

    def _act(self, at: int, action: str = "") -> None:
        store, question = self._store, self._store.state.files.question
        if at == _QUESTION and question and action in question.reading.roles:
            use_as(store, question, action)
        elif at == _QUESTION:
            store.set_files(question=None)
        elif 0 <= at < len(doubts := store.state.dataset.doubts):
            (correct if action == "correct" else dismiss)(store, doubts[at])


def _line(row: int, text: str, answers: Mapping[str, str]) -> str:
    buttons = "".join(
        action_html(label, row, action, "" if at else "filled")
        for at, (action, label) in enumerate(answers.items())
    )
    return f'<div class="error doubt" role="alert">{tag("span", "", text)}{buttons}</div>'
