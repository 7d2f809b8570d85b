"""The Groups tab: the groupings that are hidden in the matrix, each on its own genes."""

import math
from functools import partial

import pandas as pd

from subclust_core.discovery import Discovery
from subclust_core.methods.spec import Section
from subclust_core.plot_data.hidden_groups import GroupCard, GroupDetail, cards_of, detail_of
from subclust_core.plot_data.overview import Overview
from subclust_core.wording import counted, shorten

from ..components.custom import ClickableHtml
from ..components.group_cards import cards_html
from ..components.layout import Row, column
from ..components.markup import progress_html, section_html, tag
from ..components.widgets import Button, Html
from ..plots.static_card import GroupSurvivalCard, StaticCard
from ..state.selection import choose_genes
from ..state.store import Store
from .tab import Tab


class GroupsTab(Tab):
    """Shows the hidden groups' cards, beside the details of the selected or first group."""

    title = "Groups"

    def __init__(self, store: Store) -> None:
        self._carding, self._detailing = (store.new_runner(lambda *_: None) for _ in range(2))
        self._listed: tuple[Discovery | None, bool, object] = (None, False, None)
        self._detailed: object = None
        self._cards: list[GroupCard] = []
        self._summary = Html(css_classes=["group-summary"], align="center")
        self._test = Button("Test them", store.groups.go_on, "filled", visible=False)
        self._stop = Button("Stop", store.groups.pause, visible=False)
        self._overlap = StaticCard(
            store,
            "Who is in which group",
            "hidden_groups.compact_overlap",
            on_tap=lambda x, y: self._act(round(y)),
        )
        self._list = ClickableHtml(self._act, margin=4, css_classes=["group-cards"])
        self._heading = Html(margin=(8, 10, 2, 10))
        self._map = StaticCard(store, "Map on its own genes", "hidden_groups.group_map")
        self._importance = StaticCard(store, "Importance curve", "hidden_groups.group_importance")
        self._genes = ClickableHtml(
            lambda gene: choose_genes(store, [gene]), css_classes=["group-genes"]
        )
        self._overlap.frame.offer_figure(store, "hidden_group_overlap")
        self._survival = GroupSurvivalCard(store)
        cards = (self._overlap, self._survival, self._map, self._importance)
        for card in cards:
            card.make_compact(250)
        summary = Row(self._summary, self._test, self._stop, min_height=46)
        self._details = column(
            "scrolling", self._heading, *(card.panel for card in cards[1:]), self._genes
        )
        super().__init__(
            store,
            column("scrolling", summary, self._overlap.panel, self._list),
            self._details,
            cards=cards,
            grid="minmax(0, 1fr) / minmax(0, 3fr) minmax(0, 2fr)",
        )
        store.groups.param.watch(lambda *events: self._refresh(), ["found", "progress", "error"])

    def follow(self) -> None:
        """Catch up with the search, which goes on while this tab is hidden."""
        super().follow()
        self._refresh()

    def show(self, shown: Overview) -> None:
        """Draw the chosen group's survival. The rest does not depend on the result."""
        self._survival.follow(shown)
        self._survival.panel.visible &= self._chosen() is not None

    def _refresh(self) -> None:
        if not self.panel.visible:
            return
        search, cache = self.store.groups, self.store.displayed.cache
        found, survival = search.found, self.store.state.view.survival
        self._summary.object = self._summary_html()
        is_stopped = found is None and bool(self.store.shown) and not search.error
        has_more = is_stopped or bool(found and not found.is_tested)
        label = "Search again" if is_stopped else "Test them"
        self._test.param.update(label=label, visible=has_more and not search.progress)
        self._stop.visible = bool(search.progress)
        self._overlap.panel.visible = self._details.visible = bool(found)
        if (listed := (found, bool(found and found.is_tested), survival)) != self._listed:
            self._cards = self._cards if found is self._listed[0] else []
            self._listed = listed
            self._carding.cancel()
            if found:
                cards = partial(cards_of, found, survival, cache)
                self._carding.submit(cards, self._take, self.store.refuse)
                about = (
                    "Each column is a sample and each row is a group. A sample can be in several "
                    "groups. Grey groups are weak, and could be chance. The cards show z-scores of "
                    + (
                        "the adjusted values."
                        if found.settings.preparation.adjust_for
                        else "the measured values."
                    )
                )
                self._overlap.show(about, found)
        chosen = self._chosen()
        self._list.object = cards_html(found, self._cards, chosen) if found else ""
        if found and (group := found[chosen or 0]) is not self._detailed:
            self._detailed = group
            show = partial(self._show_detail, (chosen or 0) + 1)
            self._detailing.submit(partial(detail_of, found, group, cache), show, self.store.refuse)

    def _take(self, cards: list[GroupCard]) -> None:
        self._cards = cards
        self._refresh()

    def _chosen(self) -> int | None:
        """The position of the group that is the selection, if one is."""
        shown, found = self.store.shown, self.store.groups.found or ()
        if not (shown and len(shown.selected)):
            return None
        return next((at for at, group in enumerate(found) if shown.view.selects(group)), None)

    def _act(self, position: int, action: str = "select") -> None:
        store, found = self.store, self.store.groups.found
        if not (found and 0 <= position < len(found) and found.dataset is store.state.dataset):
            return
        members, features = found[position].members.tolist(), found[position].features.tolist()
        if action == "cluster":
            store.go_to(store.state.on_features(features, members))
        elif action == "past":
            store.go_to(store.state.looking_past(members))
        else:
            store.go_to(store.state.with_selection(found[position]))

    def _summary_html(self) -> str:
        search = self.store.groups
        found = search.found
        if search.error:
            return tag("div", "verdict warning", search.error, role="alert")
        if search.progress or not self.store.shown:
            return progress_html(*search.progress or ("Waiting for the data", 0))
        if found is None:
            text = "The search was stopped."
        elif not found:
            text = "No groups: the search needs at least four samples that differ."
        elif not found.is_tested:
            minutes = counted(math.ceil(found.seconds * found.settings.n_null / 60), "minutes")
            text = f"Testing these groups against chance takes up to about {minutes}."
        elif n_strong := sum(group.is_strong for group in found):
            text = (
                f"{counted(n_strong, 'strong groups')}, found among all the expressed "
                f"{found.dataset.nouns[1]} without looking at your annotations. Weak groups could "
                "be chance. Click a card to select its group."
            )
        else:
            text = (
                "No group stands apart more clearly than chance would allow. A strong group "
                "needs a clear gap from the other samples, and data with about twenty samples or "
                "more. A weak group that matches an annotation may still be real."
            )
        return tag("div", "verdict", text)

    def _show_detail(self, number: int, detail: GroupDetail) -> None:
        genes, noun = detail.genes, detail.prepared.features.noun
        self._heading.object = tag("h2", "", f"Group {number}, on {counted(len(genes), noun)}")
        self._map.show(f"Pink: the group. These {noun} were chosen to set it apart.", detail)
        self._importance.show(
            f"The curve shows how closely the group's {noun} correlate with membership, in their "
            "order on the card: 1 would separate members from the rest perfectly. Grey curves "
            f"show the best {noun} for random groups of the same size. The search chose this "
            "group to stand out, so beating them is not a test of significance.",
            detail,
        )
        rows = {
            noun[:-1]: [shorten(name, 40) for name in genes["name"]],
            **(
                {}
                if genes["id"].equals(genes["name"])
                else {"id": [shorten(x, 24) for x in genes["id"]]}
            ),
            "shift": [f"{'▲' if x > 0 else '▼'}\xa0{abs(x):.1f}" for x in genes["shift"]],
            "correlation with group": genes["correlation"].map("{:.2f}".format).tolist(),
        }
        about = f"The best {noun} come first. Click a row to see its values in the Overview."
        self._genes.object = section_html(
            Section(f"Its {noun}", about, pd.DataFrame(rows, genes.index)), ()
        )
