"""Work is saved as it changes, for its own browser alone, and outlasts the server."""

import os
import re
import signal
import stat
import urllib.request
from contextlib import suppress

from bokeh.util.token import get_session_id
from playwright.sync_api import expect

from subclust_core import DataError, Session
from tests.browser.classroom import private_table
from tests.browser.dashboard import Dashboard
from tests.browser.server import APP, serving
from tests.browser.test_classroom import eventually


def test_work_outlasts_a_killed_server_for_its_own_browser_until_deleted(browser, tmp_path):
    (path := tmp_path / "<b>mine.csv").write_bytes(private_table(0, 30, 400))
    settings, requests = {"SUBCLUST_SAVED_WORK": str(root := tmp_path / "work")}, []

    def saved_counts():
        with suppress(DataError):  # It was replaced just now.
            return [Session.load(x).result.n_clusters for x in root.glob("*/*.subclust")]

    with browser.new_context(viewport={"width": 1440, "height": 900}) as context:
        context.on("request", lambda request: requests.append(request.url))
        with serving(APP, warm=False, **settings) as server:
            first = Dashboard(context.new_page(), server.address).open("bokeh-session-id=class")
            first.upload(path)
            first.says("<b>mine.csv: 30 samples")
            first.press("n_clusters-slider", "ArrowRight")
            eventually(lambda: first.page.wait_for_timeout(1) or saved_counts() == [3])
            with browser.new_context() as elsewhere:
                other = Dashboard(elsewhere.new_page(), server.address)
                other.open("bokeh-session-id=class").says("Golub leukaemia: 38")
                other.says("Your work is saved as it changes")
                assert not other.page.get_by_text("mine.csv").count()
            first.page.reload()
            first.says("<b>mine.csv: 30 samples")
            secrets = first.page.evaluate(
                "[localStorage['subclust secret'], JSON.parse(sessionStorage['subclust "
                "/app']).ticket]"
            )
            assert not [url for url in requests for secret in secrets if secret in url]
            os.kill(server.pid, signal.SIGKILL)
            first.page.close()
        assert {stat.S_IMODE(x.stat().st_mode) for x in (root, *root.rglob("*"))} == {0o700, 0o600}

        with serving(APP, port=int(server.address.rpartition(":")[2]), **settings) as server:
            again = Dashboard(context.new_page(), server.address).open()
            again.click("Reopen <b>mine.csv")
            again.says("<b>mine.csv: 30 samples")
            again.shows("3 clusters")
            again.says(str(root))
            again.click("Delete all saved work")
            expect(again.page.get_by_role("button", name="Delete")).to_have_count(0)
            assert not list(root.glob("*/*"))
            assert not again.problems


def test_no_request_can_name_its_session(server):
    def session_of(request):
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as page:
            token = re.search(r'"token":\s*"([^"]+)"', page.read().decode())[1]
        return token, get_session_id(token)

    token, first = session_of(f"{server.url}?bokeh-session-id=class")
    assert first != "class"
    assert session_of(f"{server.url}?bokeh-token={token}")[1] != first
    assert (
        session_of(urllib.request.Request(server.url, headers={"Bokeh-Session-Id": first}))[1]
        != first
    )
