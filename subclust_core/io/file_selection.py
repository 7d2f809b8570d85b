"""Which files to read, of those in a folder or an archive, or beside the one that was named."""

import re
from collections import Counter
from dataclasses import replace
from itertools import islice
from pathlib import Path, PurePosixPath

from ..wording import listed
from . import limits
from .formats import matrix_market
from .options import Findings
from .source import Source, distinct_names

_REPORT = re.compile(
    r"(manifest|readme|licen[cs]e|annotations|md5sums?|checksums?)(\.(txt|md))?"
    r"|.*manifest.*\.txt|.*\.(summary|json|log|parcel|g[tf]f3?|pdf|html|png|md|md5|sh|bai|bam|rlf)",
    re.IGNORECASE,
)
_SHEET = re.compile(r"sample.?(sheet|info|table)|meta.?data|col.?data|pheno|design", re.IGNORECASE)
# Where a tool writes a folder for each sample, the file with the values. The best comes first.
_IN_SAMPLE_FOLDERS = (r"quant\.sf", r"abundance\.tsv", r".*gene.*", r".*count.*")


def sources_at(paths: list[Path]) -> list[Source]:
    """Expand `paths` into sources. A single path brings its folder contents or companion files."""
    files = _with_companions(paths[0]) if len(paths) == 1 else paths
    names = distinct_names([file.absolute() for file in files])
    return [
        replace(Source.of_path(file), name=name) for file, name in zip(files, names, strict=True)
    ]


def without_reports(files: list[Source], findings: Findings) -> list[Source]:
    """`files` less the manifests, logs and other outputs that tools write beside the values."""
    kept = [file for file in files if not _REPORT.fullmatch(_base(file))] or files
    repeated = [name for name, count in Counter(map(_base, kept)).items() if count > 1]
    known = (x for each in _IN_SAMPLE_FOLDERS for x in sorted(repeated) if re.fullmatch(each, x))
    if best := next(known, repeated[0] if len(repeated) == 1 else ""):
        kept = [file for file in kept if _base(file) == best or is_named_as_sheet(file)]
    if others := [file.name for file in files if file not in kept]:
        findings.notes.append(f"Passed over other files: {listed(others, 3)}.")
    return kept


def is_named_as_sheet(file: Source) -> bool:
    """Whether the file's name says that it is a sample sheet."""
    return bool(_SHEET.search(_base(file)))


def _base(file: Source) -> str:
    return PurePosixPath(file.name).name


def _with_companions(path: Path) -> list[Path]:
    """A folder's files, or a file with those beside it that hold its names or classes."""
    if path.is_dir():
        return _in_folder(path)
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


def _in_folder(folder: Path) -> list[Path]:
    """List the files of `folder`, going up to two levels down until some could hold values."""
    by_sample = [x for name in ("quant.sf", "abundance.tsv") for x in folder.glob(f"*/{name}*")]
    files: list[Path] = []
    for pattern in ("*", "*/*", "*/*/*"):
        if by_sample or any(
            not (_REPORT.fullmatch(x.name) or _SHEET.search(x.name)) for x in files
        ):
            break
        found = (x for x in folder.glob(pattern) if x.is_file() and x.name[0] != ".")
        files += islice(found, limits.MAX_FILES + 1)
    return sorted(by_sample or files)
