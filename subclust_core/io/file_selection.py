"""Which files to read, of those in a folder or an archive, or beside the one that was named."""

from dataclasses import replace
from pathlib import Path, PurePosixPath

from ..wording import listed
from .formats import matrix_market
from .options import Findings
from .source import Source, distinct_names

# salmon and kallisto write a folder for each sample, in which one file holds the values.
_IN_SAMPLE_FOLDERS = ("quant.sf", "abundance.tsv")


def sources_at(paths: list[Path]) -> list[Source]:
    """The files that `paths` stand for."""
    files = _with_companions(paths[0]) if len(paths) == 1 else paths
    names = distinct_names([file.absolute() for file in files])
    return [
        replace(Source.of_path(file), name=name) for file, name in zip(files, names, strict=True)
    ]


def without_reports(files: list[Source], findings: Findings) -> list[Source]:
    """`files` without the logs and summaries that counting tools write beside their results."""
    kept = [file for file in files if file.suffix not in (".summary", ".json")]
    if len(kept) < len(files):
        kept = [
            file for file in kept if PurePosixPath(file.name).name in _IN_SAMPLE_FOLDERS
        ] or kept
    if kept and (others := [file.name for file in files if file not in kept]):
        findings.notes.append(f"Passed over files that hold no values: {listed(others, 3)}.")
    return kept or files


def _with_companions(path: Path) -> list[Path]:
    """A folder's files, or a file with those beside it that hold its names or classes."""
    if path.is_dir():
        by_sample = [file for name in _IN_SAMPLE_FOLDERS for file in path.glob(f"*/{name}*")]
        return sorted(
            file for file in by_sample or path.iterdir() if file.is_file() and file.name[0] != "."
        )
    name = path.name.lower().removesuffix(".gz")
    if name.endswith(".mtx"):
        prefix = name.removesuffix(".mtx").removesuffix("matrix")
        beside = (
            file for file in sorted(path.parent.iterdir()) if file.name.lower().startswith(prefix)
        )
        return [
            path,
            *(file for file in beside if matrix_market.is_companion(file.name[len(prefix) :])),
        ]
    classes = path.with_name(f"{path.name[: len(name) - 4]}.cls")
    return [path, classes] if name.endswith(".gct") and classes.is_file() else [path]
