"""Every figure on speed and memory, each beside a peer in the same run. Writes docs/speed.md.

Run `python -m benchmarks.speed` on an idle Linux machine, with SUBCLUST_REFERENCE_DATA set. It
exits with status 1 if a required figure is missed. Name parts, such as `fits page`, to measure
only those and keep the page's other sections.
"""

import sys
import warnings
from pathlib import Path

if not __package__:  # Started as a file.
    sys.path[0] = str(Path(__file__).parents[1])

from benchmarks.report import hardware, publish
from benchmarks.timing import classroom, fits, page, reading, scale, widgets

PARTS = {
    "fits": fits,
    "page": page,
    "widgets": widgets,
    "scale": scale,
    "reading": reading,
    "classroom": classroom,
}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    introduction = f"# Speed\n\n`python -m benchmarks.speed` writes this page. {hardware()}"
    wanted = sys.argv[1:] or list(PARTS)
    if unknown := set(wanted) - set(PARTS):
        sys.exit(f"There is no part {min(unknown)!r}. Choose among {', '.join(PARTS)}.")
    sections = {x.capitalize(): PARTS[x].tables() if x in wanted else None for x in PARTS}
    publish("speed.md", introduction, sections)
