"""The dashboard in Chromium, beside a bare Panel page."""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import Browser, Page

from benchmarks.report import Table, duration
from subclust_core.methods.registry import METHODS
from tests.browser.server import serving

from .browsing import browsing, drag_seconds, load_seconds, step_seconds, visiting
from .fits import blobs

_BARE = Path(__file__).with_name("bare_page.py")
_STEPS, _VISITS = 9, 5
_METHODS = ("lac", "cosa", "wams", "ric", "fpc")
_FIRST_PAINT = "performance.getEntriesByName('first-contentful-paint')[0].startTime"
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
    found = [("request to first result, Golub", load, peer, 2.0)]
    for method in ("lac", "cosa"):
        pages = ((ours, method), (bare, ""))
        step, peer = (_there_and_back(browser, *page, _STEPS)[0] for page in pages)
        found.append((f"slider to painted plots, {METHODS[method].name} on Golub", step, peer, 1.5))
    rows = [[work, duration(a), duration(b), f"{a / b:.2f}", most] for work, a, b, most in found]
    return Table(
        "Against a bare page",
        "The bare page is a Panel slider that sets four Bokeh sources. Both are timed inside "
        f"Chromium, which shares the cores with the servers. Medians of {_VISITS} visits with an "
        f"empty browser cache, and of {_STEPS} steps to values that had not been computed.",
        pd.DataFrame(rows, columns=["work", "ours", "bare page", "ratio", "at most"]),
        misses=tuple(f"{work}: over {most} times." for work, a, b, most in found if a > most * b),
    )


def _every_method(browser: Browser, ours: str) -> Table:
    rows = pd.DataFrame(index=pd.Index([METHODS[key].name for key in _METHODS], name="method"))
    for sample, title in (("all", "ALL"), ("pbmc", "PBMC")):
        url = f"{ours}?sample={sample}"
        times = [map(duration, _there_and_back(browser, url, method, 3)) for method in _METHODS]
        rows[title], rows[f"{title}, going back"] = zip(*times, strict=True)
    about = "From the recommended settings. Medians of three steps, and of the same steps back."
    return Table("Slider to painted plots", about, rows)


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


def _starts(browser: Browser) -> Table:
    rows = []
    with tempfile.TemporaryDirectory() as kernels:
        for name in ("the very first, which compiles", "any later one"):
            start = time.perf_counter()
            with serving(NUMBA_CACHE_DIR=kernels) as server, visiting(browser, server.url) as page:
                times = [time.perf_counter() - start]
                first_result = load_seconds(page)
                times += [page.evaluate(_FIRST_PAINT) / 1000, first_result]
                for method in _METHODS[1:]:
                    _choose(page, method)
                times.append(page.evaluate("performance.now()") / 1000)
                page.wait_for_timeout(10_000)  # Until the last kernels are on disk.
                rows.append([name, *map(duration, times)])
    columns = ["start", "server listens", "page", "first result", "all five methods"]
    about = "As `make run` starts it. The last three count from a visit made at once."
    return Table("Starting the server", about, pd.DataFrame(rows, columns=columns))


def tables() -> list[Table]:
    with browsing() as browser:
        with serving(_BARE) as bare, serving() as ours:
            found = [
                _against_the_bare_page(browser, bare.url, ours.url),
                _every_method(browser, ours.url),
                _drags(browser, ours.url),
                _large_map(browser, ours.url),
            ]
        return [*found, _starts(browser)]
