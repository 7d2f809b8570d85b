"""Gene set over-representation analysis of a cluster's genes."""

import os
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from ..arrays import Floats, Integers
from ..errors import check_integer
from ..io.formats.gmt import read_gene_sets
from ..result import Result
from ..runtime.cache import Cache
from .differences import DIRECTIONS
from .gene_sets import ONTOLOGY, GeneSets, gene_ontology, match
from .markers import gene_table, members_of
from .symbols import gene_data

N_GENES = 100
_LEVEL = 0.05
# The share of the genes that either of two terms has hit, which both must have to be one finding.
_NEAR_DUPLICATE = 0.5


def enrich(
    result: Result,
    group: Any,
    gene_sets: Mapping[str, Collection[str]] | str | os.PathLike[str] | None = None,
    *,
    ranking: str = "raised",
    n_genes: int = N_GENES,
    all_genes: bool | None = None,
) -> pd.DataFrame:
    """Hypergeometric tests of a group's top genes against gene sets.

    Genes are matched, ignoring case, by whichever of the data's names the sets share most, or
    through their current symbols. Probes of one gene count once.

    Parameters
    ----------
    result : Result
    group : int, or array of row numbers
        A cluster, or any objects. Where genes were clustered, its members are the genes tested.
    gene_sets : path of a GMT file, or dict of name: genes, optional
        By default, the built-in Gene Ontology. Its genes are human; others are matched by symbol.
    ranking : str
        As in `gene_table`.
    n_genes : int
        How many of the top genes to test; never more than half of the background.
    all_genes : bool, optional
        Whether the top genes and the background are of all expressed genes, as on the page, or of
        those clustered on. By default, true for the Gene Ontology only.

    Returns
    -------
    DataFrame
        A row for each set with a gene in the background, by rising p: `set`, `size` (within the
        background), `overlap`, `expected`, `p`, `q` (Benjamini-Hochberg) and `genes`. Its `attrs`
        has `n_tested`, `n_background`, `n_matched`, `n_sets`, `matched_by` and a `remark` on that.

        Gene Ontology terms also have `id` and `ontology`. One with p < 0.05 that shares half its
        hits with a better term has no row, and is named in that term's `similar`.
    """
    all_genes = gene_sets is None if all_genes is None else all_genes
    test = EnrichmentTest(result, chosen_sets(gene_sets), Cache(), all_genes=all_genes)
    return test.findings(test.top_genes(group, ranking, n_genes)).reset_index(drop=True)


def chosen_sets(given: Mapping[str, Collection[str]] | str | os.PathLike[str] | None) -> GeneSets:
    """The sets that were given or that a GMT file holds, or else the Gene Ontology."""
    if given is None:
        return gene_ontology()
    return GeneSets.of(given if isinstance(given, Mapping) else read_gene_sets(given))


class EnrichmentTest:
    """Tests any group of one result against one collection of sets."""

    def __init__(
        self, result: Result, sets: GeneSets, cache: Cache, *, all_genes: bool = True
    ) -> None:
        prepared, dataset = result.prepared, result.dataset
        self._result, self._sets, self._cache, self._all_genes = result, sets, cache, all_genes
        features = prepared.features.indices if prepared.of_samples else prepared.objects.indices
        features = prepared.cleaned.columns if all_genes and prepared.of_samples else features
        self._matched = cache.get(
            (prepared, sets, all_genes), lambda: match(sets, dataset, features)
        )
        genes = self._matched.genes
        self._genes = pd.Series(genes, features)
        self._labels = {gene: dataset.feature_labels[at] for at, gene in self._genes.items()}
        self._n_background = len(np.unique(genes[genes >= 0]))

    def top_genes(self, group: Any, ranking: str, n_genes: int) -> Integers:
        """The genes to test for `group`."""
        result, count = self._result, check_integer("n_genes", n_genes, 1)
        if not result.prepared.of_samples:
            genes = self._genes.to_numpy()[members_of(result, group)]
            return np.unique(genes[genes >= 0])
        table = gene_table(
            result, group, ranking=ranking, cache=self._cache, all_genes=self._all_genes
        )
        if self._all_genes and ranking in DIRECTIONS:
            table = table[(DIRECTIONS[ranking] * table["score"] > 0) & ~table["few_values"]]
        genes = (self._genes.loc if self._all_genes else self._genes.iloc)[table.index].to_numpy()
        return pd.unique(genes[genes >= 0])[: min(count, max(1, self._n_background // 2))]

    def tests(self, genes: Integers) -> pd.DataFrame:
        """The test of each set with a gene in the background, indexed by its place in the sets."""
        members = self._matched.members
        sizes, overlaps = members.sum(axis=1), members[:, genes].sum(axis=1)
        rows = np.flatnonzero(sizes)
        sizes, overlaps = sizes[rows], overlaps[rows]
        p_values = _upper_tail(overlaps, sizes, len(genes), self._n_background)
        columns = {
            "set": np.array(self._sets.names, dtype=object)[rows],
            "size": sizes,
            "overlap": overlaps,
            "expected": sizes * len(genes) / self._n_background,
            "p": p_values,
            "q": stats.false_discovery_control(p_values),
        }
        return pd.DataFrame(columns, rows).sort_values("p", kind="stable")

    def findings(self, genes: Integers) -> pd.DataFrame:
        """`tests`, with the genes that were hit, and the Gene Ontology's near-duplicates folded."""
        table = self.tests(genes)
        hits, n_sets = self._matched.members[table.index.to_numpy()][:, genes], len(table)
        names = np.array([self._labels[gene] for gene in genes], dtype=object)
        table["genes"] = [
            "; ".join(sorted(names[row], key=str.casefold))
            for row in np.split(hits.indices, hits.indptr[1:-1])
        ]
        if self._sets.title == ONTOLOGY:
            for title, part in (("id", "go_id"), ("ontology", "ontology")):
                table[title] = gene_data("go")[part][table.index].astype(str)
            table = _without_near_duplicates(table, hits[: (table["p"] < _LEVEL).sum()].toarray())
        table.attrs = {
            "n_tested": len(genes),
            "n_background": self._n_background,
            "n_matched": int(np.count_nonzero(self._matched.members.sum(axis=0))),
            "n_sets": n_sets,
            "matched_by": self._matched.matched_by,
            "remark": self._matched.remark,
        }
        return table


def _upper_tail(overlaps: Integers, sizes: Integers, n_tested: int, n_background: int) -> Floats:
    """Hypergeometric p-values, each distinct one computed once."""
    (hits, drawn), places = np.unique([overlaps, sizes], axis=1, return_inverse=True)
    return stats.hypergeom.sf(hits - 1, n_background, drawn, n_tested).clip(0, 1)[places.ravel()]


def _without_near_duplicates(table: pd.DataFrame, hits: Integers) -> pd.DataFrame:
    """Fold each of the first rows, whose `hits` are given, into a better one that is much alike."""
    shared = hits.astype(np.float32) @ hits.T.astype(np.float32)
    is_alike = shared >= _NEAR_DUPLICATE * (shared.diagonal() + shared.diagonal()[:, None] - shared)
    is_kept, similar, names = np.ones(len(table), bool), [""] * len(table), table["set"].to_numpy()
    for row in range(len(hits)):
        if is_kept[row]:
            folded = row + 1 + np.flatnonzero((is_alike[row] & is_kept[: len(hits)])[row + 1 :])
            is_kept[folded], similar[row] = False, "; ".join(names[folded])
    return table.assign(similar=similar)[is_kept]
