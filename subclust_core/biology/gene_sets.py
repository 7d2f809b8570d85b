"""Collections of gene sets, the built-in Gene Ontology among them, and matching them to data."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from ..arrays import Integers, Matrix
from ..dataset import Dataset
from ..errors import DataError
from ..metadata.names import GENE_RULES, match_names
from ..metadata.symbols import GENE_SEPARATOR, gene_data, look_up, symbols_of_ids
from ..wording import listed
from .gene_names import gene_names

ONTOLOGY = "Gene Ontology"
ONTOLOGY_RELEASE = "1 July 2022"
_LEAST_IN_ONTOLOGY = 0.1


class GeneSets(Mapping[str, list[str]]):
    """The genes of each set by its name, held as a sparse matrix of sets x `genes`."""

    def __init__(
        self,
        names: Sequence[str],
        genes: Sequence[str],
        sizes: Integers,
        codes: Integers,
        title: str,
    ) -> None:
        self.names, self.genes, self.title = list(names), list(genes), title
        parts = (
            np.ones(len(codes), bool),
            codes.astype(np.int32),
            np.r_[0, np.cumsum(sizes, dtype=int)],
        )
        self.members: Matrix = sparse.csr_array(parts, shape=(len(names), len(genes)))
        self.members.check_format(full_check=True)

    @classmethod
    def of(cls, sets: Mapping[str, Collection[str]], title: str = "your gene sets") -> "GeneSets":
        """Build a collection from a mapping of set names to genes."""
        if isinstance(sets, GeneSets):
            return sets
        genes = np.array([str(gene) for each in sets.values() for gene in each], dtype=object)
        codes, names = pd.factorize(genes)
        sizes = np.array([len(each) for each in sets.values()], dtype=int)
        return cls(list(map(str, sets)), names.tolist(), sizes, codes, title)

    __hash__ = object.__hash__  # By identity, as a cache key.

    @cached_property
    def _rows(self) -> dict[str, int]:
        return {name: row for row, name in enumerate(self.names)}

    def __getitem__(self, name: str) -> list[str]:
        start, stop = self.members.indptr[self._rows[name] : self._rows[name] + 2]
        return [self.genes[at] for at in self.members.indices[start:stop]]

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def __len__(self) -> int:
        return len(self.names)


@cache
def gene_ontology() -> GeneSets:
    """GO's terms that have 10 to 500 human genes."""
    data = gene_data("go")
    names, genes = (data[part].astype(str).tolist() for part in ("term", "symbols"))
    return GeneSets(names, genes, data["sizes"], data["codes"], ONTOLOGY)


class Matched(NamedTuple):
    """Some features as the genes of a collection. Probes of one gene count once."""

    genes: Integers  # for each feature, a column of `members`, or -1 if it is not to be counted
    members: Matrix  # sets x genes
    matched_by: str
    remark: str


def match(sets: GeneSets, dataset: Dataset, features: Integers) -> Matched:
    """Match `features` to the sets' genes, by the kind of name (or current symbol) most shared."""
    ids, is_built_in = [dataset.feature_names[at] for at in features], sets.title == ONTOLOGY
    symbols = [dataset.gene_symbols.names[at] or id_ for at, id_ in zip(features, ids, strict=True)]
    theirs, options = [gene.casefold() for gene in sets.genes], {}
    for title, names in {} if is_built_in else gene_names(dataset).items():
        options[title] = _spelled_as_in(theirs, [names[at] for at in features], ids), theirs
    converted = None if is_built_in else symbols_of_ids(sets.genes)
    pairs = zip(converted.names if converted else sets.genes, sets.genes, strict=True)
    options["current symbol"] = (
        _current_symbols(symbols),
        _current_symbols([new or old for new, old in pairs]),
    )
    matched_by = max(
        options, key=lambda title: len(set(options[title][0]) & set(options[title][1]))
    )
    ours, theirs = options[matched_by]

    genes, keys = pd.factorize(np.array(ours, dtype=object))
    places = pd.Index(keys).get_indexer(pd.Index(theirs))
    found = np.flatnonzero(places >= 0)
    conversion = (np.ones(len(found)), (found, places[found]))
    members = (sets.members @ sparse.csr_array(conversion, shape=(len(theirs), len(keys)))) > 0
    is_in_sets = (members.sum(axis=0) > 0)[genes]
    labels = [dataset.feature_labels[at] for at in features[:3]]
    if is_built_in and is_in_sets.mean() < _LEAST_IN_ONTOLOGY:
        raise DataError(
            f"The built-in sets are of human genes, and this data has {listed(labels, 3)}. Add an "
            "id table that gives their symbols, or a GMT file of sets with the data's kind of id."
        )
    if not is_in_sets.any():
        raise DataError(
            f"The gene sets name none of the genes analysed. They have {listed(sets.genes, 3)}, "
            f"and the data has {listed(labels, 3)}. Use sets with the data's kind of id, or add an "
            "id table."
        )
    # Leave genes without GO terms out of the background, or every term would look enriched.
    genes = np.where(is_in_sets, genes, -1) if is_built_in else genes
    return Matched(genes, members.astype(np.int32), matched_by, _remark(symbols, sets.genes))


def _spelled_as_in(universe: list[str], names: list[str], ids: list[str]) -> list[str]:
    """Each gene's name as spelled in `universe`; an unnamed gene gets a key from its id.

    Of a probe that names several genes, the first that is in `universe` counts.
    """
    forms = [(x, *GENE_SEPARATOR.split(x)) for x in map(str.casefold, names)]
    wanted = list(dict.fromkeys(form for each in forms for form in each))
    places = match_names(wanted, universe, GENE_RULES).places.tolist()
    spelled = {form: universe[at] for form, at in zip(wanted, places, strict=True) if at >= 0}
    return [
        next((spelled[form] for form in each if form in spelled), each[0]) or f"\0{gene}"
        for each, gene in zip(forms, ids, strict=True)
    ]


def _current_symbols(symbols: list[str]) -> list[str]:
    """Each symbol's current human symbol, or else itself in capitals. Of several, the first."""
    firsts = [GENE_SEPARATOR.split(symbol)[0] for symbol in symbols]
    return [new or old.upper() for new, old in zip(look_up("human", firsts), firsts, strict=True)]


def _remark(ours: list[str], theirs: list[str]) -> str:
    """A caveat if the data's genes are another animal's and the sets' are human, or ""."""

    def is_capitalised(symbols: list[str]) -> bool:
        return 2 * sum(symbol != symbol.upper() for symbol in symbols) > len(symbols)

    known = [ours[at] for at, symbol in enumerate(look_up("human", ours)) if symbol]
    if not is_capitalised(known) or is_capitalised(theirs):
        return ""
    is_mouse = 2 * sum(map(str.__eq__, look_up("mouse", known), known)) > len(known)
    return (
        f"{'Mouse genes' if is_mouse else 'These genes'} were matched to human ones by symbol, "
        "which misses orthologues that are named differently."
    )
