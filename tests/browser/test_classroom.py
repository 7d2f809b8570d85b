import asyncio
import gc
import re
import socket
import threading
import time
import weakref
from contextlib import closing, suppress

import anndata
import pandas as pd
import pytest
from playwright.sync_api import expect

from subclust_views import dashboard as open_dashboard
from subclust_views.server import visits
from tests.browser import classroom
from tests.browser.dashboard import Dashboard
from tests.browser.visitor import run
from tests.core.examples import awkward


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.25)


@pytest.mark.exhaustive
def test_twenty_visitors_get_their_own_results_and_nobody_elses(server):
    async def hour():
        visitors, waits, error = await classroom.lesson_hour(server.url, 2, 0.1)
        # The long fit is still going, after all the quick ones have been answered.
        await visitors[-1].click("Cancel")
        await visitors[-1].until('"attr":"value","new":"Graph"')
        for visitor in visitors:
            visitor.close()
        return visitors, waits, error

    visitors, waits, error = run(hour())
    assert len(waits) == 2 * 18
    assert "damaged" in error
    assert not any("<b>COSA</b>" in message for message in visitors[-1].heard)
    for at, visitor in enumerate(visitors):
        owners = set(re.findall(r"PRIVATE(\d+)_", "".join(visitor.heard)))
        assert owners == ({str(at)} if at % 2 or at == 18 else set())


@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_a_closed_tab_stops_its_fit_and_frees_its_data(in_process, monkeypatch):
    monkeypatch.setattr(visits, "_CLOSED_SECONDS", 1)

    async def visit():
        visitor = await classroom.start_long_fit(in_process.url, 0)
        ((store, _),) = visits._present.values()
        held = weakref.ref(store.state.dataset), weakref.ref(store)
        visitor.close()
        await asyncio.sleep(0.2)
        return held

    held = run(visit())
    eventually(lambda: "subclust-runner" not in [each.name for each in threading.enumerate()])
    tornado = in_process._server._tornado
    tornado._unused_session_lifetime_milliseconds = 0  # Bokeh would take half a minute.

    def is_freed():
        tornado.io_loop.add_callback(tornado._cleanup_sessions)
        gc.collect()
        return not any(each() for each in held)

    eventually(is_freed)


class Wire:
    """Passes a port on to the server's, until it is cut."""

    def __init__(self, target):
        self.is_up, self._open = True, []
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port, self._target = self._listener.getsockname()[1], target
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with self._listener:
            while (near := self._listener.accept()[0]) and self.is_up is not None:
                self._open.append(near)
                if self.is_up:
                    self._open.append(far := socket.create_connection(("127.0.0.1", self._target)))
                    for ends in ((near, far), (far, near)):
                        threading.Thread(target=self._copy, args=ends, daemon=True).start()
                else:
                    near.close()
            near.close()

    def _copy(self, source, sink):
        try:
            while data := source.recv(65536):
                sink.sendall(
                    data.replace(
                        b"Origin: http://127.0.0.1:%d" % self.port,
                        b"Origin: http://127.0.0.1:%d" % self._target,
                    )
                )
        except OSError:
            pass

    def cut(self, *, for_good=False):
        self.is_up = None if for_good else False
        while self._open:
            with closing(self._open.pop()) as end, suppress(OSError):  # Its peer may have gone.
                end.shutdown(socket.SHUT_RDWR)
        if for_good:
            with suppress(ConnectionError):  # Wake the listener, unless the browser just has.
                socket.create_connection(("127.0.0.1", self.port)).close()


def test_a_dropped_connection_is_shown_and_the_analysis_comes_back(server, browser, tmp_path):
    wire = Wire(int(server.address.rpartition(":")[2]))
    with browser.new_context(viewport={"width": 1440, "height": 900}) as context:
        dashboard = Dashboard(context.new_page(), f"http://127.0.0.1:{wire.port}").open()
        (path := tmp_path / "mine.csv").write_bytes(classroom.private_table(0, 30, 400))
        dashboard.upload(path)
        dashboard.says("mine.csv: 30 samples")
        dashboard.press("n_clusters-slider", "ArrowRight")
        dashboard.shows("3 clusters")
        dashboard.choose("Group", "cluster 1")
        dashboard.click("Keep")
        expect(dashboard.selection).to_contain_text("“group 1”")
        status, points = dashboard.status.inner_text(), dashboard.drawn("map")
        wire.cut()
        dashboard.says("The connection to the server was lost")
        wire.is_up = True
        expect(dashboard.page.get_by_text("The connection to the server was lost")).to_be_hidden()
        expect(dashboard.selection).to_contain_text("“group 1”")
        assert (dashboard.status.inner_text(), dashboard.drawn("map")) == (status, points)
        dashboard.press("n_clusters-slider", "ArrowRight")
        dashboard.shows("4 clusters")
        assert "resume" not in dashboard.page.url
    wire.cut(for_good=True)


@pytest.mark.filterwarnings("ignore::ResourceWarning")
@pytest.mark.parametrize("kind", ["DataFrame", "AnnData"])
def test_a_notebook_opens_the_dashboard_on_its_own_data(kind, browser):
    data = awkward()
    table = pd.DataFrame(data.values, data.object_names, data.feature_names)
    running = open_dashboard(
        table.T.rename_axis("gene") if kind == "DataFrame" else anndata.AnnData(table)
    )
    with browser.new_context() as context:
        dashboard = Dashboard(context.new_page(), running.url.removesuffix("/app")).open("")
        dashboard.says(f"{kind}: 24 samples on 240 genes")
        assert f'src="{running.url}"' in running._repr_html_()
    running.stop()
    assert not dashboard.problems
