"""Runs the dashboard in the background of a notebook or a script."""

import asyncio
import threading
from concurrent.futures import Future
from html import escape
from typing import Any

from tornado.ioloop import IOLoop

from subclust_core import Dataset, Session, read_dataset
from subclust_core.dataset import Origin

from . import visits
from .internals import shut_down
from .serving import initial_request, listening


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
