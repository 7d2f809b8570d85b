"""False alarms and power of every p-value, confidence and verdict. Writes docs/false_alarms.md.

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
nothing to find, and at most 10 % are allowed. Power is how often a real effect is found.
[What to believe](trust.md) and [Biology](biology.md) have the methods, which were chosen on these
same public sets."""

if __name__ == "__main__":
    parts = {
        "Annotations and survival": annotations.tables,
        "Pathways": pathways.tables,
        "Structure": structure.tables,
        "Stability": stability.tables,
        "Hidden groups": hidden_groups.tables,
        "New samples": new_samples.tables,
    }
    run_parts("false_alarms.md", INTRODUCTION, parts)
