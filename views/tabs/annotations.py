"""The Annotations view: what the clusters match, their survival, and what was set aside."""

from collections.abc import Mapping
from functools import partial

from subclust_core.biology.matches import describe_match, technical_warning
from subclust_core.metadata.columns import EVENT_VALUE, ROLES, Columns
from subclust_core.metadata.endpoints import (
    event_for,
    event_values,
    plain_choice,
    survival_choices,
    time_for,
)
from subclust_core.metadata.types import TYPES, level_names
from subclust_core.plot_data.association_tables import (
    describe_associations,
    describe_at_risk,
    describe_columns,
    describe_survival,
    selected_group_test,
)
from subclust_core.plot_data.cluster_map import FactorMap, factor_maps
from subclust_core.plot_data.glossary import help_for
from subclust_core.plot_data.overview import Overview, survival_in
from subclust_core.wording import shorten

from ..components.custom import ClickableHtml
from ..components.layout import WrappingRow, column
from ..components.markup import section_html, small, tag
from ..components.widgets import Choice, Html, Picks
from ..plots.static_card import GroupSurvivalCard, StaticCard
from ..state.store import Store
from ..state.uploads import treat
from .tab import Tab

_CARD_HEIGHT = 340
_NO_ANNOTATIONS = (
    "This data has no annotations to compare the clusters with. Add a sample sheet: a table with a "
    "row for each sample, and columns such as diagnosis, batch or age."
)


class AnnotationsTab(Tab):
    """The maps of an adjustment, the tests, Kaplan-Meier curves, and the columns' types."""

    title = "Annotations"

    def __init__(self, store: Store) -> None:
        self._mapping = store.new_runner(lambda *_: None)
        self._mapped: object = None
        self._chosen = ["", ""]
        self._maps = [
            StaticCard(store, f"{when} setting aside", "biology.factor_map", waiting="Drawing…")
            for when in ("Before", "After")
        ]
        self._verdict = Html(margin=(6, 10))
        self._table = ClickableHtml(self._colour_by, css_classes=["associations"])
        self._selected = Html(css_classes=["selected-associations"])
        self._types = ClickableHtml(self._treat, css_classes=["column-types"])
        self._columns = [
            Choice("Time", self._choose_time, width=150),
            Choice("Event", self._choose_event, width=150),
        ]
        self._event_values = Picks("Event values", self._pick_event_values, width=220)
        self._survival = StaticCard(
            store,
            "Survival",
            "biology.survival",
            *self._columns,
            waiting="Choose a time and an event column to compare the clusters' survival.",
        )
        self._medians = Html(css_classes=["survival"])
        self._group_survival = GroupSurvivalCard(store)
        cards = (*self._maps, self._survival, self._group_survival)
        for card in cards:
            card.panel.param.update(sizing_mode="stretch_width", height=_CARD_HEIGHT)
        self._map_row = WrappingRow(*(card.panel for card in self._maps))
        beside = column("", self._event_values, self._medians, sizing_mode="stretch_width")
        self._survival_row = WrappingRow(self._survival.panel, beside, css_classes=["stacked"])
        parts = (
            self._verdict,
            self._map_row,
            self._selected,
            self._group_survival.panel,
            self._table,
            self._survival_row,
            self._types,
        )
        super().__init__(store, column("", *parts, sizing_mode="stretch_width"), cards=cards)

    def show(self, shown: Overview) -> None:
        """Draw `shown`."""
        associations = shown.associations
        self._verdict.object = tag("div", "verdict", describe_match(associations))
        if warning := technical_warning(associations):
            advice = "To remove an annotation's effect, pick it under Set aside, in the sidebar."
            self._verdict.object += tag("div", "verdict warning", f"⚠ {warning} {advice}")
        self._table.object = (
            section_html(describe_associations(associations), ())
            + small("Click a row to colour the map by that annotation.")
            if len(associations)
            else tag("div", "verdict", _NO_ANNOTATIONS)
        )
        selected = selected_group_test(shown)
        self._selected.object = section_html(selected.section) if selected else ""
        columns = shown.result.prepared.objects.columns
        self._types.object = columns_html(columns) if columns else ""
        self._show_survival(shown)
        self._group_survival.follow(shown)
        result, cache = shown.result, self.store.displayed.cache
        self._map_row.visible = bool(result.settings.preparation.adjust_for)
        if self._map_row.visible and result.prepared is not self._mapped:
            self._mapped = result.prepared
            self._mapping.submit(
                partial(factor_maps, result, cache), self._show_maps, self.store.refuse
            )

    def _show_maps(self, maps: tuple[FactorMap, FactorMap]) -> None:
        for card, plane in zip(self._maps, maps, strict=True):
            card.show(f"Colour: {plane.colouring.title}.", plane)

    def _show_survival(self, shown: Overview) -> None:
        columns, given = shown.result.prepared.objects.columns, shown.view.survival
        if pair := plain_choice(columns).titles if given is None else given:
            self._chosen = list(pair)
        elif given is None:
            self._chosen = [next((x.title for x in columns.with_role("time")), ""), ""]
        self._show_lists(columns)
        if isinstance(found := survival_in(shown), str):
            self._survival.clear(found)
            self._medians.object = ""
        else:
            self._survival.show(
                "Kaplan-Meier curves. Ticks are censored samples.", found, shown.result
            )
            self._medians.object = "".join(
                section_html(describe(shown.result, found))
                for describe in (describe_survival, describe_at_risk)
            )

    def _show_lists(self, columns: Columns) -> None:
        offered = survival_choices(columns)
        self._survival_row.visible = all(offered)
        for choice, titles, chosen in zip(self._columns, offered, self._chosen, strict=False):
            choice.show(
                chosen if chosen in titles else "", {"(none)": "", **{x: x for x in titles}}
            )
        event = columns[self._chosen[1]] if self._chosen[1] in offered[1] else None
        self._event_values.visible = event is not None
        if event is not None:
            self._event_values.show(event_values(event), level_names(event.values))

    def _choose_time(self, time: str) -> None:
        columns, event = self.store.state.dataset.object_columns, self._chosen[1]
        is_of_another_time = event in columns and time_for(event, columns) not in ("", time)
        self._choose(time, event_for(time, columns) or ("" if is_of_another_time else event))

    def _choose_event(self, event: str) -> None:
        columns = self.store.state.dataset.object_columns
        self._choose((event in columns and time_for(event, columns)) or self._chosen[0], event)

    def _choose(self, *titles: str) -> None:
        self._chosen = list(titles)
        self.store.set_view(survival=titles if all(titles) else ())
        if self.drawn:  # The view can stay as it was, while the other list must follow.
            self._show_lists(self.drawn.result.prepared.objects.columns)

    def _pick_event_values(self, values: list[str]) -> None:
        if values:
            treat(self.store, self._chosen[1], [f"{EVENT_VALUE}{value}" for value in values])

    def _treat(self, position: int, word: str) -> None:
        titles = list(self.drawn.result.prepared.objects.columns) if self.drawn else []
        if 0 <= position < len(titles):
            treat(self.store, titles[position], word)

    def _colour_by(self, row: int) -> None:
        if self.drawn and row in self.drawn.associations.index:
            self.store.set_screen(tab="Overview")
            self.store.set_view(color=f"annotation:{self.drawn.associations['annotation'][row]}")


