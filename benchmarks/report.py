"""Tables of measurements, written as a Markdown page."""

import os
import platform
import re
import subprocess
import sys
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from subclust_core.methods import registry

_ROOT = Path(__file__).parents[1]
METHODS = {key: x for key, x in registry.METHODS.items() if x.published}
"""The subspace methods. `benchmarks.subtypes` measures Graph, which is for many cells."""


@dataclass(frozen=True)
class Table:
    """One table: how it was measured, its rows, and the targets that it missed.

    The misses are for developers. They go to the terminal, and not on the page.
    """

    title: str
    method: str
    rows: pd.DataFrame
    remarks: str = ""
    misses: tuple[str, ...] = ()

    def markdown(self, level: int = 3) -> str:
        """The table as a section with a heading of the given level."""
        rows = self.rows if isinstance(self.rows.index, pd.RangeIndex) else self.rows.reset_index()
        lines = [rows.columns, ["---"] * rows.shape[1], *rows.itertuples(index=False)]
        grid = "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)
        parts = (f"{'#' * level} {self.title}", self.method, grid, self.remarks)
        return "\n\n".join(part for part in parts if part)


def _commit() -> str:
    """The commit that is checked out, with "+" if the measured code has changed since."""

    def git(*arguments: str) -> str:
        return subprocess.check_output(["git", *arguments], cwd=_ROOT, text=True).strip()

    has_changed = git("status", "--porcelain", "subclust_core", "views", "benchmarks")
    return git("rev-parse", "--short", "HEAD") + ("+" if has_changed else "")


def publish(name: str, introduction: str, sections: Mapping[str, list[Table] | None]) -> None:
    """Write the page `name` under docs/benchmarks, and exit with status 1 if any figure was missed.

    A section that is None stays as the page has it.
    """
    page = _ROOT / "docs" / "benchmarks" / name
    before = page.read_text(encoding="utf-8") if page.exists() else ""
    kept = dict(part.strip().split("\n\n", 1) for part in before.split("\n## ")[1:])
    parts, misses = [introduction], []
    for title, tables in sections.items():
        text = "\n\n".join(table.markdown() for table in tables or ())
        measured = text and f"Measured at commit `{_commit()}`.\n\n{text}"
        parts += [f"## {title}", measured or kept.get(title, "Not measured.")]
        misses += [miss for table in tables or () for miss in table.misses]
    page.write_text("\n\n".join(parts) + "\n", encoding="utf-8")
    print(f"Wrote docs/benchmarks/{name}")
    if misses:
        sys.exit("Not reached:\n" + "\n".join(misses))


def run_parts(name: str, introduction: str, parts: Mapping[str, Callable[[], list[Table]]]) -> None:
    """Publish the sections named on the command line, by their titles' first words, or else all."""
    warnings.simplefilter("ignore")
    words = {title: title.split()[0].lower() for title in parts}
    wanted = sys.argv[1:] or list(words.values())
    if unknown := set(wanted) - set(words.values()):
        sys.exit(f"There is no part {min(unknown)!r}. Choose among {', '.join(words.values())}.")
    publish(name, introduction, {x: parts[x]() if words[x] in wanted else None for x in parts})


def hardware() -> str:
    """A sentence on the machine that a timing was taken on."""
    processor = platform.processor() or platform.machine()
    if (info := Path("/proc/cpuinfo")).exists() and (
        named := re.search(r"model name\s*: (.*)", info.read_text())
    ):
        processor = named[1]
    return (
        f"Measured on {os.cpu_count()} cores ({processor}), with Python "
        f"{platform.python_version()}."
    )


def duration(seconds: float) -> str:
    """A time, in the unit that suits it."""
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.1f} s"
