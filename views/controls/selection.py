"""Controls for the selected group: which it is, how its genes are ranked, and actions on it."""

from collections.abc import Callable
from functools import partial
from typing import Any

from subclust_core.biology.differences import RANKINGS
from subclust_core.groups import Group
from subclust_core.plot_data.overview import Overview
from subclust_core.wording import counted, shorten

from ..components.layout import WrappingRow
from ..components.markup import tag
from ..components.widgets import Button, Choice, Html, TextField
from ..server.internals import respond
from ..state import edits, selection
from ..state.selection import select_group
from ..state.store import Store

_HINTS = {
    "Rename": "Give this cluster the name, in every view and export",
    "Keep": "Keep as a named group",
    "Forget": "Remove this named group",
    "Make a cluster": "Take the selection out of its clusters, as one of its own",
    "Cluster these": "Cluster the selection on its own",
    "Leave out": "Analyse the data as if it did not hold these",
    "Clear": "Select nothing",
    "← Back": "Back to the analysis that these came from, with these clusters in it",
    "Discard split": "Back to the analysis that these came from, as it was",
}


class GroupChoice(Choice):
    """A drop-down list of the clusters, known classes, kept groups and the selection."""

    def __init__(self, store: Store) -> None:
        super().__init__("Group", partial(select_group, store), width=190)

    def follow(self, shown: Overview) -> None:
        """List the groups of `shown`."""
        options = {f"{group.title} ({len(group.members):,})": group.key for group in shown.groups}
        self.show(shown.group and shown.group.key, options)


class RankingChoice(Choice):
    """A drop-down list of marker gene rankings, for the gene table and the expression heatmap."""

    def __init__(self, store: Store) -> None:
        super().__init__("Rank by", lambda by: store.set_view(marker_ranking=by), width=150)

    def follow(self, shown: Overview) -> None:
        """Show the ranking of `shown`."""
        titles = ("Up-regulated", "Down-regulated", "Weight", "Importance")
        self.show(shown.view.marker_ranking, dict(zip(titles, RANKINGS, strict=True)))


class SelectionBar(WrappingRow):
    """Buttons to keep, rename, merge, cluster, leave out or clear the selection, and to go back.

    It is empty until there is a selection, or a subset is clustered.
    """

    def __init__(self, store: Store) -> None:
        super().__init__(
            sizing_mode=None,
            margin=(0, 6),
            css_classes=["selection-bar"],
            html_attributes={"role": "toolbar", "aria-label": "Selection"},
        )
        self._store = store
        self._is_cluster = False
        store.watch(self._follow, "shown", "settings")
        self._follow()

    def _build(self) -> None:
        store = self._store
        place: dict[str, Any] = {"margin": 0, "align": "center"}
        unlabelled = {"css_classes": ["unlabelled"], **place}
        self._summary = Html(sizing_mode=None, **place)
        self._name = TextField("Group name", placeholder="Name", width=80, **unlabelled)
        self._name.param.watch(lambda event: respond(self._on_enter), "enter_pressed")
        self._merge = Choice("Merge with", self._merge_with, width=124, **unlabelled)
        actions = {
            "Rename": partial(self._with_name, selection.rename_cluster),
            "Keep": partial(self._with_name, selection.keep_selection),
            "Forget": partial(selection.forget_selected_group, store),
            "Make a cluster": partial(self._with_name, edits.selection_to_cluster),
            "Cluster these": partial(selection.cluster_selection, store),
            "Leave out": partial(selection.leave_out_selection, store),
            "Clear": partial(selection.select_rows, store, ()),
            "← Back": partial(edits.go_back, store, keeps_split=True),
            "Discard split": partial(edits.go_back, store, keeps_split=False),
        }
        self._buttons = {
            label: Button(label, action, "compact", hint=_HINTS[label], **place)
            for label, action in actions.items()
        }

    def _follow(self) -> None:
        shown = self._store.shown
        group = shown.group if shown and len(shown.selected) else None
        is_subset = self._store.state.settings.preparation.subset is not None
        self.visible = bool(group) or is_subset
        if not self.visible:
            return
        if not self.objects:
            self._build()
        labels = ["← Back", "Discard split"] if is_subset else []
        if shown and group:
            labels += self._show_group(shown, group)
        else:
            self._merge.visible = False
        self._summary.visible, self._name.visible = bool(group), "Keep" in labels
        for label, button in self._buttons.items():
            button.visible = label in labels
        if not self.objects:
            buttons = list(self._buttons.values())
            self.extend([self._summary, self._name, *buttons[:3], self._merge, *buttons[3:]])

    def _show_group(self, shown: Overview, group: Group) -> list[str]:
        """Describe the selected group, and return the labels of the buttons that apply to it."""
        count = counted(len(group.members), shown.result.prepared.objects.noun)
        summary = f"{count} selected" if group.kind == "selection" else f"{group.title}: {count}"
        self._summary.object = tag("b", "selected", summary, title=summary)
        self._is_cluster = group.cluster is not None
        others = {
            f"{shorten(each.name, 30)} ({len(each.members):,})": each.cluster
            for each in shown.groups
            if each.cluster is not None and each is not group
        }
        self._merge.show(None, {"Merge with…": None, **others})
        self._merge.visible = self._is_cluster and bool(others)
        labels = ["Cluster these", "Clear"]
        labels.append("Forget" if group.kind == "kept" else "Keep")
        labels.append("Rename" if self._is_cluster else "Make a cluster")
        if shown.result.prepared.of_samples:
            labels.append("Leave out")
        return labels

    def _with_name(self, action: Callable[[Store, str], None]) -> None:
        name = self._name.value
        self._name.show("")
        action(self._store, name)

    def _on_enter(self) -> None:
        self._with_name(selection.rename_cluster if self._is_cluster else selection.keep_selection)

    def _merge_with(self, cluster: int | None) -> None:
        if cluster is not None:
            edits.merge_selected(self._store, cluster)
