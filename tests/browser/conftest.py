import os
import re
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from subclust_views import dashboard as open_dashboard
from tests.browser import chromium
from tests.browser.dashboard import Dashboard

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """The real server, under the threading layer that aborts on concurrent parallel kernels."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    log = tmp_path_factory.mktemp("server") / "log.txt"
    command = [sys.executable, "-m", "panel", "serve", "app.py", "--address", "127.0.0.1"]
    command += ["--warm", "--port", str(port), "--allow-websocket-origin", f"127.0.0.1:{port}"]
    environment = {**os.environ, "NUMBA_THREADING_LAYER": "workqueue"}
    with log.open("w") as output:
        process = subprocess.Popen(command, cwd=ROOT, env=environment, stdout=output, stderr=output)
    try:
        deadline = time.monotonic() + 120
        while "running at" not in log.read_text():
            assert process.poll() is None, log.read_text()
            assert time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}", log
    finally:
        process.kill()
        process.wait()


@pytest.fixture
def in_process():
    """A server whose state the test can look into."""
    running = open_dashboard()
    yield running
    running.stop()


@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        path = chromium.find(playwright)
        if not path:
            pytest.fail(chromium.ADVICE)
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def new_dashboard(server, browser):
    """Opens pages in fresh profiles, none of which may log an error or make an outside request."""
    address, log = server
    logged = len(log.read_text())
    opened = []

    def create():
        context = browser.new_context(viewport={"width": 1440, "height": 900})
        opened.append(Dashboard(context.new_page(), address))
        return opened[-1]

    yield create
    problems = [problem for dashboard in opened for problem in dashboard.problems]
    server_output = log.read_text()[logged:]
    for dashboard in opened:
        dashboard.page.context.close()
    assert not problems
    # Tornado logs these whenever a tab closes while the server is writing to it.
    errors = re.findall(r"^[\w.]+(?:Error|Exception)\b.*", server_output, re.MULTILINE)
    assert not [error for error in errors if "ClosedError" not in error], server_output


@pytest.fixture
def dashboard(new_dashboard):
    return new_dashboard()
