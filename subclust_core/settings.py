"""Everything that decides an analysis, in one frozen object that round-trips through JSON."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Self

import numpy as np

from .methods.registry import method_named


class Parameters(Mapping[str, Any]):
    """A mapping that cannot change, and so can be hashed. Lists in it become tuples."""

    def __init__(self, items: Mapping[str, Any]) -> None:
        self._items = {name: _frozen(value) for name, value in items.items()}

    def __getitem__(self, name: str) -> Any:
        return self._items[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __hash__(self) -> int:
        return hash(frozenset(self._items.items()))

    def __repr__(self) -> str:
        return repr(self._items)


def _frozen(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return Parameters(value)
    return tuple(map(_frozen, value)) if isinstance(value, list | tuple) else value


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {name: _plain(item) for name, item in value.items()}
    return list(map(_plain, value)) if isinstance(value, tuple) else value


def parse_value(text: str) -> Any:
    """Parse a setting from a flag or URL as a number, none, true, false, JSON or a word."""
    words = {"none": None, "true": True, "false": False, "inf": float("inf")}
    if text.lower() in words:
        return words[text.lower()]
    for parse in (int, float, json.loads):
        with suppress(ValueError, RecursionError):
            return parse(text)
    return text


@dataclass(frozen=True, kw_only=True)
class Preparation:
    """How a dataset becomes the matrix that is clustered.

    Attributes
    ----------
    cluster : {"objects", "features"}
        Cluster the samples, or the genes.
    n_features : int or None
        Keep this many of the most variable features; None keeps all.
    scaling : {"auto", "common", "z-score", "robust", "min-max", "unit length", "none"}
    normalisation : {"auto", "size factors", "total", "cpm", "log", "none"}
        All but "none" end with a logarithm. "auto" recognises raw counts and intensities.
    quantile : bool
        Also give every sample the same distribution.
    min_expression : float, "auto" or None
        Leave out features that reach this raw value in too few samples.
    max_missing : float
        Leave out features that are missing in more than this share of the samples.
    imputation : {"median", "minimum", "neighbours"}
        How gaps are filled, for every method but COSA.
    duplicates : {"keep", "mean", "most variable", "mean by symbol", "most variable by symbol"}
        What becomes of features that the data gives the same readable name, or "by symbol" of
        those with the same gene symbol, even if it was looked up.
    categorical : tuple of str
        Numeric features whose values are really codes for categories.
    subset : tuple of int or None
        Cluster only these, by their places in the dataset. Samples are normalised together first,
        and the most variable features are then chosen within the subset.
    features : tuple of int or None
        Use only these features, by their columns in the dataset: a discovered group's, say.
    look_past : tuple of tuples of int
        Groups of samples, by their rows in the dataset. The difference that each makes to every
        feature is removed before the most variable features are chosen.
    standardise_samples : bool
        Before scaling, give each sample mean 0 and standard deviation 1 over all its features.
    adjust_for : tuple of str
        Annotations of the samples, categorical or numeric, such as a batch. Their effect on every
        feature is removed before the most variable are chosen, as by limma's removeBatchEffect.
    min_counts, min_genes, max_genes, max_mitochondrial : float or None
        Leave out the cells whose total counts, genes detected or share of mitochondrial counts
        (from 0 to 1) lie beyond these limits. All cells are normalised together first.
    """

    cluster: str = "objects"
    n_features: int | None = 1000
    scaling: str = "auto"
    normalisation: str = "auto"
    quantile: bool = False
    min_expression: float | str | None = "auto"
    max_missing: float = 0.5
    imputation: str = "median"
    duplicates: str = "keep"
    categorical: tuple[str, ...] = ()
    subset: tuple[int, ...] | None = None
    features: tuple[int, ...] | None = None
    look_past: tuple[tuple[int, ...], ...] = ()
    standardise_samples: bool = False
    adjust_for: tuple[str, ...] = ()
    min_counts: float | None = None
    min_genes: float | None = None
    max_genes: float | None = None
    max_mitochondrial: float | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            object.__setattr__(self, name, _frozen(value))
        object.__setattr__(self, "categorical", tuple(self.categorical))
        if isinstance(self.adjust_for, str):
            object.__setattr__(self, "adjust_for", (self.adjust_for,))

    def up_to_cleaning(self) -> Self:
        """The cache key of the cleaning steps: a copy with the later steps' settings blanked."""
        return replace(
            self,
            cluster="",
            n_features=None,
            scaling="",
            imputation="",
            subset=None,
            features=None,
            look_past=(),
            standardise_samples=False,
            adjust_for=(),
            min_counts=None,
            min_genes=None,
            max_genes=None,
            max_mitochondrial=None,
        )


