"""Work is saved as it changes, for its own browser alone, and outlasts the server."""

import json
import os
import re
import signal
import stat
import time
import urllib.request
from contextlib import suppress

import pandas as pd
import psutil
import pytest
from anndata import AnnData
from bokeh.util.token import get_session_id
from playwright.sync_api import expect
from scipy import sparse

from subclust_core import DataError, Session
from tests.browser.classroom import private_table
from tests.browser.dashboard import Dashboard
from tests.browser.server import APP, serving
from tests.browser.test_classroom import eventually
from tests.core.cells import blood


def test_work_outlasts_a_killed_server_for_its_own_browser_until_deleted(browser, tmp_path):
    (path := tmp_path / "<b>mine.csv").write_bytes(private_table(0, 30, 400))
    settings, requests = {"SUBCLUST_SAVED_WORK": str(root := tmp_path / "work")}, []

    def saved_counts():
        with suppress(DataError):  # It was replaced just now.
            return [Session.load(x).result.n_clusters for x in root.glob("*/*.subclust")]

    with browser.new_context(viewport={"width": 1440, "height": 900}) as context:
        context.on("request", lambda request: requests.append(request.url))
        with serving(APP, warm=False, **settings) as server:
            first = Dashboard(context.new_page(), server.address).open(
                "sample=golub&bokeh-session-id=class"
            )
            first.upload(path)
            first.says("<b>mine.csv: 30 samples")
            first.press("n_clusters-slider", "ArrowRight")
            eventually(lambda: first.page.wait_for_timeout(1) or saved_counts() == [3])
            with browser.new_context() as elsewhere:
                other = Dashboard(elsewhere.new_page(), server.address)
                other.open("sample=golub&bokeh-session-id=class").says("Golub leukaemia: 38")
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

        for path in root.glob("*/*"):
            os.utime(path, (time.time() - 400 * 86_400,) * 2)

        with serving(APP, port=int(server.address.rpartition(":")[2]), **settings) as server:
            again = Dashboard(context.new_page(), server.address).open()
            again.page.evaluate("localStorage.clear()")  # As Safari does after a week.
            again.page.close()
            again = Dashboard(context.new_page(), server.address).open()
            again.says("kept until you delete it")
            again.click("Reopen <b>mine.csv")
            again.says("<b>mine.csv: 30 samples")
            again.shows("3 clusters")
            again.says(str(root))
            again.click("Delete all saved work")
            again.says("Delete 1 saved session, with the data?")
            again.click("Cancel")
            again.click("Delete all saved work")
            assert saved_counts() == [3]
            again.page.get_by_role("button", name="Delete all", exact=True).click()
            expect(again.page.get_by_role("button", name="Delete")).to_have_count(0)
            assert not list(root.glob("*/*"))
            expect(again.page.locator(".save-status")).to_have_text("Not saved")
            assert not again.problems


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_stopping_the_server_writes_the_pending_save(browser, tmp_path, stop):
    cells, _ = blood(300)
    counts, names = sparse.csr_matrix(cells.values), pd.DataFrame(index=cells.feature_names)
    AnnData(counts, var=names).write_h5ad(path := tmp_path / "cells.h5ad")
    # A long pause, so that the save is certainly pending.
    slow = "from subclust_views.state import work_writer\nwork_writer._PAUSE_SECONDS = 3\n"
    (app := tmp_path / "app.py").write_text(APP.read_text() + slow)
    with serving(app, SUBCLUST_SAVED_WORK=str(root := tmp_path / "work")) as server:
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        dashboard, status = Dashboard(page, server.address).open(), page.locator(".save-status")
        dashboard.upload(path)
        dashboard.says("cells.h5ad: 300 cells")
        expect(status).to_have_text("Saved", timeout=60_000)
        dashboard.status.get_by_role("button").first.click()
        page.get_by_label("Group name").fill("last words")
        dashboard.click("Rename")
        expect(dashboard.selection).to_contain_text("0: last words")
        expect(status).to_have_text("Saving…")
        os.kill(server.pid, stop)
        eventually(lambda: psutil.Process(server.pid).status() == psutil.STATUS_ZOMBIE)
        page.close()
    (saved,) = root.glob("*/*.subclust")
    assert Session.load(saved).result.cluster_names[0] == "last words"


def test_another_login_in_the_same_tab_gets_neither_the_work_nor_the_page(browser, tmp_path):
    (path := tmp_path / "of_ada.csv").write_bytes(private_table(0, 30, 400))
    (logins := tmp_path / "logins.json").write_text(json.dumps({"ada": "one", "ben": "two"}))
    flags = "--basic-auth", str(logins), "--cookie-secret", "for this test"
    with serving(APP, *flags) as server, browser.new_context() as context:
        dashboard = Dashboard(context.new_page(), server.address)

        def log_in(name, password):
            context.request.get(f"{server.address}/logout")
            context.request.post(
                f"{server.address}/login",
                form={"username": name, "password": password},
                max_redirects=0,
            )

        log_in("ada", "one")
        dashboard.open().upload(path)
        expect(dashboard.page.locator(".save-status")).to_have_text("Saved", timeout=60_000)
        expect(dashboard.page).not_to_have_url(re.compile("sample="))
        log_in("ben", "two")
        dashboard.page.reload()
        dashboard.says("Reopen your saved work, or your file")
        dashboard.says("Your work is saved as it changes")
        assert not dashboard.page.get_by_text("of_ada").count()
        log_in("ada", "one")
        dashboard.open().says("Reopen of_ada.csv")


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
