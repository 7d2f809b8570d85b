"""The dashboard in Chromium, beside a bare Panel page."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import Browser, Page

from benchmarks.report import Table, duration
from subclust_core.methods.registry import METHODS
from tests.browser.server import APP, serving

from .browsing import browsing, drag_seconds, load_seconds, step_seconds, visiting
from .fits import blobs
from .real_cells import enlarged, write_h5ad

_BARE = Path(__file__).with_name("bare_page.py")
_STEPS, _VISITS, _LOOKING_SECONDS = 9, 3, 2
_METHODS = ("lac", "cosa", "wams", "ric", "fpc")
_FIRST_PAINT = """new Promise(done => new PerformanceObserver(list => {
    const [paint] = list.getEntriesByName("first-contentful-paint");
    if (paint) done(paint.startTime);
}).observe({ type: "paint", buffered: true }))"""
_PAN = """async () => {
    const plot = plots()[0].model, times = [];
    for (let step = 0; step < 7; step++) {
        const start = performance.now();
        plot.x_range.setv({ start: plot.x_range.start + 0.1, end: plot.x_range.end + 0.1 });
        times.push(await painted() - start);
    }
    return times;
}"""


def _steps(page: Page, keys: list[str]) -> float:
    return float(np.median([step_seconds(page, key) for key in keys]))


def _choose(page: Page, method: str) -> None:
    """Switch to the method's recommended settings."""
    name = METHODS[method].name
    page.get_by_role("combobox", name="Method", exact=True).select_option(name)
    page.locator(".run-status", has_text=name).wait_for()


def _there_and_back(browser: Browser, url: str, method: str, most: int) -> tuple[float, float]:
    """Steps to new values, towards the slider's farther end, and steps back over them."""
    with visiting(browser, url) as page:
        load_seconds(page)
        count, there, back = most, "ArrowRight", "ArrowLeft"
        if method:
            _choose(page, method)
            at, last = page.locator(".live-slider input").evaluate("x => [+x.value, +x.max]")
            count = min(most, max(at, last - at))
            there, back = (back, there) if last - at < count else (there, back)
        return _steps(page, [there] * count), _steps(page, [back] * count)


def _load(browser: Browser, url: str) -> float:
    with visiting(browser, url) as page:
        return load_seconds(page)


def _against_the_bare_page(browser: Browser, bare: str, ours: str) -> Table:
    loads = [[_load(browser, url) for url in (ours, bare)] for _ in range(1 + _VISITS)]
    load, peer = np.median(loads[1:], axis=0)
    found = [("request to first result, ALL", load, peer, 2.0)]
    for method in ("lac", "cosa"):
        pages = ((ours, method), (bare, ""))
        step, peer = (_there_and_back(browser, *page, _STEPS)[0] for page in pages)
        found.append((f"slider to painted plots, {METHODS[method].name} on ALL", step, peer, 1.5))
    rows = [[work, duration(a), duration(b), f"{a / b:.2f}"] for work, a, b, _ in found]
    return Table(
        "Against a bare page",
        "The bare page is a Panel slider that sets four Bokeh sources. Both are timed inside "
        f"Chromium, which shares the cores with the servers. Medians of {_VISITS} visits with an "
        f"empty browser cache, and of {_STEPS} steps to new values.",
        pd.DataFrame(rows, columns=["work", "ours", "bare page", "ratio"]),
        misses=tuple(f"{work}: over {most} times." for work, a, b, most in found if a > most * b),
    )


