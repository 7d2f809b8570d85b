"""Gene set over-representation analysis of a cluster's genes."""

import os
from collections.abc import Collection, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy
from scipy import sparse

from ..arrays import Floats, Integers, Matrix
from ..errors import check_integer
from ..groups import members_of
from ..io.gene_set_files import read_gene_sets
from ..metadata.symbols import gene_data
from ..result import Result
from ..runtime.cache import Cache
from ..wording import LEAST_P
from .differences import DIRECTIONS
from .gene_sets import ONTOLOGY, GeneSets, gene_ontology, match
from .markers import gene_table
from .random_groups import N_DRAWS, RandomGroups

N_GENES = 100
LEAST_Q = 1 / (N_DRAWS + 1)
"""The smallest false discovery rate that the random groups can show."""
_LEVEL = 0.05
# Two terms are near-duplicates if the Jaccard index of their matched genes is at least this.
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
    """Test a group's top genes against gene sets, and against those of random groups of samples.

    Clusters were fitted to these same values, so their sets describe them and do not confirm them.

    Genes are matched, ignoring case, by whichever of the data's names the sets share most, or
    through their current symbols. Probes of one gene count once.

    Parameters
    ----------
    result : Result
        The outcome of `analyse`.
    group : Group, int or array-like
        Any group, a cluster's number, or row numbers or a Boolean mask over `result.labels`.
        Where genes were clustered, the group's members are the genes tested.
    gene_sets : dict or path, optional
        Maps each set's name to its genes, or names a GMT file that does. By default, the built-in
        Gene Ontology, which is of human genes; those of other species are matched by symbol.
    ranking : {"raised", "lowered", "weight", "importance"}, default="raised"
        How the top genes are chosen, as in `gene_table`.
    n_genes : int, default=100
        How many of the top genes to test; never more than half of the background.
    all_genes : bool, optional
        Whether the top genes and the background are drawn from all expressed genes, as in the
        dashboard, or only from those that were clustered on. By default it is True for the Gene
        Ontology, and False for given `gene_sets`.

    Returns
    -------
    DataFrame
        A row for each set with a gene in the background, by rising p: `set`, `size` (within the
        background), `overlap`, `expected`, `p`, `q` and `genes`. Go by `q`. `p` is hypergeometric,
        and is too small for sets whose genes are correlated. `q` is the false discovery rate
        among 499 random groups of the same size, and never less than Benjamini-Hochberg's. If none
        of them did as well, it is 0.002 and `q_is_upper_bound` is True. Where genes were clustered
        there are no such groups, and `q` is Benjamini-Hochberg's. `direction` says which genes were
        tested: "raised", "lowered", or "either" for the other rankings and for clusters of genes.

        Its `attrs` has `n_tested`, `n_background`, `n_matched`, `n_sets`, `n_random_groups`,
        `tested_genes`, `matched_by` and a `remark` on that.

        Gene Ontology terms also have `id` and `ontology`. One with p < 0.05 that shares half its
        hits with a better term has no row, and is named in that term's `similar`.

    Examples
    --------
    >>> from subclust_core import analyse, enrich, load_sample
    >>> result = analyse(load_sample("golub"))
    >>> table = enrich(result, 0, {"myeloid": ["MPO", "CST3", "LYZ", "AZU1"]})
    >>> table.columns.tolist()
    ['set', 'direction', 'size', 'overlap', 'expected', 'p', 'q', 'q_is_upper_bound', 'genes']
    """
    all_genes = gene_sets is None if all_genes is None else all_genes
    test = EnrichmentTest(result, chosen_sets(gene_sets), Cache(), all_genes=all_genes)
    return test.findings(test.tests(group, ranking, n_genes)).reset_index(drop=True)


def chosen_sets(given: Mapping[str, Collection[str]] | str | os.PathLike[str] | None) -> GeneSets:
    """The sets that were given or that a GMT file holds, or else the Gene Ontology."""
    if given is None:
        return gene_ontology()
    return GeneSets.of(given if isinstance(given, Mapping) else read_gene_sets(given))


def tested_genes(result: Result, ranking: str) -> str:
    """Which of a group's genes are tested, in words such as "lowered genes"."""
    if not result.prepared.of_samples:
        return "genes"
    return f"{ranking} genes" if ranking in DIRECTIONS else f"genes by {ranking}"