def columns_html(columns: Columns) -> str:
    """HTML for the table of types and roles. A change reports the column's position and choice."""
    title, about, rows = describe_columns(columns)
    head = "".join(tag("th", "", x, title=help_for(x)) for x in ("annotation", "type", "role"))
    body = "".join(
        f"<tr>{tag('td', '', shorten(name, 40))}"
        f"<td>{_list_html('type', at, name, dict(zip(TYPES, TYPES, strict=True)), kind)}</td>"
        f"<td>{_list_html('role', at, name, ROLES, role)}</td>"
        f"{tag('td', '', f'{reason} ⚠ But {doubt}.' if doubt else reason)}</tr>"
        for at, (name, kind, role, reason, doubt) in enumerate(rows.itertuples(index=False))
    )
    return (
        f"{tag('h2', 'section', title)}{small(f'{about} Correct any that are wrong.')}"
        f'<div class="scroll"><table class="types"><tr>{head}<th>reason</th></tr>'
        f"{body}</table></div>"
    )


def _list_html(what: str, at: int, title: str, labels: Mapping[str, str], chosen: str) -> str:
    options = "".join(
        tag("option", "", label, value=word, **({"selected": ""} if word == chosen else {}))
        for word, label in labels.items()
    )
    attributes = {"id": f"{what}-{at}", "data-choice": str(at), "aria-label": f"{what} of {title}"}
    return tag("select", "", "", **attributes).replace("</select>", f"{options}</select>")
