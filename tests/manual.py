"""The programs that the manual shows."""

import re
import shlex
from pathlib import Path

from subclust_core import load_sample
from subclust_core.cli import main


def programs_in(text):
    """A page's blocks of shell commands and of Python, or nothing if it has neither."""
    blocks = {x: re.findall(rf"```{x}\n(.*?)```", text, re.DOTALL) for x in ("sh", "python")}
    return blocks if any(blocks.values()) else None


def names_in(reference):
    """The public names that the text of the Python reference lists."""
    return re.findall(r"^   (subclust_[\w.]+)$", reference, re.MULTILINE)


def run(programs):
    """Run a page's programs in the working directory. They may use counts.tsv, genes x samples."""
    golub = load_sample("golub")
    rows = zip(golub.feature_names[:300], (2 ** (golub.values.T + 8)).round(), strict=False)
    lines = [["gene", *golub.object_names], *([name, *map(str, row)] for name, row in rows)]
    Path("counts.tsv").write_text("\n".join(map("\t".join, lines)))
    for line in "".join(programs["sh"]).splitlines():
        main(shlex.split(line, comments=True)[1:])
    names = {"__name__": "__main__"}
    for code in programs["python"]:
        exec(code, names)