class Tests(NamedTuple):
    """A group's top genes, and the test of each set, indexed by its place in the sets."""

    genes: Integers
    ranking: str
    table: pd.DataFrame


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

    def _top_genes(self, group: Any, ranking: str, n_genes: int) -> tuple[Integers, int]:
        """The genes to test for `group`, and how many features (such as probes) they take."""
        result, count = self._result, check_integer("n_genes", n_genes, 1)
        if not result.prepared.of_samples:
            genes = self._genes.to_numpy()[members_of(result, group)]
            return np.unique(genes[genes >= 0]), 0
        if not 0 < len(members_of(result, group)) < len(result.labels):  # Nothing to compare.
            return np.empty(0, dtype=int), 0
        table = gene_table(
            result, group, ranking=ranking, cache=self._cache, all_genes=self._all_genes
        )
        if self._all_genes and ranking in DIRECTIONS:
            table = table[(DIRECTIONS[ranking] * table["score"] > 0) & ~table["few_values"]]
        genes = (self._genes.loc if self._all_genes else self._genes.iloc)[table.index].to_numpy()
        genes = genes[genes >= 0]
        firsts = np.sort(np.unique(genes, return_index=True)[1])
        firsts = firsts[: min(count, max(1, self._n_background // 2))]
        return genes[firsts], firsts.max(initial=-1) + 1

    def tests(self, group: Any, ranking: str, n_genes: int) -> Tests:
        """Test each set that has a gene in the background. The arguments are as in `enrich`."""
        members = self._matched.members
        genes, n_features = self._top_genes(group, ranking, n_genes)
        sizes, overlaps = members.sum(axis=1), members[:, genes].sum(axis=1)
        rows = np.flatnonzero(sizes)
        sizes, overlaps = sizes[rows], overlaps[rows]
        p_values = _upper_tail(overlaps, sizes, len(genes), self._n_background)
        q_values = scipy.stats.false_discovery_control(p_values)
        if n_features and q_values.min() < 1:
            drawn = self._random_overlaps(members_of(self._result, group), ranking, n_features)
            drawn = drawn[rows].tocoo()
            by_chance = _upper_tail(drawn.data, sizes[drawn.row], len(genes), self._n_background)
            q_values = np.maximum(q_values, _discovery_rates(p_values, by_chance))
        has_direction = self._result.prepared.of_samples and ranking in DIRECTIONS
        columns = {
            "set": np.array(self._sets.names, dtype=object)[rows],
            "direction": ranking if has_direction else "either",
            "size": sizes,
            "overlap": overlaps,
            "expected": sizes * len(genes) / self._n_background,
            "p": p_values,
            "q": q_values,
            "q_is_upper_bound": (q_values <= LEAST_Q) & self._result.prepared.of_samples,
        }
        return Tests(genes, ranking, pd.DataFrame(columns, rows).sort_values("p", kind="stable"))

    def _random_overlaps(self, members: Integers, ranking: str, n_features: int) -> Matrix:
        """Sets x draws: how many of a set's genes a random group would have had tested."""
        genes = self._genes[self._genes >= 0].to_numpy()
        shape = len(genes), self._matched.members.shape[1]
        of_features = sparse.csr_array((np.ones(len(genes)), (range(len(genes)), genes)), shape)
        hits = self._random_groups.hits(members, ranking, n_features) @ of_features > 0
        return self._matched.members @ hits.T.astype(np.int32)

    @cached_property
    def _random_groups(self) -> RandomGroups:
        features = self._genes.index[self._genes >= 0].to_numpy()
        genes = self._result.prepared.expressed.positions(features)
        return RandomGroups(self._result, genes, by_shift=not self._all_genes)

    def findings(self, tests: Tests) -> pd.DataFrame:
        """The `enrich` table: `tests` with each set's genes, and near-duplicate GO terms merged."""
        genes, table = tests.genes, tests.table.copy()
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
            "n_random_groups": N_DRAWS if self._result.prepared.of_samples else 0,
            "tested_genes": tested_genes(self._result, tests.ranking),
            "matched_by": self._matched.matched_by,
            "remark": self._matched.remark,
        }
        return table


def _upper_tail(overlaps: Integers, sizes: Integers, n_tested: int, n_background: int) -> Floats:
    """Hypergeometric p-values, each distinct one computed once."""
    step = n_tested + 1
    keys = sizes.astype(np.int64) * step + np.minimum(overlaps, n_tested)
    places, distinct = pd.factorize(keys)
    drawn, hits = np.divmod(distinct, step)
    return scipy.stats.hypergeom.sf(hits - 1, n_background, drawn, n_tested).clip(LEAST_P, 1)[
        places
    ]


def _discovery_rates(p_values: Floats, by_chance: Floats) -> Floats:
    """The empirical FDR at each p: the mean number of sets per random group, over the real number.

    `by_chance` holds the p-values of all the draws. The real group counts as one more draw, as in
    any permutation test, so no rate is below `LEAST_Q`.
    """
    ordered, null = np.sort(p_values), np.sort(np.append(by_chance, 1))
    n_random = np.searchsorted(null, ordered * (1 + 1e-9), side="right")
    n_real = np.searchsorted(ordered, ordered, side="right")
    rates = np.minimum((n_random / n_real + 1) * LEAST_Q, 1)
    return np.minimum.accumulate(rates[::-1])[::-1][np.searchsorted(ordered, p_values)]


def _without_near_duplicates(table: pd.DataFrame, hits: Integers) -> pd.DataFrame:
    """List each of the first rows under any better row with mostly the same genes (`hits`)."""
    shared = hits.astype(np.float32) @ hits.T.astype(np.float32)
    is_alike = shared >= _NEAR_DUPLICATE * (shared.diagonal() + shared.diagonal()[:, None] - shared)
    is_kept, similar, names = np.ones(len(table), bool), [""] * len(table), table["set"].to_numpy()
    for row in range(len(hits)):
        if is_kept[row]:
            folded = row + 1 + np.flatnonzero((is_alike[row] & is_kept[: len(hits)])[row + 1 :])
            is_kept[folded], similar[row] = False, "; ".join(names[folded])
    return table.assign(similar=similar)[is_kept]
