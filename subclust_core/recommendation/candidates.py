"""Step 2: list the ways in which a method could be run on the data that was described.

To add a kind of candidate, write a function like those in `_KINDS`.
"""

from dataclasses import replace
from typing import NamedTuple

from ..geometry.sampling import LEAST_SKETCHED
from ..geometry.sketch import LEAST_WIDE
from ..methods.centroid.consensus_start import MOST_OBJECTS
from ..methods.parameters import SKETCH_SIZE
from ..methods.spec import Arguments, Method
from ..settings import Preparation, Settings
from .describing import Description


class Request(NamedTuple):
    """The data, the method and the number of clusters that settings are wanted for."""

    data: Description
    method: Method
    n_clusters: int
    is_count_given: bool
    is_preparation_given: bool


class Candidate(NamedTuple):
    """One way to run the method, as settings to choose among."""

    trials: list[Settings]
    """The settings to try, the most promising first."""
    fallbacks: list[Settings] | None = None
    """Settings to try instead if the best trial gives a degenerate result."""
    has_signatures: bool = False
    """Whether the best trial then gets signature weights."""


def candidates_for(request: Request) -> list[Candidate]:
    """List the candidates for `request`, the simplest first. There is at least one."""
    return [candidate for kind in _KINDS if (candidate := kind(request))]


def _defaults(request: Request) -> Candidate | None:
    """The candidate with the method's defaults, or None if features covary, as genes do."""
    data, method = request.data, request.method
    if data.adapted and data.covarying:
        return None
    for_size = arguments_for_size(request)
    settings = Settings(method.key, for_size, data.usual, seed=data.seed)
    if "n_clusters" in method.defaults and (
        method.defaults["n_clusters"] or request.is_count_given
    ):
        return Candidate([settings.with_parameters(n_clusters=request.n_clusters)])
    # The method finds the number of clusters itself, and may miss those that are there.
    if not data.has_structure or request.n_clusters == 1:
        return Candidate([settings])
    trials = _trials(request, data.usual, wide=False)
    if data.is_small:
        return Candidate([settings], fallbacks=trials)
    return Candidate(trials[:1] if for_size and method.compares_all_pairs else [settings])


def _signatures(request: Request) -> Candidate | None:
    """The candidate with signature weights, or None if they do not suit the data.

    They are for groups that differ in the means of many features.
    """
    data, method, preparation = request.data, request.method, request.data.adapted
    is_too_slow_to_compare = not data.is_small and method.compares_all_pairs
    if preparation is None or (not data.covarying and is_too_slow_to_compare):
        return None
    if not request.is_preparation_given and preparation.n_features:
        n_features = min(preparation.n_features, method.tuning.most_features)
        preparation = replace(preparation, n_features=n_features)
        if method.tuning.is_misled_by_zeros and data.prepared.cleaned.is_mostly_zeros:
            preparation = replace(preparation, standardise_samples=False)
    return Candidate(_trials(request, preparation, wide=True), has_signatures=True)


_KINDS = (_defaults, _signatures)


def _trials(request: Request, preparation: Preparation, *, wide: bool) -> list[Settings]:
    """The method's own list of arguments to try, as whole settings."""
    method, for_size = request.method, arguments_for_size(request)
    is_told = "n_clusters" in method.defaults and (
        request.is_count_given or not method.tuning.is_for_many
    )
    count = {"n_clusters": request.n_clusters} if is_told else {}
    n_fitted = for_size.get(SKETCH_SIZE.name, request.data.n_objects)
    return [
        Settings(method.key, {**count, **for_size, **each}, preparation, seed=request.data.seed)
        for each in method.tuning.trials(n_fitted, request.n_clusters, wide)
    ]


def arguments_for_size(request: Request) -> Arguments:
    """The method's arguments for large data, if it would otherwise take minutes or gigabytes."""
    method, (n_objects, n_features) = request.method, request.data.prepared.values.shape
    is_wide = n_features >= LEAST_WIDE
    is_slow = method.compares_all_pairs or (is_wide and SKETCH_SIZE.name in method.defaults)
    if n_objects <= LEAST_SKETCHED or not is_slow:
        return {}
    return method.for_large_data(MOST_OBJECTS, is_wide)
