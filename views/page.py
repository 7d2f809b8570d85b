"""Builds the page: one store per visitor, and the controls and tabs that watch it."""

from functools import partial
from pathlib import Path
from typing import Any

import panel as pn

from .components.layout import wrapping
from .controls.data import DataControls
from .controls.export import ExportControls
from .controls.history import UndoButtons
from .controls.method import MethodControls
from .controls.preparation import PreparationControls
from .controls.search import Search
from .controls.shortcuts import Shortcuts
from .controls.status import StatusBar
from .lessons import LESSONS
from .server import visits
from .server.internals import event_loop, mend_write_queue, serve_own_styles, when_disconnected
from .server.mailbox import Mailbox
from .server.warm_up import warm_up
from .state.address import query_of, start_from
from .state.requests import SAMPLE_CACHE, AnalysisRequest
from .state.selection import choose_genes, choose_samples
from .state.store import Store
from .tabs.tab_bar import Tabs

_TEMPLATE = Path(__file__).with_name("page.html").read_text(encoding="utf-8")
_SECTIONS = (DataControls, PreparationControls, MethodControls, ExportControls)
# A first result that is ready within this time is sent with the page itself.
_FIRST_RESULT_WAIT_SECONDS = 0.3


class _Page(pn.Template):
    """A Panel template that is faster to build, since one is built for every visitor."""

    def __repr__(self) -> str:
        """Return a constant: Panel calls this per root, and the default describes every widget."""
        return "subclust"

    def server_doc(self, doc: Any = None, *arguments: Any, **options: Any) -> Any:
        """Freeze the models while adding roots, or Bokeh would walk them all for each root."""
        with (doc or pn.state.curdoc).models.freeze():
            return super().server_doc(doc, *arguments, **options)


def create_page(request: AnalysisRequest | None = None) -> pn.Template:
    """Build the current visitor's dashboard, showing `request` unless the URL names a sample."""
    query = {name: x[0].decode(errors="replace") for name, x in pn.state.session_args.items()}
    linked, notice = start_from(query)
    mend_write_queue()
    serve_own_styles(pn.state.curdoc)
    mailbox = Mailbox()
    loop = event_loop(pn.state.curdoc)
    resumed = visits.resume(query.get("resume", ""))
    if "resume" in query and not (resumed or request or {"sample", "lesson"} & set(query)):
        notice = "The server no longer has your data. Open it, or a saved session, again."
    store = Store(
        mailbox.post, resumed or (linked if not request or "sample" in query else request)
    )
    store.browser.ticket = ticket = visits.arrive(store, loop)
    store.browser.can_resume, store.notice = visits.can_resume(), notice
    if "lesson" in query and not resumed:
        lesson = query["lesson"].lower()
        store.update(tab="Learn", lesson=lesson if lesson in LESSONS else store.state.lesson)
    tabs = Tabs(store, dark=query.get("theme") == "dark")
    search = Search(
        store,
        partial(choose_genes, store),
        on_samples=partial(choose_samples, store),
        label="Find genes",
        placeholder="Find genes or samples",
        sizing_mode="stretch_width",
        align="center",
        margin=(0, 4),
    )
    # Separate Bokeh roots, so that a change in one does not lay out the others again.
    roots = {
        "tabs": tabs.menu,
        "tools": pn.Row(search, UndoButtons(store), store.browser, sizing_mode="stretch_width"),
        "sidebar": pn.Column(*(each(store) for each in _SECTIONS), sizing_mode="stretch_width"),
        "status": StatusBar(store),
        "views": wrapping(tabs.views, pn.HSpacer(), Shortcuts(store)),
        "plots": tabs.panel,
    }

    def update_browser() -> None:
        store.browser.has_own_data = bool(store.state.files)
        if store.state.tab == "Learn":
            store.browser.query = f"lesson={store.state.lesson}"
        elif session := store.session:
            store.browser.query = query_of(session)

    store.watch(update_browser, "shown", "tab", "lesson", "files")
    when_disconnected(lambda closed: visits.leave(ticket, was_closed=closed))
    mailbox.deliver_until(lambda: store.activity != "working", _FIRST_RESULT_WAIT_SECONDS)
    # Warm up only after loading, so that compilation does not slow this page down.
    pn.state.onload(partial(warm_up, store.state.settings.method, SAMPLE_CACHE))
    return _Page(_TEMPLATE, items=roots)
