import re

import pytest
from playwright.sync_api import sync_playwright

from subclust_views import dashboard as open_dashboard
from subclust_views.server import visits
from tests.browser import chromium
from tests.browser.dashboard import Dashboard
from tests.browser.server import serving


@pytest.fixture(scope="session")
def server():
    """Under the threading layer that aborts on concurrent parallel kernels."""
    with serving(NUMBA_THREADING_LAYER="workqueue") as running:
        yield running


@pytest.fixture
def in_process():
    """A server whose state the test can look into."""
    running = open_dashboard()
    yield running
    running.stop()
    assert not visits._present


@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        path = chromium.find(playwright)
        if not path:
            pytest.fail(chromium.ADVICE)
        yield playwright.chromium.launch(executable_path=path, args=[chromium.WITHOUT_EXTRAS])


@pytest.fixture
def new_dashboard(server, browser):
    """Opens pages in fresh profiles, none of which may log an error or make an outside request."""
    logged = len(server.log.read_text())
    opened = []

    def create():
        context = browser.new_context(viewport={"width": 1440, "height": 900})
        opened.append(Dashboard(context.new_page(), server.address))
        return opened[-1]

    yield create
    problems = [problem for dashboard in opened for problem in dashboard.problems]
    server_output = server.log.read_text()[logged:]
    for dashboard in opened:
        dashboard.page.context.close()
    assert not problems, "\n".join(problems)
    # Tornado logs these whenever a tab closes while the server is writing to it.
    errors = re.findall(r"^[\w.]+(?:Error|Exception)\b.*", server_output, re.MULTILINE)
    assert not [error for error in errors if "ClosedError" not in error], server_output


@pytest.fixture
def dashboard(new_dashboard):
    return new_dashboard()