def _with_and_without_looking(page: Page) -> list[float]:
    """Steps to new values: after a look at the plots, and then in quick succession."""
    at, last = page.locator(".live-slider input").evaluate("x => [+x.value, +x.max]")
    key, count = "ArrowRight" if last - at > at else "ArrowLeft", min(5, max(at, last - at) // 2)
    return [
        float(np.median([step_seconds(page, key, pause) for _ in range(count)]))
        for pause in (_LOOKING_SECONDS, 0.4)
    ]


def _every_method(browser: Browser, bare: str, ours: str) -> Table:
    found = []
    for method in (*_METHODS, "graph"):
        with visiting(browser, f"{ours}?sample=pbmc") as page:
            load_seconds(page)
            _choose(page, method)
            steps = _with_and_without_looking(page)
        peer = _there_and_back(browser, bare, "", _STEPS)[0]
        found.append((f"PBMC, {METHODS[method].name}", steps, peer, 1.5))
    with tempfile.TemporaryDirectory() as folder, visiting(browser, ours) as page:
        write_h5ad(enlarged(30_000)[0], path := Path(folder, "cells.h5ad"))
        load_seconds(page)
        page.locator("input[type=file]").first.set_input_files(path)
        page.get_by_text("cells.h5ad: 30,000 ").wait_for()
        steps = _with_and_without_looking(page)
    found.append(("30,000 cells, Graph", steps, _there_and_back(browser, bare, "", _STEPS)[0], 3))
    rows = [
        [name, duration(peer), *(f"{duration(x)} ({x / peer:.1f})" for x in steps)]
        for name, steps, peer, _ in found
    ]
    return Table(
        "A slider step on cells",
        "From the recommended settings to painted plots, with the ratio to the bare page in "
        "brackets. Medians of five steps to new values. The neighbouring stops are computed while "
        "the user looks, so a slow method keeps up only with pauses.",
        pd.DataFrame(
            rows, columns=["data", "bare page", f"after {_LOOKING_SECONDS} s", "after 0.4 s"]
        ),
        misses=tuple(
            f"{name}: {steps[0] / peer:.1f} times the bare page."
            for name, steps, peer, most in found
            if steps[0] > most * peer
        ),
    )


def _drags(browser: Browser, ours: str) -> Table:
    row = {}
    for method in _METHODS:
        with visiting(browser, f"{ours}?sample=all") as page:
            load_seconds(page)
            _choose(page, method)
            row[METHODS[method].name] = duration(drag_seconds(page, 50))
    return Table(
        "After a drag of 50 steps",
        "The mouse takes the main slider to its far end, on ALL. From the release until the plots "
        "are painted for that value. A backlog would show as a multiple of one step's time.",
        pd.DataFrame([row]),
    )


def _large_map(browser: Browser, ours: str) -> Table:
    with tempfile.TemporaryDirectory() as folder, visiting(browser, ours) as page:
        table = pd.DataFrame(blobs(100_000, 10, 5, spread=3).round(3)).add_prefix("x")
        table.to_csv(path := Path(folder, "many.csv"), index=False)
        load_seconds(page)
        page.locator("input[type=file]").first.set_input_files(path)
        page.get_by_text("100,000 objects on").wait_for()
        row = {
            "slider to painted plots, LAC": duration(_steps(page, ["ArrowRight"] * 3)),
            "a full redraw, as after a zoom": duration(
                float(np.median(page.evaluate(_PAN))) / 1000
            ),
        }
    return Table("A map of 100,000 points", "Drawn without a graphics card.", pd.DataFrame([row]))


def _start_seconds(browser: Browser, app: Path, **environment: str) -> tuple[float, float]:
    """From the command to the page's first paint, and to its painted plots."""
    start = time.time()
    with serving(app, **environment) as server, visiting(browser, server.url) as page:
        plots = load_seconds(page)
        requested = page.evaluate("performance.timeOrigin") / 1000 - start
        return requested + page.evaluate(_FIRST_PAINT) / 1000, requested + plots


def _command_seconds(*command: str | Path) -> float:
    start = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


def _starts(browser: Browser) -> Table:
    pages = np.median([[_start_seconds(browser, app) for app in (APP, _BARE)] for _ in range(3)], 0)
    commands = (
        (Path(sys.executable).with_name("subclust"), "--help"),
        (sys.executable, "-c", "import pandas"),
    )
    helps = np.median([[_command_seconds(*each) for each in commands] for _ in range(5)], 0)
    with tempfile.TemporaryDirectory() as kernels:
        first = _start_seconds(browser, APP, NUMBA_CACHE_DIR=kernels, SUBCLUST_CACHE=kernels)[1]
    found = [
        ("`panel serve` to the first paint", "the bare page", pages[0, 0], pages[1, 0], 1.3),
        ("`panel serve` to painted plots", "the bare page", pages[0, 1], pages[1, 1], 1.5),
        ("`subclust --help`", "`import pandas`", helps[0], helps[1], 1.0),
    ]
    rows = [[work, duration(a), peer, duration(b), f"{a / b:.2f}"] for work, peer, a, b, _ in found]
    return Table(
        "Starting",
        "Medians of three and of five. Our first paint is the frame, with its title and "
        "“Loading…”; the bare page's has its slider and plots. "
        f"The very first start compiles the methods, and takes {duration(first)}.",
        pd.DataFrame(rows, columns=["work", "ours", "peer", "its time", "ratio"]),
        misses=tuple(
            f"{work}: over {most} times." for work, _, a, b, most in found if a > most * b
        ),
    )


def tables() -> list[Table]:
    with browsing() as browser:
        with serving(_BARE) as bare, serving() as ours:
            found = [
                _against_the_bare_page(browser, bare.url, ours.url),
                _every_method(browser, bare.url, ours.url),
                _drags(browser, ours.url),
                _large_map(browser, ours.url),
            ]
        return [*found, _starts(browser)]
