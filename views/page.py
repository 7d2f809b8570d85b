"""The page: one store for each visitor, and the views that watch it."""

from functools import partial
from pathlib import Path
from typing import Any

import panel as pn

from .controls.data import DataControls
from .controls.export import ExportControls
from .controls.method import MethodControls
from .controls.preparation import PreparationControls
from .controls.search import Search
from .controls.status import StatusBar
from .lessons import LESSONS
from .server import visits
from .server.internals import event_loop, mend_write_queue, when_disconnected
from .server.mailbox import Mailbox
from .server.warm_up import warm_up
from .state.address import query_of, start_from
from .state.requests import SAMPLE_CACHE, AnalysisRequest
from .state.selection import choose_genes
from .state.store import Store
from .tabs.tab_bar import Tabs

_TEMPLATE = Path(__file__).with_name("page.html").read_text(encoding="utf-8")
_SECTIONS = (DataControls, PreparationControls, MethodControls, ExportControls)
# A first result that is ready this soon goes out with the page itself.
_PATIENCE_SECONDS = 0.3


class _Page(pn.Template):
    """A template that is quicker to build, since every visitor needs one."""

    def __repr__(self) -> str:
        """Panel asks for this as each root is added, and would describe every widget."""
        return "subclust"

    def server_doc(self, doc: Any = None, *arguments: Any, **options: Any) -> Any:
        """Bokeh would otherwise walk all the models again for each root."""
        with (doc or pn.state.curdoc).models.freeze():
            return super().server_doc(doc, *arguments, **options)


def create_page(start: AnalysisRequest | None = None) -> pn.Template:
    """Build the dashboard for the current visitor, on `start` unless the address names a sample."""
    query = {name: x[0].decode(errors="replace") for name, x in pn.state.session_args.items()}
    linked, remark = start_from(query)
    mend_write_queue()
    mailbox = Mailbox()
    loop = event_loop(pn.state.curdoc)
    resumed = visits.resume(query.get("resume", ""), loop)
    if "resume" in query and not (resumed or start or {"sample", "lesson"} & set(query)):
        remark = "The server no longer has your data. Open it, or a saved session, again."
    store = Store(mailbox.post, resumed or (linked if not start or "sample" in query else start))
    store.browser.ticket = ticket = visits.arrive(store)
    store.notice = remark
    if "lesson" in query:
        lesson = query["lesson"].lower()
        store.update(tab="Learn", lesson=lesson if lesson in LESSONS else store.state.lesson)
    tabs = Tabs(store, dark=query.get("theme") == "dark")
    search = Search(
        store,
        partial(choose_genes, store),
        label="Find genes",
        placeholder="Find a gene, or paste a list",
        width=205,
        align="center",
    )
    # Each is a root of its own, so that a change in one does not lay out the others again.
    roots = {
        "header": pn.Row(tabs.menu, search, store.browser),
        "sidebar": pn.Column(*(each(store) for each in _SECTIONS), sizing_mode="stretch_width"),
        "status": StatusBar(store),
        "plots": tabs.panel,
    }

    def follow_in_address() -> None:
        if store.state.tab == "Learn":
            store.browser.query = f"lesson={store.state.lesson}"
        elif session := store.session:
            store.browser.query = query_of(session)

    store.watch(follow_in_address, "shown", "tab", "lesson")
    when_disconnected(lambda closed: visits.leave(ticket, loop, for_good=closed))
    mailbox.deliver_until(lambda: store.activity != "working", _PATIENCE_SECONDS)
    # Not sooner, or it would compete with this very page.
    pn.state.onload(partial(warm_up, store.state.settings.method, SAMPLE_CACHE))
    return _Page(_TEMPLATE, items=roots)
