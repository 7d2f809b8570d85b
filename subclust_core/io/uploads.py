"""Reading a visitor's files, each time in a child process with a cap on memory and time."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from scipy import sparse

from ..dataset import Dataset
from ..runtime.isolation import isolated
from .formats.gmt import read_gene_sets
from .options import ReadOptions
from .reading import with_side_table
from .roles import Reading, recognise, try_reading
from .source import Source

if TYPE_CHECKING:
    from ..session import Session


def read_matrix(sources: Sequence[Source], options: ReadOptions) -> Reading:
    """The files as data, or else why not."""
    return _isolated_reading(partial(try_reading, sources, options), sources)


def read_anything(sources: Sequence[Source], current: Dataset, is_own: bool) -> Reading:
    """The same, with what else they may be to the data `current`."""
    return _isolated_reading(partial(recognise, sources, _names_of(current), is_own), sources)


def _isolated_reading(work: Callable[[], Reading], sources: Sequence[Source]) -> Reading:
    reading = isolated(work, sources[0].name, sum(source.size for source in sources))
    # A copy makes its values read-only again.
    return reading._replace(dataset=reading.dataset and replace(reading.dataset))


def _names_of(dataset: Dataset) -> Dataset:
    """The values need not be sent, since only the names are matched."""
    return replace(dataset, values=sparse.csr_array(dataset.values.shape))


def read_side_table(dataset: Dataset, kind: str, table: Source, options: ReadOptions) -> Dataset:
    """`with_side_table`."""
    work = partial(with_side_table, _names_of(dataset), kind, table, options)
    return replace(isolated(work, table.name, table.size), values=dataset.values)


def read_sets(files: Sequence[Source], encoding: str | None) -> dict[str, list[str]]:
    """The gene sets of GMT files."""
    each = (isolated(partial(read_gene_sets, x, encoding), x.name, x.size) for x in files)
    return {name: genes for sets in each for name, genes in sets.items()}


def read_session(file: Source) -> "Session":
    """`Session.load`."""
    from ..session import Session

    return isolated(partial(Session.load, file), file.name, file.size)
