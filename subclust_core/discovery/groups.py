"""`discover`, which searches for hidden groups, and its result types."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple, Self

import numpy as np

from ..arrays import Floats, Integers, read_only
from ..dataset import Dataset
from ..errors import check_integer
from ..groups import Group, corrections_by_rank
from ..preparation.quality import kept_samples
from ..runtime.cache import Cache
from ..runtime.jobs import run_each
from ..runtime.kernels import single_threaded_blas, working_time
from ..runtime.memory import reserved
from ..runtime.progress import stage
from ..settings import Preparation, Settings
from .data import Found, describe, search_data
from .search import MEMORY_FACTOR, NullModel, null_strength, search


class SearchSettings(NamedTuple):
    """Everything besides the data that decides a search."""

    preparation: Preparation
    n_groups: int = 20
    seed: int = 0
    n_null: int = 39

    @classmethod
    def of(cls, settings: Settings, **options: int) -> Self:
        """Search settings that use the same samples and normalisation as an analysis."""
        given = settings.preparation
        subset = given.subset if given.cluster == "objects" else None
        preparation = replace(
            given.up_to_cleaning(),
            imputation=given.imputation,
            subset=subset,
            adjust_for=given.adjust_for,
        )
        return cls(preparation, seed=settings.seed, **options)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class HiddenGroup(Group):
    """A `Group` of samples that stand apart from the others on a few genes.

    Its `members` are the smaller side of a split. Its `p_value` is the chance that the whole search
    finds any group this strong in data that has none. Reading that for the first time repeats the
    search on such data, once for all the groups.

    Attributes
    ----------
    strength : float
        How clear the gap is between the members and the rest: the log likelihood that two clumps
        gain over one Gaussian along the sum of the group's genes, less the share that a stronger
        group explains. It is 0 for a division with no gap.
    is_strong : bool
        Whether `p_value` is at most 0.05.
    """

    strength: float

    @property
    def is_strong(self) -> bool:
        """Whether `p_value` is at most 0.05."""
        return self.is_supported


class Discovery(Sequence[HiddenGroup]):
    """The groups that `discover` found: a sequence of `HiddenGroup`, best first.

    Attributes
    ----------
    dataset : Dataset
        The data that was searched.
    settings : named tuple
        The search's `preparation`, `n_groups`, `seed` and `n_null`.
    seconds : float
        Time taken by the search, without the searches of null data.
    rows : ndarray of int
        Row numbers in the dataset of the samples that were searched.
    memberships : ndarray of bool, of shape (n_groups, n_samples)
        Whether each of the dataset's samples is in each group.
    is_tested : bool
        Whether the p-values have been computed.
    """

    def __init__(
        self,
        dataset: Dataset,
        settings: SearchSettings,
        found: Iterable[Found],
        seconds: float,
        null: Floats | None = None,
    ) -> None:
        self.dataset, self.settings, self.seconds = dataset, settings, seconds
        found = list(found)
        corrections = corrections_by_rank(len(found))
        self._groups = tuple(
            HiddenGroup(
                f"hidden group {rank}",
                members,
                kind="hidden",
                number=rank,
                features=read_only(features),
                directions=read_only(directions),
                support=partial(self._p_value_of, strength),
                n_alike=corrections[rank - 1],
                strength=strength,
            )
            for rank, (members, features, directions, strength) in enumerate(found, 1)
        )
        self._null = Cache()  # Visitors who share a sample's groups then share these runs too.
        if null is not None:
            self._null.get("strengths", lambda: null)

    def __reduce__(self) -> tuple[Any, ...]:
        found = [Found(x.members, x.features, x.directions, x.strength) for x in self]
        return Discovery, (
            self.dataset,
            self.settings,
            found,
            self.seconds,
            self._null.peek("strengths"),
        )

    def __getitem__(self, index: Any) -> Any:
        return self._groups[index]

    def __len__(self) -> int:
        return len(self._groups)

    def __repr__(self) -> str:
        return (
            f"<{len(self)} groups in {self.dataset.name!r}: sizes {[len(x.members) for x in self]}>"
        )

    @cached_property
    def rows(self) -> Integers:
        """The samples that were searched."""
        preparation = self.settings.preparation
        rows = kept_samples(self.dataset, preparation).rows
        return np.intersect1d(rows, preparation.subset) if preparation.subset else rows

    @property
    def memberships(self) -> np.ndarray:
        """Whether each of the dataset's samples is in each group: groups x samples."""
        table = np.zeros((len(self), self.dataset.values.shape[0]), dtype=bool)
        for row, group in zip(table, self, strict=True):
            row[group.members] = True
        return table

    @property
    def is_tested(self) -> bool:
        """Whether the p-values have been computed."""
        return not self or self._null.peek("strengths") is not None

    def _p_value_of(self, strength: float) -> float:
        null = self.null_strengths()
        return (1 + int((null >= strength).sum())) / (1 + len(null))

    def null_model(self) -> NullModel:
        """Build the inputs for the null searches, which run on data without groups."""
        preparation, n_groups, seed, _ = self.settings
        data = search_data(self.dataset, preparation, seed, Cache())
        design = data.expressed.design.matrix[data.searched]
        return NullModel(data.ranks, np.sort(data.genes), design, n_groups, seed)

    def null_strengths(self) -> Floats:
        """The strength to beat in each search of data without groups. Computed once."""

        def compute() -> Floats:
            runs = range(self.settings.n_null)
            return np.array(run_each(null_strength, self.null_model(), runs, "Null search"))

        return self._null.get("strengths", compute) if self else np.empty(0)


