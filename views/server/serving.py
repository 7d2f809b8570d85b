"""Starts the Bokeh server for `subclust serve` and notebooks, which do not use `app.py`."""

import asyncio
import errno
import secrets
import socket
import threading
from collections.abc import Sequence
from concurrent.futures import Future
from html import escape
from pathlib import Path
from typing import Any

from panel.io.server import get_server
from tornado.ioloop import IOLoop

from subclust_core import Dataset, Session, read_dataset
from subclust_core.dataset import Origin
from subclust_core.errors import RefusalError

from ..page import create_page
from ..state.requests import AnalysisRequest
from . import visits
from .internals import add_missing_slash, shut_down
from .patches import apply_patches


def initial_request(opened: Dataset | Session, origin: Origin) -> AnalysisRequest:
    """The initial analysis request for a data set or a saved session."""
    if isinstance(opened, Session):
        return AnalysisRequest.of_session(opened)
    return AnalysisRequest.recommended(opened, origin)


def listening(
    request: AnalysisRequest | None,
    address: str,
    port: int,
    origins: Sequence[str] = (),
    *,
    password: str | None = None,
    saves_work: bool = True,
    **options: Any,
) -> Any:
    """Start and return a server for / and /app, as `panel serve app.py` does.

    Port 0 picks a free port.
    """
    if not 0 <= port < 2**16:
        raise RefusalError(f"The port must be from 0 to 65535, not {port}.")
    if password:
        options |= {"basic_auth": password, "cookie_secret": secrets.token_urlsafe()}
        form = str(Path(__file__).with_name("login.html"))
        options |= {"login_template": form, "logout_template": form}
    try:
        port = port or _free_port()
        server = get_server(
            dict.fromkeys(("/", "/app"), lambda: create_page(request, saves_work=saves_work)),
            address=address,
            port=port,
            websocket_origin=[f"{address}:{port}", *origins],
            title="subclust",
            **options,
        )
    except OSError as error:
        remedy = "--port" if error.errno in (errno.EADDRINUSE, errno.EACCES) else "--address"
        raise RefusalError(
            f"Cannot listen on {address}:{port}: {error.strerror}. Choose another {remedy}."
        ) from None
    apply_patches()  # The login comes before any page.
    add_missing_slash(server)
    server.start()
    return server


def _free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


class RunningDashboard:
    """A dashboard server running in its own thread, on a free localhost port."""

    def __init__(self, data: Any, objects: str) -> None:
        if not (data is None or isinstance(data, Dataset | Session)):
            data = read_dataset(data, objects)
        request = None if data is None else initial_request(data, Origin())
        ready: Future[Any] = Future()

        async def run() -> None:
            self._stopping = asyncio.Event()
            try:
                # Each port is another site to a browser, so saved work could never be reopened.
                server = listening(request, "127.0.0.1", 0, saves_work=False, loop=IOLoop.current())
            except Exception as error:
                ready.set_exception(error)
                return
            ready.set_result(server)
            await self._stopping.wait()
            await shut_down(server)
            visits.leave_all(server.io_loop)

        self._thread = threading.Thread(target=lambda: asyncio.run(run()), daemon=True)
        self._thread.start()
        self._server = ready.result()
        self.url = f"http://127.0.0.1:{self._server.port}/app"

    def stop(self) -> None:
        """Shut the server down, and stop its visitors' work."""
        if self._thread.is_alive():
            self._server.io_loop.add_callback(self._stopping.set)
            self._thread.join()

    def __repr__(self) -> str:
        return f"<subclust at {self.url}>"

    def _repr_html_(self) -> str:
        url = escape(self.url)
        return (
            f'<a href="{url}" target="_blank">Open subclust in a tab of its own</a>'
            f'<iframe src="{url}" title="subclust" allow="clipboard-write" '
            'style="width: 100%; height: 760px; border: 0"></iframe>'
        )
