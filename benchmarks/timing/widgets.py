"""The page's own widgets beside Panel's."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import Browser, Error

from benchmarks.report import Table, duration
from tests.browser.server import Server, serving

from .browsing import browsing, load_seconds, step_seconds, visiting

_WIDGETS, _PANEL_TEXT = (Path(__file__).with_name(f"{x}_page.py") for x in ("widget", "panel_text"))
# As many of each kind as the dashboard's first screen has.
_COUNTS = {"slider": 3, "chips": 1, "tabs": 1}
_VISITS, _STEPS = 3, 4


def _visit(browser: Browser, server: Server, query: str) -> tuple[float, float]:
    """The processor time, of Chromium's main thread and the server, to load and for one step."""

    def server_seconds() -> float:
        user, system = Path(f"/proc/{server.pid}/stat").read_text().split()[13:15]
        return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")

    def seconds() -> float:
        page.wait_for_timeout(500)  # Layout can follow the paint.
        metrics = {x["name"]: x["value"] for x in tools.send("Performance.getMetrics")["metrics"]}
        return float(metrics["ThreadTime"]) + server_seconds()

    start = server_seconds()
    with visiting(browser, f"{server.url}?{query}") as page:
        tools = page.context.new_cdp_session(page)
        tools.send("Performance.enable")
        load_seconds(page)
        loaded = seconds()
        for _ in range(_STEPS):
            step_seconds(page, "ArrowRight")
        return loaded - start, (seconds() - loaded) / _STEPS


def _answered_visit(browser: Browser, server: Server, query: str) -> tuple[float, float]:
    """A plain Panel page now and then leaves a step unanswered, so try once more."""
    try:
        return _visit(browser, server, query)
    except Error:
        return _visit(browser, server, query)


def _row(browser: Browser, name: str, *pages: tuple[Server, str]) -> list[str]:
    """Ours and Panel's in turn. The first visit only warms the servers up."""
    visits = [[_answered_visit(browser, *page) for page in pages] for _ in range(1 + _VISITS)]
    ours, panel = np.median(visits[1:], axis=0)
    return [name, *map(duration, ours), *(f"{ratio:.2f}" for ratio in panel / ours)]


def tables() -> list[Table]:
    with browsing() as browser:
        with serving() as ours, serving(_PANEL_TEXT) as panel:
            rows = [_row(browser, "text, on the dashboard", (ours, ""), (panel, ""))]
        with serving(_WIDGETS) as server:
            for kind, count in _COUNTS.items():
                queries = (f"kind={kind}&count={count}&library={x}" for x in ("ours", "panel"))
                rows.append(_row(browser, kind, *((server, query) for query in queries)))
    columns = ["widget", "ours, load", "ours, step", "Panel / ours, load", "Panel / ours, step"]
    return [
        Table(
            "Our widgets and Panel's",
            "Processor time of the server and of Chromium's main thread, to load a page with four "
            f"plots and for one slider step that changes the widgets. Medians of {_VISITS} visits.",
            pd.DataFrame(rows, columns=columns),
            "Buttons, drop-down lists and text fields are Panel's own.",
        )
    ]
