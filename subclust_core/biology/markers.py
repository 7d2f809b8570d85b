"""The ranked table of marker genes for a group."""

from collections.abc import Mapping
from typing import Any, Protocol

import numpy as np
import pandas as pd

from ..arrays import Floats, Integers
from ..errors import check_choice, check_number
from ..groups import as_group
from ..preparation import Prepared
from ..preparation.summaries import ABOVE_ZERO, count_reaching
from ..result import Result
from ..runtime.cache import Cache
from .differences import DIRECTIONS, RANKINGS, Contrast, Differences, feature_scores, ranked
from .fold_changes import NOT_FOR_Z_SCORES, fold_changes


class SelectionFrequencies(Protocol):
    """What `gene_table` reads from the outcome of `stability`."""

    @property
    def on_top(self) -> Mapping[str, Floats]: ...
    @property
    def on_top_of_all(self) -> Mapping[str, Floats]: ...


def gene_table(
    result: Result,
    group: Any,
    *,
    ranking: str = "raised",
    stability: SelectionFrequencies | None = None,
    cache: Cache | None = None,
    all_genes: bool = False,
    min_log2_fold_change: float = 0,
) -> pd.DataFrame:
    """A group's genes, best first.

    There is no p-value: the clusters were fitted to these same values, so any ordinary test would
    call most genes significant even in noise. Use the selection frequency (`on_top`).

    Parameters
    ----------
    result : Result
        The outcome of `analyse`.
    group : Group, int or array-like
        Any group, a cluster's number, or row numbers or a Boolean mask over `result.labels`.
    ranking : {"raised", "lowered", "weight", "importance"}, default="raised"
        "raised" puts up-regulated features first, and "lowered" down-regulated ones. "weight" sorts
        by the cluster's feature weights, and "importance" by how little the feature varies within
        the group, compared with all objects.
    stability : Stability, optional
        The outcome of `stability(result)`. For a cluster, it adds the selection frequency as the
        column `on_top`: the share of resamples in which the feature was among the top 25 by
        `ranking`.
    all_genes : bool, default=False
        List every expressed gene, as the dashboard and the exports do, and not only the features
        that were clustered on. "raised" and "lowered" then sort by `score` and not by `shift`.
        Where genes were clustered, it lists the group's own genes, by their `correlation` with its
        profile.
    min_log2_fold_change : float, default=0
        If above 0, leave out genes that change less than this, or against the direction of
        `ranking`. It is ignored for z-scores, and where genes were clustered.

    Returns
    -------
    DataFrame
        Indexed by column number in `result.weights`, or with `all_genes` in the dataset.

        - `id` and `name`; and `description`, where the data has one that a symbol replaced.
        - `weight` (a cluster's sum to 1), `relative_weight` (1 is an even share) and `importance`.
          They are NaN for a gene that was not clustered on; the weights also for other groups.
        - `shift`: the group's mean less the rest's, in overall standard deviations.
        - `score`: the same over the spread within both, plus the median gene's.
        - `mean_in_group` and `mean_in_rest`, of the measured values: normalised, never adjusted.
        - `log2_fold_change`: the difference of those in log2; for single cells, the log2 ratio of
          the means on the linear scale. Z-scores have none. Like `shift` and `score`, it allows for
          factors set aside, unless the group is nearly a level of one. `attrs["fold_changes"]` says
          which.
        - `detected_in_group` and `detected_in_rest`: shares above 0, for single cells.
        - `measured_in_group` and `measured_in_rest`, the numbers of values, and `few_values`:
          whether either is under half, or 1. Such genes come last among those raised or lowered.

    Examples
    --------
    >>> from subclust_core import analyse, gene_table, load_sample
    >>> table = gene_table(analyse(load_sample("golub")), 0)
    >>> len(table), table.columns[:2].tolist()
    (3051, ['id', 'name'])
    >>> bool(table["shift"].iloc[0] > 1)
    True
    """
    prepared, group = result.prepared, as_group(result, group)
    members = group.rows_in(result)
    check_choice("ranking", ranking, RANKINGS)
    cut_off = check_number("min_log2_fold_change", min_log2_fold_change, zero=True)
    if all_genes and not prepared.of_samples:
        return cluster_genes(prepared, members)
    cluster, features = group.cluster, prepared.features
    weights = np.full(len(features.names), np.nan) if cluster is None else result.weights[cluster]
    scores = feature_scores(prepared, members, weights, cache or Cache())
    table = pd.DataFrame({"id": features.names, "name": features.labels, **scores._asdict()})
    if stability is not None and cluster is not None:
        table["on_top"] = stability.on_top[ranking][cluster]
    table["relative_weight"] = weights * len(weights)
    if not prepared.of_samples:
        return table.iloc[ranked(scores, ranking)]

    differences = differences_of(result, members)
    changes = fold_changes(result, Contrast.of(prepared.expressed, members))
    cut_off = 0 if changes.method == NOT_FOR_Z_SCORES else cut_off
    expressed = _of_expressed_genes(result, members, differences, changes.log2)
    analysed = prepared.expressed.positions(features.indices)
    table["shift"] = shift = expressed["shift"].to_numpy()[analysed]
    order = ranked(scores._replace(shift=shift), ranking)
    if all_genes:
        table = table.drop(columns=["id", "name", "shift"]).set_axis(features.indices)
        table = expressed.iloc[:, :2].join(table).join(expressed.iloc[:, 2:])
        if ranking in DIRECTIONS:
            order = differences.ranked(ranking)
            if "on_top" in table and stability and ranking in stability.on_top_of_all:
                table["on_top"] = stability.on_top_of_all[ranking][cluster]
        else:
            others = np.setdiff1d(np.arange(len(table)), analysed)
            order = np.r_[analysed[order], others[np.argsort(-np.abs(differences.score[others]))]]
    else:
        table = table.join(expressed.iloc[:, 3:].reindex(features.indices).reset_index(drop=True))
        if ranking in DIRECTIONS:
            order = order[np.argsort(differences.few_values[analysed[order]], kind="stable")]
    table = table.iloc[order]
    table.attrs = {"fold_changes": changes.method}
    change = table["log2_fold_change"]
    change = DIRECTIONS[ranking] * change if ranking in DIRECTIONS else change.abs()
    return table[change >= cut_off] if cut_off else table


