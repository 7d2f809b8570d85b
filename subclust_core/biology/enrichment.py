"""Gene set over-representation analysis of a cluster's genes."""

import os
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from ..errors import DataError, check_integer
from ..io.formats.gmt import read_gene_sets
from ..result import Result
from ..wording import listed
from .gene_names import alternatives, gene_names
from .markers import gene_table, members_of

GeneSets = Mapping[str, Collection[str]]


def enrich(
    result: Result,
    group: Any,
    gene_sets: GeneSets | str | os.PathLike[str],
    *,
    ranking: str = "raised",
    n_genes: int = 100,
) -> pd.DataFrame:
    """Hypergeometric tests of a group's top genes, against the genes that were analysed.

    Genes are matched, ignoring case, by whichever of the data's names the sets share most. Probes
    of one gene count once.

    Parameters
    ----------
    result : Result
    group : int, or array of row numbers
        A cluster, or any objects. Where genes were clustered, its members are the genes tested.
    gene_sets : path of a GMT file, or dict of name: genes
    ranking : str
        As in `gene_table`.
    n_genes : int
        How many of the top genes to test; never more than half of those analysed.

    Returns
    -------
    DataFrame
        A row for each set with a gene among those analysed, by rising p: `set`, `size` (among
        those analysed), `overlap`, `expected`, `p`, `q` (Benjamini-Hochberg) and `genes`. Its
        `attrs` has `n_tested`, `n_background`, `n_matched` and `matched_by`.
    """
    sets = gene_sets if isinstance(gene_sets, Mapping) else read_gene_sets(gene_sets)
    folded = {name: {str(gene).casefold() for gene in genes} for name, genes in sets.items()}
    universe = set().union(*folded.values())
    of_genes = result.settings.preparation.cluster == "features"
    analysed = result.prepared.objects if of_genes else result.prepared.features
    candidates = {
        title: _matching_keys([names[at] for at in analysed.indices], analysed.names, universe)
        for title, names in gene_names(result.dataset).items()
    }
    matched_by = max(candidates, key=lambda title: len(universe.intersection(candidates[title])))
    keys = candidates[matched_by]
    background = set(keys)
    if not background & universe:
        raise DataError(
            "The gene sets name none of the genes analysed. They have "
            f"{listed(sorted(universe), 3)}"
            f", and the data has {listed(analysed.labels, 3)}. Use sets with the data's kind of id."
        )
    if of_genes:
        tested = {keys[at] for at in members_of(result, group)}
    else:
        count = min(check_integer("n_genes", n_genes, 1), max(1, len(background) // 2))
        order = gene_table(result, group, ranking=ranking).index
        tested = set(list(dict.fromkeys(keys[at] for at in order))[:count])
    labels = dict(zip(keys, analysed.labels, strict=True))
    table = _hypergeometric_tests(folded, tested, background, labels)
    table.attrs = {
        "n_tested": len(tested),
        "n_background": len(background),
        "n_matched": len(background & universe),
        "matched_by": matched_by,
    }
    return table


def _matching_keys(names: list[str], ids: list[str], universe: set[str]) -> list[str]:
    """Each gene's name as spelled in the gene sets; an unnamed gene gets a key from its id."""
    return [
        next((form for form in alternatives(name) if form in universe), name.casefold())
        or f"\0{gene}"
        for name, gene in zip(names, ids, strict=True)
    ]


def _hypergeometric_tests(
    sets: dict[str, set[str]], tested: set[str], background: set[str], labels: dict[str, str]
) -> pd.DataFrame:
    sets = {name: inside for name, genes in sets.items() if (inside := genes & background)}
    hits = [sorted(genes & tested) for genes in sets.values()]
    sizes, overlaps = (np.array(list(map(len, each))) for each in (sets.values(), hits))
    p_values = stats.hypergeom.sf(overlaps - 1, len(background), sizes, len(tested)).clip(0, 1)
    columns = {
        "set": list(sets),
        "size": sizes,
        "overlap": overlaps,
        "expected": sizes * len(tested) / len(background),
        "p": p_values,
        "q": stats.false_discovery_control(p_values),
        "genes": ["; ".join(labels[gene] for gene in genes) for genes in hits],
    }
    return pd.DataFrame(columns).sort_values("p", kind="stable", ignore_index=True)