def discover(
    dataset: Dataset,
    n_groups: int = 20,
    seed: int = 0,
    *,
    preparation: Preparation | None = None,
    n_null: int = 39,
) -> Discovery:
    """Find up to `n_groups` distinct groups of samples, each on its own few genes, best first.

    Groups may overlap. The search covers all expressed genes, and never sees the annotations.

    Parameters
    ----------
    dataset : Dataset
        The data to search.
    n_groups : int, default=20
        The most groups to return.
    seed : int, default=0
        Seed of the random numbers. The same seed gives the same output.
    preparation : Preparation, optional
        Its filters, normalisation, imputation, subset and `adjust_for` apply. Its gene selection
        and scaling do not. By default, `Preparation()`.
    n_null : int, default=39
        How often the search is repeated on data without groups, when a p-value is first read. It
        must be at least 19. The smallest possible p-value is 1 / (n_null + 1).

    Returns
    -------
    Discovery
        A sequence of `HiddenGroup`, best first. Each has `members`, `features`, `directions`,
        `strength` and `p_value`.

    Examples
    --------
    >>> from subclust_core import Dataset, discover
    >>> from subclust_core.simulations.planted import overlapping_groups
    >>> values, planted = overlapping_groups(60, 500, n_groups=1)
    >>> found = discover(Dataset(values), n_groups=3)
    >>> planted_rows = planted[1][0].tolist()
    >>> planted_rows in [group.members.tolist() for group in found]
    True
    """
    settings = SearchSettings.of(
        Settings(preparation=preparation or Preparation(), seed=check_integer("seed", seed, 0)),
        n_groups=check_integer("n_groups", n_groups, 1),
        n_null=check_integer("n_null", n_null, 19),
    )
    return run_search(dataset, settings, Cache())


def run_search(dataset: Dataset, settings: SearchSettings, cache: Cache) -> Discovery:
    """Search `dataset` for groups, or return the cached result."""

    def compute() -> Discovery:
        start = working_time()
        with stage(0, 1, "Searching for groups"), single_threaded_blas():
            data = search_data(dataset, settings.preparation, settings.seed, cache)
            random, found = np.random.default_rng([settings.seed, 0]), []
            with reserved(MEMORY_FACTOR * data.genes.nbytes):
                if len(data.genes):
                    found = describe(
                        data, *search(data.genes, data.ranks, settings.n_groups, random, data.hints)
                    )
        return Discovery(dataset, settings, found, working_time() - start)

    return cache.get((dataset, settings), compute)
