"""One server under a class of twenty, and over a hundred visits."""

import asyncio

import numpy as np
import pandas as pd

from benchmarks.report import Table, duration
from tests.browser import classroom
from tests.browser.server import Server, serving

from .memory import resident

# Bokeh looks for abandoned sessions every 17 seconds, and drops those unused for 15.
# Panel collects their garbage up to ten seconds later.
# A closed page is kept for 45 seconds, in case it is being reloaded.
_CLEANUP_SECONDS = 90


async def _waits(server: Server) -> Table:
    alone = await classroom.with_own_data(server.url, 99)
    await asyncio.sleep(10)  # Until the kernels are loaded.
    found = {"one visitor": await classroom.slide(alone, 99, 20, 0.1)}
    alone.close()
    visitors, found["twenty"], _ = await classroom.lesson_hour(server.url, 8, 1.5)
    for visitor in visitors:
        visitor.close()
    rows = [
        [name, len(waits), *map(duration, np.quantile(waits, (0.5, 0.95, 1)))]
        for name, waits in found.items()
    ]
    return Table(
        "Twenty at once",
        "Eighteen move LAC's slider about every 1.5 s, half of them on data of their own, while "
        "one fits COSA to 3,400 × 1,000 and one uploads a damaged file. Times run from a move to "
        "its result's arrival, over the page's own protocol with no browser. The server runs under "
        "numba's `workqueue` layer.",
        pd.DataFrame(rows, columns=["visitors", "moves", "median", "95 %", "slowest"]),
    )


async def _memory(server: Server) -> Table:
    sizes = {}
    for visit in range(1, 151):
        visitor = await classroom.with_own_data(server.url, visit, 100, 2000)
        await classroom.slide(visitor, visit, 1, 0)
        visitor.close()
        if visit % 50 == 0:
            await asyncio.sleep(_CLEANUP_SECONDS)
            sizes[visit] = resident(process=server.pid) / 1e6
    return Table(
        "A hundred visits",
        "Each uploads a 100 × 2,000 matrix, moves the slider and closes the tab. The server's "
        "resident memory is read once Bokeh has dropped the sessions. The first fifty also load "
        "the kernels and fill the samples' cache.",
        pd.DataFrame(
            [{f"after {visit} visits": f"{size:,.0f} MB" for visit, size in sizes.items()}]
        ),
        misses=("Memory grows with the visits.",) if sizes[150] > 1.05 * sizes[50] else (),
    )


def tables() -> list[Table]:
    found = []
    for measure in (_waits, _memory):
        with serving(NUMBA_THREADING_LAYER="workqueue") as server:
            found.append(asyncio.run(measure(server)))
    return found
