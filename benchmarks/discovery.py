"""How well and how fast `discover` finds groups. Writes docs/benchmarks/hidden-groups.md.

Run `python -m benchmarks.discovery`, with SUBCLUST_REFERENCE_DATA set. It exits with status 1 if a
required figure is missed. Name parts, such as `speed`, to measure only those.
"""

import sys
from pathlib import Path

if not __package__:  # Started as a file.
    sys.path[0] = str(Path(__file__).parents[1])

from benchmarks.hidden_groups import real, simulated, speed
from benchmarks.report import run_parts

INTRODUCTION = """# Hidden groups, measured

`python -m benchmarks.discovery` writes this page.
[Hidden groups](../concepts/hidden-groups.md) has the method."""

if __name__ == "__main__":
    parts = {"Real": real.tables, "Simulated": simulated.tables, "Speed": speed.tables}
    run_parts("hidden-groups.md", INTRODUCTION, parts)
