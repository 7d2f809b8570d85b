"""Reading a visitor's files, each time in a child process with a cap on memory and time."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from scipy import sparse

from ..dataset import Dataset
from ..errors import DataError
from ..runtime.isolation import isolated
from .formats.gmt import read_gene_sets
from .options import Findings, ReadOptions
from .reading import read_sources, with_side_table
from .source import Source

if TYPE_CHECKING:
    from ..session import Session


def read_matrix(sources: Sequence[Source], options: ReadOptions, findings: Findings) -> Dataset:
    """`read_sources`. `findings` is filled in even if the files are refused."""
    size = sum(source.size for source in sources)
    outcome, found = isolated(partial(_read_matrix, sources, options), sources[0].name, size)
    vars(findings).update(vars(found))
    if isinstance(outcome, str):
        raise DataError(outcome)
    return replace(outcome)  # Which makes its values read-only again.


def _read_matrix(sources: Sequence[Source], options: ReadOptions) -> tuple[Dataset | str, Findings]:
    findings = Findings()
    try:
        return read_sources(sources, options, findings), findings
    except ValueError as error:
        return str(error), findings


def read_side_table(dataset: Dataset, kind: str, table: Source, options: ReadOptions) -> Dataset:
    """`with_side_table`. The values stay here, since only the names are matched."""
    names_only = replace(dataset, values=sparse.csr_array(dataset.values.shape))
    work = partial(with_side_table, names_only, kind, table, options)
    return replace(isolated(work, table.name, table.size), values=dataset.values)


def read_sets(files: Sequence[Source], encoding: str | None) -> dict[str, list[str]]:
    """The gene sets of GMT files."""
    each = (isolated(partial(read_gene_sets, x, encoding), x.name, x.size) for x in files)
    return {name: genes for sets in each for name, genes in sets.items()}


def read_session(file: Source) -> "Session":
    """`Session.load`."""
    from ..session import Session

    return isolated(partial(Session.load, file), file.name, file.size)
