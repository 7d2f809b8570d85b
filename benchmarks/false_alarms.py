"""False alarms and power of every p-value, confidence and verdict.

Run `python -m benchmarks.false_alarms`, with SUBCLUST_REFERENCE_DATA set. It exits with status 1 if
a required figure is missed. Name parts, such as `pathways`, to measure only those.
"""

import sys
from pathlib import Path

if not __package__:  # Started as a file.
    sys.path[0] = str(Path(__file__).parents[1])

from benchmarks.claims import (
    annotations,
    hidden_groups,
    new_samples,
    pathways,
    stability,
    structure,
)
from benchmarks.report import run_parts

INTRODUCTION = """# False alarms and power

`python -m benchmarks.false_alarms` writes this page. A false alarm is a finding where there is
nothing to find. Power is how often a real effect is found.
The methods are in [What to believe](../concepts/trust.md) and
[Markers and pathways](../concepts/markers-and-pathways.md), and were chosen on these same sets."""

if __name__ == "__main__":
    parts = {
        "Annotations and survival": annotations.tables,
        "Pathways": pathways.tables,
        "Structure": structure.tables,
        "Stability": stability.tables,
        "Hidden groups": hidden_groups.tables,
        "New samples": new_samples.tables,
    }
    run_parts("false-alarms.md", INTRODUCTION, parts)
