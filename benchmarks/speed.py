"""Every figure on speed and memory, each beside a peer in the same run.

Run `python -m benchmarks.speed` on an idle Linux machine, with SUBCLUST_REFERENCE_DATA set. It
exits with status 1 if a required figure is missed. Name parts, such as `fits page`, to measure
only those and keep the page's other sections.
"""

import sys
from pathlib import Path

if not __package__:  # Started as a file.
    sys.path[0] = str(Path(__file__).parents[1])

from benchmarks.report import hardware, run_parts
from benchmarks.timing import cells, classroom, fits, page, reading, scale

PARTS = {
    "fits": fits,
    "cells": cells,
    "page": page,
    "scale": scale,
    "reading": reading,
    "classroom": classroom,
}

if __name__ == "__main__":
    introduction = f"# Speed\n\n`python -m benchmarks.speed` writes this page. {hardware()}"
    run_parts("speed.md", introduction, {x.capitalize(): PARTS[x].tables for x in PARTS})
