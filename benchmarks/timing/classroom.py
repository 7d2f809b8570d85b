"""One server under a class of a hundred, and over many visits."""

import asyncio
import time

import numpy as np
import pandas as pd

from benchmarks.report import Table, duration
from tests.browser import classroom
from tests.browser.server import Server, serving
from tests.browser.visitor import Visitor

from .memory import resident

# Bokeh looks for abandoned sessions every 17 seconds, and drops those unused for 15.
# A closed page is kept for 45 seconds, in case it is being reloaded.
_CLEANUP_SECONDS = 70
_WARM_UP_SECONDS = 30


async def _opened(url: str) -> tuple[Visitor, float]:
    start = time.perf_counter()
    return await Visitor().open(url), time.perf_counter() - start


async def _waits(server: Server) -> Table:
    alone = await Visitor().open(server.url)
    await asyncio.sleep(_WARM_UP_SECONDS)
    one_opening = np.median([(await _opened(server.url))[1] for _ in range(3)])
    await alone.slide("Clusters (k)", "4")  # So that the class finds none of its results cached.
    await alone.until("4 clusters")
    one_step = np.median(await classroom.slide(alone, 0, 9, 0.1))
    visitors, openings = zip(
        *await asyncio.gather(*(_opened(server.url) for _ in range(30))), strict=True
    )
    visitors += tuple([await Visitor().open(server.url) for _ in range(70)])
    moves = (classroom.slide(visitor, at, 6, 5) for at, visitor in enumerate(visitors))
    steps = np.concatenate(await asyncio.gather(*moves))
    found = [
        ("30 open the page at once: the slowest", max(openings), one_opening, 5),
        ("100 move a slider: the 95th percentile", np.quantile(steps, 0.95), one_step, 10),
    ]
    rows = [[work, duration(a), duration(b), f"{a / b:.1f}", most] for work, a, b, most in found]
    return Table(
        "A class on one server",
        "All are on Golub, whose results they share, and each moves the slider about every five "
        "seconds, six times. Times run to the result's arrival, over the page's own protocol "
        "with no browser. The visitors run on the same cores as the server.",
        pd.DataFrame(rows, columns=["work", "wait", "one visitor's", "ratio", "at most"]),
        misses=tuple(f"{work} is over {most} times." for work, a, b, most in found if a > most * b),
    )


async def _memory(server: Server) -> Table:
    sizes = {}
    for visit in range(1, 61):
        visitor = await classroom.with_own_data(server.url, visit, 100, 2000)
        await classroom.slide(visitor, visit, 1, 0)
        visitor.close()
        if visit % 20 == 0:
            await asyncio.sleep(_CLEANUP_SECONDS)
            sizes[visit] = resident(process=server.pid) / 1e6
    return Table(
        "Sixty visits",
        "Each uploads a 100 × 2,000 matrix, moves the slider and closes the tab. The server's "
        "resident memory is read once Bokeh has dropped the sessions. The first twenty also load "
        "the kernels and fill the samples' cache.",
        pd.DataFrame(
            [{f"after {visit} visits": f"{size:,.0f} MB" for visit, size in sizes.items()}]
        ),
        misses=("Memory grows with the visits.",) if sizes[60] > 1.05 * sizes[20] else (),
    )


def tables() -> list[Table]:
    found = []
    for measure in (_waits, _memory):
        with serving(NUMBA_THREADING_LAYER="workqueue") as server:
            found.append(asyncio.run(measure(server)))
    return found