def differences_of(result: Result, members: Integers) -> Differences:
    """How each expressed gene differs between the samples `members` and the result's others."""
    values = Contrast.of(result.prepared.expressed, members).values
    group, n_rest = values.moments(members), len(result.labels) - len(members)
    same_units = bool(result.dataset.expression)
    return Differences(group, values.overall.without(group), len(members), n_rest, same_units)


def _of_expressed_genes(
    result: Result, members: Integers, found: Differences, log2_changes: Floats
) -> pd.DataFrame:
    """The columns that every expressed gene has, indexed by its column in the dataset."""
    dataset, cleaned = result.dataset, result.prepared.cleaned
    is_numeric = ~np.isin(cleaned.columns, list(dataset.levels))
    is_numeric &= ~np.isin(
        cleaned.columns, result.prepared.features.indices[result.prepared.categorical]
    )
    measured, group = result.prepared.expressed.measured, found.group
    if result.prepared.design.shape[1]:
        group = measured.moments(members)
    sides = {"group": group, "rest": measured.overall.without(group)}
    columns: dict[str, Any] = {
        "id": np.array(dataset.feature_names, dtype=object)[cleaned.columns],
        "name": np.array(dataset.feature_labels, dtype=object)[cleaned.columns],
        "shift": found.shift * is_numeric,
        "score": found.score * is_numeric,
        "log2_fold_change": np.where(is_numeric, log2_changes, np.nan),
        **{f"mean_in_{name}": np.where(is_numeric, x.means, np.nan) for name, x in sides.items()},
    }
    if dataset.expression and cleaned.is_mostly_zeros:
        others = np.delete(np.arange(len(result.labels)), members)
        for (name, side), rows in zip(sides.items(), (members, others), strict=True):
            detected = count_reaching(measured.matrix[rows], ABOVE_ZERO)
            columns[f"detected_in_{name}"] = detected / np.where(side.counts, side.counts, np.nan)
    columns |= {f"measured_in_{name}": side.counts.astype(int) for name, side in sides.items()}
    table = pd.DataFrame(columns | {"few_values": found.few_values}, cleaned.columns)
    given = np.array(dataset.given_labels, dtype=object)[cleaned.columns]
    is_more = (given != columns["id"]) & (given != columns["name"])
    return table.assign(description=np.where(is_more, given, "")) if is_more.any() else table


def gene_courses(prepared: Prepared, members: Integers) -> Floats:
    """The z-scores of the genes `members` over the samples, in file order, with NaN if missing."""
    values = prepared.unscaled_rows(members)
    centred = values - np.nanmean(values, axis=1, keepdims=True)
    return centred / np.nanstd(centred, axis=1, keepdims=True)


def cluster_genes(prepared: Prepared, members: Integers) -> pd.DataFrame:
    """A table of the genes `members`, by falling correlation with their mean profile.

    It is indexed by column in the dataset.
    """
    courses, genes = gene_courses(prepared, members), prepared.objects
    known, filled = ~np.isnan(courses), np.nan_to_num(courses)
    profile = filled.sum(axis=0) / np.maximum(known.sum(axis=0), 1)
    counts = known.sum(axis=1)
    variances = known @ profile**2 / counts - (known @ profile / counts) ** 2
    spreads = np.sqrt(np.where(variances > 1e-12, variances, np.inf))
    columns = {
        "id": [genes.names[at] for at in members],
        "name": [genes.labels[at] for at in members],
        "correlation": filled @ profile / counts / spreads,
        "highest_in": np.array(prepared.features.labels, dtype=object)[
            np.where(known, courses, -np.inf).argmax(axis=1)
        ],
        "measured": counts,
    }
    table = pd.DataFrame(columns, genes.indices[members])
    return table.sort_values("correlation", ascending=False, kind="stable")
