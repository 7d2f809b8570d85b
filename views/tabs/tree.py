"""The Tree tab: nested groups, each with its size, its genes and its support."""

from functools import partial
from html import escape

from subclust_core.geometry.valleys import LEAST_STATED_P
from subclust_core.plot_data.overview import Overview
from subclust_core.plot_data.palette import DOWN_COLOR, UP_COLOR
from subclust_core.plot_data.subtypes import NodeRow, node_rows
from subclust_core.subtypes import Tree, hierarchy_of
from subclust_core.wording import counted, shorten, stated_p

from ..components.custom import ClickableHtml, Slider
from ..components.layout import WrappingRow
from ..components.markup import action_html, colored, lines_html, small, tag
from ..components.task import Task
from ..components.widgets import Button
from ..state.edits import make_clusters
from ..state.store import Store
from .tab import Tab

_MOST_GROUPS, _N_GENES, _ROW_PIXELS = 25, 6, 15
_ABOUT = (
    "Each bar is a group, over the two into which it splits. Colours are the present clusters, and "
    "faint bars have no gap between them. Click a bar or a row to select it in every view. Opening "
    "or closing a group changes the clusters."
)
_SUPPORT = (
    "A gap means that few lie between the group and its sibling, which cutting one cloud or "
    "gradient does not give. Subtypes without a gap can still be real. Each p is corrected for "
    "all the splits of the tree. Only genes that differ more than noise does are named."
)


class TreeTab(Tab):
    """Shows the whole tree as bars, over a list of the groups that are open."""

    title = "Tree"

    def __init__(self, store: Store) -> None:
        self._growing = Task(store, "Grow the tree", lambda tree: self._draw())
        self._level = Slider(
            "Coarse to fine, in groups", self._cut, width=300, track_class="level-slider"
        )
        self._export = Button("", self._toggle_export, align="center")
        self._bars = ClickableHtml(self._act, css_classes=["tree-bars"], margin=(4, 10))
        self._list = ClickableHtml(self._act, css_classes=["tree-list"])
        top = WrappingRow(self._level, self._export, self._growing.panel)
        super().__init__(store, top, self._bars, self._list, tasks=(self._growing,))

    def show(self, shown: Overview) -> None:
        """Grow the tree for the displayed data, if that has changed, and draw it."""
        result, own = shown.result, shown.result.details.get("tree")
        key = result.prepared, Tree, result.settings.seed, own is not None and own.leaves.tobytes()
        work = partial(hierarchy_of, result, self.store.displayed.cache)
        self._growing.set_work(key, work, start=True)
        label = "Leave out of downloads" if shown.view.exports_tree else "Include in downloads"
        self._export.param.update(label=label, visible=own is None)
        self._draw()

    def _draw(self) -> None:
        tree, shown = self._growing.outcome, self.drawn
        self._level.visible = tree is not None
        if not (tree and shown):
            self._bars.object = self._list.object = ""
            return
        rows = node_rows(tree, shown.result)
        chosen = next((x for x in rows if shown.view.selects(x.node)), None)
        most = min(_MOST_GROUPS, len(tree.nodes) // 2 + 1)
        self._level.show(min(shown.result.n_clusters, most), range(1, most + 1))
        height = _ROW_PIXELS * (1 + max(row.depth for row in rows))
        bars = "".join(_bar(row, shown, row is chosen) for row in rows)
        self._bars.object = (
            f'<div class="icicle" style="height: {height}px">{bars}</div>{small(_ABOUT)}'
        )
        titles = ("group", "size", "cluster", "against its sibling", "support")
        lines = (_line(row, shown, row is chosen) for row in rows if row.is_listed)
        self._list.object = lines_html(titles, lines) + small(_SUPPORT)

    def _cut(self, count: int, dragging: bool) -> None:
        tree, shown = self._growing.outcome, self.drawn
        if not (tree and shown):
            return
        if "resolutions" in shown.result.details:  # The method's own cut, which needs no edit.
            self.store.set_parameters(dragging=dragging, n_clusters=count)
        elif not dragging:
            make_clusters(self.store, [node.members for node in tree.cut(count)])

    def _toggle_export(self) -> None:
        self.store.set_view(exports_tree=not self.store.state.view.exports_tree)

    def _act(self, number: int, action: str = "select") -> None:
        store, tree = self.store, self._growing.outcome
        if not (tree and 0 <= number < len(tree.nodes) and tree.dataset is store.state.dataset):
            return
        node = tree.nodes[number]
        if action == "select":
            store.go_to(store.state.with_selection(node))
        else:
            parts = tree.children(node) if action == "open" else [node]
            make_clusters(store, [part.members for part in parts])


def _bar(row: NodeRow, shown: Overview, is_chosen: bool) -> str:
    node, noun = row.node, shown.result.prepared.objects.noun
    place = f"left: {row.start:.3%}; width: {row.width:.3%}; top: {_ROW_PIXELS * row.depth}px"
    look = "chosen" if is_chosen else "" if node.is_supported or not node.parent else "weak"
    genes = ", ".join(shorten(name, 18) for name in _genes(row, shown)[:3])
    title = f"Group {node.number}: {counted(len(node.members), noun)}. {genes}"
    return tag(
        "i",
        look,
        "",
        style=f"{place}; background: {row.color}",
        title=title,
        **{"data-row": str(node.number)},
    )


def _genes(row: NodeRow, shown: Overview) -> list[str]:
    labels = shown.result.dataset.feature_labels
    return [labels[at] for at in row.node.features[:_N_GENES]] if row.node.parent else []


def _line(row: NodeRow, shown: Overview, is_chosen: bool) -> str:
    node, is_closed = row.node, row.cluster is not None
    action = "open" if is_closed else "close"
    toggle = action_html(action.title(), node.number, action) if row.has_children else ""
    genes = " ".join(
        (colored("▲", UP_COLOR) if sign > 0 else colored("▼", DOWN_COLOR))
        + escape(shorten(name, 16))
        for name, sign in zip(_genes(row, shown), node.directions, strict=False)
    )
    cluster = (
        ""
        if row.cluster is None
        else f"{colored('●', row.color)} {escape(shown.result.cluster_name(row.cluster))}"
    )
    p = stated_p(max(node.p_value, LEAST_STATED_P), at_floor=node.p_value <= LEAST_STATED_P)
    support = f"{'gap' if node.is_supported else 'no gap'}, {p}" if node.parent else ""
    name = f"group {node.number}" if node.parent else "all"
    look = " class=chosen" if is_chosen else ""
    return (
        f'<tr data-row="{node.number}" tabindex="0"{look}>'
        f'<td class="branch" style="--depth: {row.depth}">{toggle} {name}</td>'
        f"<td>{len(node.members):,}</td><td>{cluster}</td><td>{genes}</td>"
        f"{tag('td', 'notice' if node.is_supported else 'small', support)}</tr>"
    )
