"""`Group`: some samples, with the genes that set them apart and the support for that."""

import math
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np

from .arrays import Integers, read_only
from .errors import RefusalError
from .result import Result
from .wording import shorten

GroupKey = tuple[str, int | str]
"""Names a group in a view: ("cluster", 0), ("class", "AML"), ("kept", "mine") or `SELECTION`."""
SELECTION: GroupKey = ("selection", "")
LEVEL = 0.05
"""A group is supported if its p-value is at most this."""
_N_NAMED = 6


def _no_genes() -> Integers:
    return np.empty(0, np.intp)


@dataclass(frozen=True, eq=False, repr=False)
class Group:
    """Some samples, such as a cluster, a hidden group, a node of a tree or a selection.

    `gene_table`, `enrich`, `associate` and the plots of one group take any of them.

    Parameters
    ----------
    name : str
        What it is called in plots and tables.
    members : array-like of int
        Row numbers in the dataset; or column numbers, if it is a group of genes.
    of : {"objects", "features"}, default="objects"
        Whether the members are samples or genes, as in `Preparation.cluster`.
    kind : {"selection", "kept", "cluster", "class", "hidden", "node"}, default="selection"
        Where it came from.
    number : int, optional
        Its number among the clusters, the hidden groups or the nodes.
    features : ndarray of int, optional
        The genes by which it was found, as column numbers in the dataset, best first.
    directions : ndarray of int, optional
        For each of `features`, 1 if it is higher in the members and -1 if it is lower.

    Examples
    --------
    >>> from subclust_core import Group, analyse, gene_table, load_sample
    >>> first_ten = Group("first ten", range(10))
    >>> len(gene_table(analyse(load_sample("golub")), first_ten))
    3051
    """

    name: str
    members: Integers
    _: KW_ONLY
    of: str = "objects"
    kind: str = "selection"
    number: int = 0
    features: Integers = field(default_factory=_no_genes)
    directions: Integers = field(default_factory=_no_genes)
    support: float | Callable[[], float] = math.nan
    """Its `p_value`, or a function that computes it when it is first read."""
    n_alike: float = 1
    """The multiple-testing factor for its tests against annotations, given others of its kind."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "members", read_only(np.unique(np.asarray(self.members, np.intp))))

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name!r} of {len(self.members):,}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Group) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    @cached_property
    def _identity(self) -> tuple[str, str, str, bytes]:
        return self.kind, self.name, self.of, self.members.tobytes()

    @property
    def p_value(self) -> float:
        """The chance of a group that stands this far apart, in data without groups.

        Returns
        -------
        float
            NaN for a group that was chosen by hand, and for a cluster.
        """
        return self.support() if callable(self.support) else self.support

    @property
    def is_supported(self) -> bool:
        """Whether `p_value` is at most 0.05.

        Returns
        -------
        bool
            False if there is no p-value.
        """
        return self.p_value <= LEVEL

    @property
    def cluster(self) -> int | None:
        """Its label if it is a cluster."""
        return self.number if self.kind == "cluster" else None

    @property
    def key(self) -> GroupKey:
        """The group's key in a view. A hidden group or a tree's node has the key `SELECTION`."""
        if self.kind == "cluster":
            return self.kind, self.number
        return (self.kind, self.name) if self.kind in ("class", "kept") else SELECTION

    @property
    def title(self) -> str:
        """The group's name within a sentence: "class AML", or a user's own name in quotes."""
        return {"class": f"class {self.name}", "kept": f"“{self.name}”"}.get(self.kind, self.name)

    def rows_in(self, result: Result) -> Integers:
        """Find the members among the objects that were clustered.

        Parameters
        ----------
        result : Result
            An analysis of the same dataset.

        Returns
        -------
        ndarray of int
            Positions in `result.labels`. Members that the analysis left out have none.
        """
        is_member = np.isin(result.prepared.objects.indices, self.members)
        return np.flatnonzero(is_member & (self.of == result.settings.preparation.cluster))


def group_of_rows(result: Result, rows: Integers, name: str = "selection", **fields: Any) -> Group:
    """The group of the objects at `rows` of `result.labels`."""
    members = result.prepared.objects.indices[rows]
    return Group(name, members, of=result.settings.preparation.cluster, **fields)


def cluster_of(result: Result, label: int) -> Group:
    """The cluster `label` as a group. Two clusters against each other are only one test."""
    if not 0 <= label < result.n_clusters:
        raise RefusalError(
            f"There is no cluster {label}: the result has {result.n_clusters}, numbered from 0."
        )
    are_two = result.n_clusters == 2 and result.labels.min() >= 0
    return group_of_rows(
        result,
        np.flatnonzero(result.labels == label),
        result.cluster_name(label),
        kind="cluster",
        number=label,
        n_alike=1 if are_two else result.n_clusters,
    )


def as_group(result: Result, given: Any) -> Group:
    """The group that a caller gave as itself, as a cluster's number, as rows or as a mask."""
    if isinstance(given, Group):
        if given.of != result.settings.preparation.cluster:
            raise RefusalError(
                f"The result is of {result.prepared.objects.noun}, and {given.title} is not a "
                "group of those."
            )
        return given
    if isinstance(given, Integral):
        return cluster_of(result, int(given))
    rows, count = np.asarray(given), len(result.labels)
    if rows.dtype == bool and rows.shape == (count,):
        return group_of_rows(result, np.flatnonzero(rows))
    is_whole = rows.ndim == 1 and (rows.dtype.kind in "iu" or not len(rows))
    is_mask = is_whole and len(rows) == count > 2 and set(rows.tolist()) <= {0, 1}
    if not is_whole or is_mask or ((rows < -count) | (rows >= count)).any():
        raise RefusalError(
            f"Give a Group, a cluster's number, row numbers from 0 to {count - 1:,}, or a True or "
            "False for each row."
        )
    return group_of_rows(result, rows.astype(int))


def members_of(result: Result, given: Any) -> Integers:
    """The positions in `result.labels` of whatever `as_group` takes."""
    return as_group(result, given).rows_in(result)


def genes_in_words(group: Group, labels: Sequence[str]) -> str:
    """The group's best genes, as "CD3D (up); CD19 (down)". `labels` are the dataset's."""
    return "; ".join(
        f"{shorten(labels[at], 30)} ({'up' if sign > 0 else 'down'})"
        for at, sign in zip(group.features[:_N_NAMED], group.directions, strict=False)
    )


def corrections_by_rank(n_groups: int) -> list[float]:
    """`Group.n_alike` for groups that were ranked, best first, without seeing the annotations.

    They share the 5 % of false alarms in proportion to 1 / rank, so that a long tail of weak groups
    does not hide a match of the strongest.
    """
    ranks = np.arange(1, n_groups + 1)
    return (ranks * np.sum(1 / ranks)).tolist()
