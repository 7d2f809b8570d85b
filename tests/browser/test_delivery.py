"""Whatever the server has computed reaches the page, however the timing falls."""

import asyncio
import gc
import logging
import threading
import time
from functools import partial

import pytest
from bokeh.document import Document
from panel.io.state import set_curdoc
from playwright.sync_api import expect

from subclust_core.plot_data.palette import CLUSTER_COLORS
from subclust_views.server import visits
from tests.browser.dashboard import Dashboard
from tests.browser.server import APP, serving
from tests.browser.visitor import Visitor, run

pytestmark = pytest.mark.filterwarnings("ignore::ResourceWarning")


async def arrive(url):
    others = set(visits._present)
    visitor = await Visitor().open(url)
    (ticket,) = set(visits._present) - others
    return visitor, visits._present[ticket].store


def test_a_change_made_as_an_earlier_one_is_written_is_not_left_behind(in_process):
    async def change_twice(store, document, n_turns):
        (connection,) = document.session_context.session._subscribed_connections
        with set_curdoc(document):
            with await connection._socket.write_lock.acquire():  # As while Bokeh writes a reply.
                store.notice = "early"
            for _ in range(n_turns):
                await asyncio.sleep(0)
            store.notice = f"late by {n_turns} turns"

    async def visit():
        visitor, store = await arrive(in_process.url)
        document = store._post.__self__._document
        for n_turns in range(8):
            await asyncio.sleep(0.1)
            document.add_next_tick_callback(partial(change_twice, store, document, n_turns))
            await asyncio.wait_for(visitor.until(f"late by {n_turns} turns"), 30)
        visitor.close()
        return "".join(visitor.heard)

    assert run(visit()).count("early") >= 8


def test_a_click_is_answered_in_one_message(server):
    """Or the words of a lesson's step would stand beside the picture of the step before."""

    async def visit():
        visitor = await Visitor().open(server.url)
        await visitor.open_tab(5)
        await visitor.until("Try this")
        await visitor.choose_in_menu("WAMS")
        await visitor.until("Every object learns its own weights")
        await visitor.click("Step")
        answer = await visitor.until("Shift 1")
        visitor.close()
        return answer

    answer = run(visit())
    assert "2 of " in answer
    assert CLUSTER_COLORS[0] in answer


def test_a_result_that_waited_for_the_page_comes_in_one_message(in_process):
    async def visit():
        visitor = await Visitor().open(in_process.url)
        visitor.close()
        return visitor.heard[-1]

    run(visit())  # From now on the result is cached, and so ready before the page is.
    first = run(visit())
    assert first.startswith('{"events"')
    assert '"parent_y"' in first


def test_a_style_sheet_is_sent_once(server):
    async def visit():
        visitor = await Visitor().open(server.url)
        await visitor.open_tab(2)
        await visitor.until("Download the list")
        visitor.close()
        return "".join(visitor.heard)

    heard = run(visit())
    assert (heard.count(":host(.scrolling) { overflow-y"), heard.count(":host(.removable)")) == (
        1,
        1,
    )


def test_workers_never_touch_a_document(in_process, monkeypatch):
    threads, add = set(), Document.add_next_tick_callback

    def noting(document, callback):
        threads.add(threading.current_thread())
        return add(document, callback)

    async def visit():
        visitor, _ = await arrive(in_process.url)
        await visitor.slide("Feature focus", "1")
        await visitor.until("h = 1 ")
        visitor.close()

    monkeypatch.setattr(Document, "add_next_tick_callback", noting)
    run(visit())
    assert threads == {in_process._thread}


@pytest.mark.exhaustive
def test_the_page_follows_its_controls_under_panels_thread_pool(browser):
    with serving(APP, "--num-threads", "2") as server, browser.new_context() as context:
        dashboard = Dashboard(context.new_page(), server.address).open("sample=golub&h=0.1")
        dashboard.press("live-slider", "ArrowRight")
        dashboard.shows("h = 0.125 ")
        dashboard.choose("Method", "FPC")
        dashboard.shows("FPC")
        dashboard.click("Tune the slider")
        dashboard.says("Setting to sweep")
        assert not dashboard.problems
        assert "Traceback" not in server.log.read_text()


def test_a_server_stops_cleanly_while_results_are_still_coming(in_process, caplog):
    def post_until_stopped(store):
        while in_process._thread.is_alive():
            store._post(lambda: None)
            time.sleep(0.0005)

    async def visit():
        visitor, store = await arrive(in_process.url)
        stopping = asyncio.gather(
            asyncio.to_thread(post_until_stopped, store), asyncio.to_thread(in_process.stop)
        )
        with pytest.raises(AssertionError, match="hung up"):
            await visitor.until()
        await stopping

    run(visit())
    assert not asyncio.all_tasks(in_process._server.io_loop.asyncio_loop)
    gc.collect()  # Work that was abandoned complains as it is freed.
    errors = [each for each in caplog.records if each.levelno >= logging.ERROR]
    # Tornado logs these whenever a socket closes while the server is writing to it.
    assert not [each for each in errors if "ClosedError" not in caplog.handler.format(each)]


def test_widgets_can_change_as_soon_as_they_arrive_however_slowly_scripts_load(dashboard):
    dashboard.page.add_init_script("""
        addEventListener("DOMContentLoaded", () => {
            if (window !== top) return;
            const load = importShim;
            const late = url => new Promise(done => setTimeout(done, 1500)).then(() => load(url));
            window.importShim = Object.assign(late, load);
        });
    """)
    dashboard.open("sample=penguins&method=fpc&seed=7")  # Its result follows the first widgets.
    expect(dashboard.page.get_by_role("combobox", name="Known classes")).to_have_value("species")