@dataclass(frozen=True)
class Settings:
    """All the settings of an analysis.

    Attributes
    ----------
    method : {"lac", "wbpa", "cosa", "wams", "ric", "fpc", "graph"}
    parameters : dict
        Arguments of the method's estimator. Those left out take the dashboard's defaults.
    preparation : Preparation
    linkage : {"auto", "average", "complete", "ward", "single"}
        Of the dendrogram, from which COSA also takes its clusters. "auto" is Ward's when COSA
        is told their number, and otherwise average.
    seed : int
    edited_labels : tuple of int or None
        The clusters after splits and merges by hand, in place of the method's own. It has a label
        for each of the dataset's samples, or its genes if those are clustered; -1 is in no cluster.
    """

    method: str = "lac"
    parameters: Mapping[str, Any] = field(default_factory=dict)
    preparation: Preparation = field(default_factory=Preparation)
    linkage: str = "auto"
    seed: int = 0
    edited_labels: tuple[int, ...] | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "parameters", Parameters(self.parameters))
        if not isinstance(self.edited_labels, tuple):
            object.__setattr__(self, "edited_labels", _frozen(self.edited_labels))

    @property
    def unedited(self) -> Self:
        """The settings that give the method's own clusters."""
        return self if self.edited_labels is None else replace(self, edited_labels=None)

    def with_parameters(self, **changes: Any) -> Self:
        """A copy with some of the method's parameters changed."""
        return replace(self, parameters={**self.parameters, **changes})

    def without(self, name: str) -> Self:
        """A copy with one of the method's parameters back at its default."""
        return replace(
            self, parameters={key: x for key, x in self.parameters.items() if key != name}
        )

    def without_data_references(self) -> Self:
        """A copy without the settings that refer to particular objects or features."""
        parameters = {
            name: value
            for name, value in self.parameters.items()
            if name != "cut_height" and (name not in ("init", "target") or isinstance(value, str))
        }
        return replace(
            self.unedited, parameters=parameters, preparation=replace(self.preparation, subset=None)
        )

    def unbound(self) -> Self:
        """The earlier name of `without_data_references`, which programs may still call."""
        return self.without_data_references()

    def within(self, subset: Sequence[int]) -> Self:
        """Settings for clustering `subset` alone, with any count that no longer fits lowered."""
        settings = self.without_data_references().without("n_neighbors").without("min_cluster_size")
        if isinstance(count := self.parameters.get("n_clusters"), int):
            settings = settings.with_parameters(n_clusters=min(count, max(2, len(subset) // 4)))
        if "target" in self.parameters:
            settings = settings.with_parameters(target=self.parameters["target"])
        return replace(
            settings, preparation=replace(self.preparation, subset=tuple(map(int, subset)))
        )

    def as_published(self) -> Self:
        """A copy with the paper's form of the method, on the same preparation."""
        published = dict(method_named(self.method).published)
        linkage = published.pop("linkage", self.linkage)
        return replace(self.unedited, linkage=linkage).with_parameters(**published)

    @property
    def is_published(self) -> bool:
        """Whether these settings give the paper's form of the method."""
        return not self._departures

    @property
    def is_published_but_for_start(self) -> bool:
        """Whether these settings give the paper's form of the method, from whatever start."""
        return self._departures <= {"init", "n_init"}

    @property
    def _departures(self) -> set[str]:
        method = method_named(self.method)
        given = method.given(
            self.with_parameters(**{"linkage": self.tree_linkage, **self.parameters})
        )
        return {name for name, value in method.published.items() if given[name] != value}

    @property
    def tree_linkage(self) -> str:
        """The linkage to use, with "auto" resolved."""
        if self.linkage != "auto":
            return self.linkage
        return method_named(self.method).auto_linkage(self.parameters)

    def to_dict(self) -> dict[str, Any]:
        """Convert the settings to a dict of plain values that JSON can hold."""
        return dict(_plain(asdict(self)))

    @classmethod
    def from_dict(cls, spec: Mapping[str, Any]) -> Self:
        """Build settings from the output of `to_dict`."""
        return cls(**{**spec, "preparation": Preparation(**spec.get("preparation", {}))})
