"""Step 3: fit the candidates where that is quick, and pick the best."""

from functools import partial
from itertools import accumulate

from ..analysis.running import analyse, prepared_for
from ..annotation.classes import adjusted_rand
from ..geometry.points import Points
from ..methods.centroid.restarts import evidence
from ..result import Result
from ..runtime.cache import Cache, reusing
from ..runtime.progress import stage
from ..settings import Settings
from . import thresholds
from .candidates import Candidate, Request


def best_settings(request: Request, candidates: list[Candidate], cache: Cache) -> Settings:
    """The settings of the first candidate, unless a later one does as well."""
    fit = partial(analyse, request.data.dataset, cache=cache)
    best, *others = (_best_of(request, candidate, cache) for candidate in candidates)
    for other in others:
        best = other if _does_as_well(request, fit(other), fit(best)) else best
    return best


def _best_of(request: Request, candidate: Candidate, cache: Cache) -> Settings:
    best = _closest_to_consensus(request, candidate.trials, cache)
    if candidate.fallbacks and analyse(request.data.dataset, best, cache=cache).degenerate:
        best = _closest_to_consensus(request, candidate.fallbacks, cache)
    return _with_signatures(request, best, cache) if candidate.has_signatures else best


def _closest_to_consensus(request: Request, trials: list[Settings], cache: Cache) -> Settings:
    """Of the trials that there is time for, the one that agrees best with the consensus."""
    data, method = request.data, request.method
    if len(trials) == 1 or not data.is_small:
        return trials[0]
    shape = prepared_for(data.dataset, trials[0], cache).values.shape
    seconds = (method.cost(shape[0], shape[1], method.arguments(each)).seconds for each in trials)
    n_affordable = sum(total <= thresholds.TRIAL_SECONDS for total in accumulate(seconds))
    if n_affordable < 2:
        return trials[0]
    consensus, scores = data.consensus(request.n_clusters), []
    for index, settings in enumerate(trials[:n_affordable]):
        with stage(index / n_affordable, (index + 1) / n_affordable):
            result = analyse(data.dataset, settings, cache=cache)
        is_undivided = result.n_clusters < 2 <= request.n_clusters
        scores.append(adjusted_rand(consensus, result.labels) - is_undivided)
        if scores[-1] >= thresholds.CLOSE_ENOUGH:
            break
    return trials[scores.index(max(scores))]


def _with_signatures(request: Request, settings: Settings, cache: Cache) -> Settings:
    """`settings` with signature weights, if the method and the data can have them."""
    prepared, choose = (
        prepared_for(request.data.dataset, settings, cache),
        request.method.tuning.signatures,
    )
    if not choose or prepared.levels or request.n_clusters == 1:
        return settings
    with reusing(cache, prepared):
        return settings.with_parameters(**choose(Points(prepared.complete), settings))


def _does_as_well(request: Request, one: Result, other: Result) -> bool:
    """Whether `one` has the clusters of `other`, or explains clearly more with no more clusters."""
    if adjusted_rand(one.labels, other.labels) >= thresholds.SAME_CLUSTERS:
        return one.n_clusters > 1
    points = Points(request.data.prepared.complete)
    (n_groups, gain), (n_others, to_beat) = (
        (len(set(labels)), evidence(points, labels + 1)) for labels in (one.labels, other.labels)
    )
    return 1 < n_groups <= n_others and gain >= thresholds.CLEARLY_MORE_EVIDENCE * to_beat
