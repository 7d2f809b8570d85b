"""What fills the page: one store per visitor, and the controls and tabs that watch it."""

from functools import partial

import panel as pn

from subclust_core.wording import shorten

from .controls.data import DataControls
from .controls.method import MethodControls
from .controls.preparation import PreparationControls
from .controls.saved_work import KeepControls, SavedWorkControls
from .controls.search import search_box
from .controls.status import StatusBar
from .controls.toolbar import DownloadControls, Shortcuts, undo_buttons
from .page import Frame
from .server import visits
from .server.access import is_local
from .server.internals import event_loop, send_without_delay, when_disconnected
from .server.runner import Mailbox, priority
from .server.saved_work import WorkFolder, root_folder
from .server.warm_up import warm_up
from .state.address import query_of, start_from
from .state.autosave import Autosave
from .state.requests import SAMPLE_CACHE, AnalysisRequest
from .state.selection import choose_genes, choose_samples
from .state.store import Store
from .tabs.tab_bar import Tabs

_SECTIONS = (DataControls, MethodControls, PreparationControls)
_PAINTING_SECONDS = 1.5


def fill(frame: Frame, request: AnalysisRequest | None, saves_work: bool) -> None:
    """Build the current visitor's dashboard, showing `request` unless the URL names a sample."""
    query = {name: x[0].decode(errors="replace") for name, x in pn.state.session_args.items()}
    linked, notice = start_from(query)
    send_without_delay()
    priority.wait_for_painting(_PAINTING_SECONDS)
    mailbox = Mailbox()
    browser, greeting = frame.browser, frame.browser.greeting
    login, is_resuming = pn.state.user or "", "resume" in query and greeting.done()
    resumed = visits.resume(greeting.result().ticket, login) if is_resuming else None
    if "resume" in query and not (resumed or request or {"sample", "lesson"} & set(query)):
        notice = "The server has lost this page. Reopen your saved work, or your file."
    store = Store(
        mailbox.post, resumed or (linked if not request or "sample" in query else request), browser
    )
    ticket = visits.arrive(store, event_loop(pn.state.curdoc), login)
    store.notice = notice
    autosave = Autosave(store, mailbox.post)
    saved = SavedWorkControls(store, autosave, is_offered=not resumed)
    if "lesson" in query and not resumed:
        store.set_screen(tab="Learn", lesson=query["lesson"].lower())
    tabs = Tabs(store)
    search = search_box(
        store,
        partial(choose_genes, store),
        on_samples=partial(choose_samples, store),
        label="Find genes",
        placeholder="Find genes or samples",
        sizing_mode="stretch_width",
        align="center",
        margin=(0, 4),
    )

    def report_loss(name: str) -> None:
        change = f"A change (“{shorten(name, 60)}”)" if name else "A change"
        loss = f"{change} was lost with the connection. Please make it again."
        store.notice = f"{store.notice} {loss}".strip()

    browser.on_lost = report_loss
    parts = (
        (frame.tabs, [tabs.menu]),
        (frame.tools, [saved.status, search, *undo_buttons(store)]),
        (frame.sidebar, [*(each(store) for each in _SECTIONS), KeepControls(store, saved.listing)]),
        (frame.status, [StatusBar(store), saved.offer]),
        (frame.views, [tabs.views, Shortcuts(store), DownloadControls(store)]),
    )

    def update_browser() -> None:
        if store.state.tab == "Learn":
            store.browser.query = f"lesson={store.state.screen.lesson}"
        elif session := store.session:
            store.browser.query = query_of(session)

    def start_saving() -> None:
        root, said = root_folder(), greeting.result()
        if saves_work and root and said.secret:
            autosave.start(WorkFolder(root, said.secret, login, is_local=is_local(said.host)))

    def leave(was_closed: bool) -> None:
        if visits.is_present(ticket):
            autosave.stop()
        visits.leave(ticket, was_closed=was_closed)

    store.watch(update_browser, "shown", "tab", "screen.lesson")
    greeting.add_done_callback(lambda _: mailbox.post(start_saving))
    when_disconnected(leave)
    mailbox.deliver()  # A result that is ready by now is sent with the rest.
    with pn.io.hold(freeze=True):
        for container, objects in parts:
            container[:] = objects
        tabs.show_in(frame.plots)
    browser.param.update(is_resumed=bool(resumed), ticket=ticket)
    store.when_settled(partial(warm_up, store.state.settings.method, SAMPLE_CACHE))
