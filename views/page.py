"""The frame of the page. It is sent at once, and filled when the browser is ready for more.

Nothing here waits for the scientific libraries, which a new server imports in the background.
"""

import asyncio
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import panel as pn
from bokeh.document import Document
from panel.io.resources import get_env
from tornado.ioloop import IOLoop

from .components.browser import Browser
from .components.custom import one_of_each
from .components.layout import Column, Row, WrappingRow, column
from .components.widgets import Html
from .server import internals
from .server.loading import start_loading
from .server.patches import apply_patches

if TYPE_CHECKING:
    from .state.requests import AnalysisRequest

_TEMPLATE = get_env().from_string(Path(__file__).with_name("page.html").read_text(encoding="utf-8"))
_FAILED = (
    '<div class="error" role="alert">subclust could not start. The server’s log says why.</div>'
)
# Pages are filled one at a time, with this pause for the visitors who are already at work.
_PAUSE_SECONDS = 0.02
_GREETING_SECONDS = 15
_queues: defaultdict[IOLoop, asyncio.Lock] = defaultdict(asyncio.Lock)


@dataclass(frozen=True)
class Frame:
    """The containers that fill the elements of page.html."""

    tabs: Row
    tools: Row
    sidebar: Column
    status: Column
    views: WrappingRow
    plots: Column
    browser: Browser


def create_page(
    request: "AnalysisRequest | None" = None, *, tune: bool = False, saves_work: bool = True
) -> pn.Template:
    """The current visitor's dashboard, showing `request` unless the URL names a sample.

    `tune` is for a process that does nothing but serve. Without `saves_work`, nothing is written
    to the disk.
    """
    document = pn.state.curdoc
    apply_patches(tune=tune)
    internals.serve_own_styles(document)
    frame = Frame(
        tabs=Row(sizing_mode=None),
        tools=Row(),
        sidebar=Column(),
        status=Column(),
        views=WrappingRow(),
        plots=column("plots"),
        browser=Browser(preloaded=one_of_each()),
    )
    loading, is_resuming = start_loading(tune), "resume" in pn.state.session_args

    async def fill() -> None:
        try:
            contents = await asyncio.wrap_future(loading)
            if is_resuming:
                await asyncio.wait(
                    [asyncio.wrap_future(frame.browser.greeting)], timeout=_GREETING_SECONDS
                )
            await _in_turn(document, partial(contents.fill, frame, request, saves_work))
        except Exception:
            await _in_turn(document, partial(frame.status.append, Html(_FAILED)))
            raise

    if internals.is_served(document):
        pn.state.onload(lambda: internals.event_loop(document).add_callback(fill))
    return pn.Template(_TEMPLATE, items=vars(frame))


async def _in_turn(document: Document, build: Callable[[], None]) -> None:
    async with _queues[IOLoop.current()]:
        await internals.run_if_connected(document, build)
        await asyncio.sleep(_PAUSE_SECONDS)
