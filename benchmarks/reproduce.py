"""Measure the papers' tables again, and write docs/benchmarks/papers.md.

Run `python -m benchmarks.reproduce`, with SUBCLUST_REFERENCE_DATA set. It exits with status 1 if a
required figure is missed.
"""

import sys
from pathlib import Path

if not __package__:  # Started as a file.
    sys.path[0] = str(Path(__file__).parents[1])

from benchmarks.papers import cosa, fpc, lac, ric, wams
from benchmarks.report import run_parts

INTRODUCTION = """# The papers' results, reproduced

Our figure stands beside the paper's for every table whose data is public here or can be simulated.
Rows that do not reproduce are kept, with the likely cause. `python -m benchmarks.reproduce` writes
this page; see [For developers](../developers.md#tests-and-benchmarks) for its data."""

PAPERS = {
    "LAC and WBPA (Domeniconi et al. 2007)": lac,
    "COSA (Friedman and Meulman 2004)": cosa,
    "WAMS (Ren et al. 2014)": wams,
    "RIC (Böhm et al. 2006)": ric,
    "FPC (Chen et al. 2008)": fpc,
}

if __name__ == "__main__":
    run_parts("papers.md", INTRODUCTION, {title: x.tables for title, x in PAPERS.items()})
