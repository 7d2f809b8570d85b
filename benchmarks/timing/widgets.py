"""The page's own widgets beside Panel's."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import Browser

from benchmarks.report import Table, duration
from tests.browser.server import Server, serving

from .browsing import browsing, load_seconds, step_seconds, visiting

_APP = Path(__file__).with_name("widget_page.py")
# As many of each kind as the dashboard's first screen has.
_COUNTS = {"text": 22, "button": 12, "list": 12, "slider": 3, "field": 1, "chips": 1, "tabs": 1}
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


def tables() -> list[Table]:
    rows = []
    with browsing() as browser, serving(_APP) as server:
        _visit(browser, server, "")
        for kind, count in _COUNTS.items():
            queries = [f"kind={kind}&count={count}&library={x}" for x in ("ours", "panel")]
            visits = [[_visit(browser, server, x) for x in queries] for _ in range(_VISITS)]
            ours, panel = np.median(visits, axis=0)
            rows.append([kind, count, *map(duration, ours), *(f"{x:.2f}" for x in panel / ours)])
    columns = ["widget", "count", "ours, load", "ours, step", "Panel / ours, load"]
    return [
        Table(
            "Our widgets and Panel's",
            "Four plots beside widgets of one kind, all of which a slider step changes. Processor "
            f"time of the server and of Chromium's main thread; medians of {_VISITS} visits.",
            pd.DataFrame(rows, columns=[*columns, "Panel / ours, step"]),
        )
    ]
