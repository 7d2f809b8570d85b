"""Sweep a parameter over its range, and suggest a value."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ..agreement import adjusted_rand
from ..analysis.defaults import Defaults
from ..analysis.running import analyse
from ..arrays import Booleans, Floats, Integers
from ..dataset import Dataset
from ..errors import RefusalError, check_integer
from ..methods.separation import is_adapted
from ..methods.spec import Parameter
from ..methods.weighting import effective_features
from ..recommendation import Recommendation, recommendation
from ..result import Result
from ..runtime.cache import Cache
from ..runtime.jobs import run_each
from ..runtime.progress import stage
from ..settings import Settings
from .resampling import refit_on_subsample
from .slider import allowed_stops

_MOST_VALUES = 13
_MOST_CLUSTERS = 12
_STABLE, _STABILITY_TOLERANCE = 0.7, 0.03
_SAME_GROUPING = 0.5


@dataclass(frozen=True, eq=False)
class Sweep:
    """The result of `sweep`. Each array has an entry for each of `values`.

    Attributes
    ----------
    parameter : str
        The name of the parameter that was varied.
    values : tuple
        The values that were tried.
    labels : ndarray of shape (n_values, n_objects)
        The clusters at each value.
    effective_features : tuple of ndarray
        At each value, the number of features over which each cluster's weight is spread.
    stability : ndarray of shape (n_values,)
        The mean adjusted Rand index between the result and those on resamples.
    degenerate : ndarray of bool
        Results that were flagged, such as a single cluster. They are never suggested.
    suggested : object or None
        One of `values`. For "n_clusters" it is the one that `recommend` ranks first, or None if the
        data looks like one cloud. For other parameters it is the present value, unless another is
        clearly more stable. An adapted method's focus is only compared among the values that give
        the present grouping. None if every result is degenerate.
    is_by_evidence : bool
        Whether `suggested` follows the evidence of `recommend`, and not the stability.
    present : object or None
        The value that the parameter had in the result that was swept.
    verdict : str
        The suggestion in words.
    """

    parameter: str
    values: tuple[Any, ...]
    labels: Integers
    effective_features: tuple[Floats, ...]
    stability: Floats
    degenerate: Booleans
    suggested: Any
    is_by_evidence: bool = False
    present: Any = None

    @property
    def verdict(self) -> str:
        """The suggestion in words."""
        if self.suggested is None and not self.degenerate.all():
            return "There is nothing to suggest: the data shows no clear sign of groups."
        if self.suggested is None:
            return (
                "Every value gives a degenerate result, so there is nothing to suggest. Try "
                "another method."
            )
        score, value = self.stability[self.values.index(self.suggested)], _text(self.suggested)
        if self.is_by_evidence:
            verb = "Keep" if self.suggested == self.present else "Suggested:"
            text = (
                f"{verb} {value}, with a stability of {score:.2f}. This value has the most "
                "evidence, judged by how distinct the clusters are as well as how stable."
            )
        elif self.suggested == self.present:
            text = (
                f"Keep {value}: it is as good as any for these clusters, with a stability of "
                f"{score:.2f}."
            )
        else:
            text = f"Suggested: {value}, with a stability of {score:.2f}."
            if self.present in self.values:
                at = self.values.index(self.present)
                was = "is degenerate" if self.degenerate[at] else f"has {self.stability[at]:.2f}"
                text += f" The result at {_text(self.present)} {was}."
        return text if score >= _STABLE else f"{text} That stability is too low to rely on."


def _text(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


def sweep(
    result: Result,
    parameter: str | None = None,
    values: Sequence[Any] | None = None,
    *,
    n_resamples: int = 8,
    advice: Recommendation | None = None,
    cache: Cache | None = None,
) -> Sweep:
    """Repeat the analysis of `result` over the range of one parameter, and suggest a value.

    Parameters
    ----------
    result : Result
        The outcome of `analyse`.
    parameter : str, optional
        The estimator's argument to vary. By default it is the method's main one, such as LAC's `h`
        or COSA's `lam`. For "n_clusters", the suggestion follows `recommend`; for others, it
        follows the stability.
    values : sequence, optional
        The values to try. By default they are spread over the range of the parameter's slider in
        the dashboard. They are required for a parameter without one.
    n_resamples : int, default=8
        The number of 80 % subsamples on which the stability at each value is measured.

    Returns
    -------
    Sweep
        The labels and the stability at each value, and the `suggested` value.

    Examples
    --------
    >>> from subclust_core import analyse, load_sample, sweep
    >>> result = analyse(load_sample("golub"))
    >>> found = sweep(result, "h", [0.5, 2.0], n_resamples=2)
    >>> found.values, found.labels.shape
    ((0.5, 2.0), (2, 38))
    """
    described = {each.name: each for each in result.method.parameters if each.stops}
    name = parameter or result.method.main_parameter(result.settings).name
    if values is None and name not in described:
        raise RefusalError(f"Give the values of {name!r}, or choose among {', '.join(described)}.")
    if name == "n_clusters" and not advice:
        with stage(0, 0.1):
            advice = _advice_for(result)
    advice = advice if name == "n_clusters" else None
    present = result.settings.parameters.get(name)
    if values is None:
        added = [present, advice.best_k if advice and advice.best_k > 1 else None]
        numbers = (x for x in added if isinstance(x, int | float))
        values = sorted({*_default_values(described[name], result), *numbers})
    values = tuple(values)
    if not values:
        raise RefusalError("There are no values to try: give some, or use data with more objects.")
    n_resamples = check_integer("n_resamples", n_resamples, 1)
    tasks = [
        result.settings.unedited.without("cut_height").with_parameters(**{name: x}) for x in values
    ]
    cache, key = cache or Cache(), (result.dataset, _evaluate, n_resamples)
    tried = {task: cache.peek((*key, task)) for task in tasks}
    new = [task for task, outcome in tried.items() if outcome is None]
    with stage(0.1 if advice else 0, 1):
        shared = result.dataset, n_resamples, Cache(max_entries=8)
        tried |= zip(new, run_each(_evaluate, shared, new, "Value"), strict=True)
    kept = (cache.get((*key, task), partial(tried.get, task)) for task in tasks)
    labels, effective, scores, degenerate = zip(*kept, strict=True)
    means, is_eligible = np.mean(scores, axis=1), ~np.array(degenerate)
    if (
        is_adapted(result.settings.parameters)
        and name in described
        and described[name].adapted_stops
    ):
        # Another focus can give a different grouping, whose stability is not comparable.
        is_same = np.array([adjusted_rand(result.labels, x) for x in labels]) >= _SAME_GROUPING
        is_eligible &= is_same | ~(is_same & is_eligible).any()
    at_present = values.index(present) if present in values else None
    best = _most_stable(np.array(scores), is_eligible, at_present)
    suggested = None if best is None else values[best]
    outcome = np.array(labels), effective, means, np.array(degenerate), suggested
    found = Sweep(name, values, *outcome, present=present)
    return _with_recommended_count(advice, found) if advice else found


def _advice_for(result: Result) -> Recommendation:
    """The recommendation for the result's data, under the preparation that was set."""
    defaults = Defaults.behind(result.dataset, result.settings, Cache())
    return recommendation(
        result.dataset, seed=defaults.seed, preparation=defaults.preparation, cache=defaults.cache
    )


def _with_recommended_count(advice: Recommendation, found: Sweep) -> Sweep:
    """The sweep `found`, suggesting the number of clusters in it that `advice` ranks best."""
    if advice.best_k == 1:
        return replace(found, suggested=None, is_by_evidence=True)
    ranked = [advice.k_values[at] for at in np.argsort(np.negative(advice.k_scores), kind="stable")]
    usable = [x for x, is_bad in zip(found.values, found.degenerate, strict=True) if not is_bad]
    best = next((count for count in (advice.best_k, *ranked) if count in usable), None)
    return found if best is None else replace(found, suggested=best, is_by_evidence=True)


def _evaluate(
    shared: tuple[Dataset, int, Cache], settings: Settings
) -> tuple[Integers, Floats, list[float], bool]:
    """The labels, effective features, agreement of each resample and degeneracy at one value."""
    dataset, n_resamples, cache = shared
    with stage(0, 1 / (n_resamples + 1)):
        whole = analyse(dataset, settings, cache=cache)
    with stage(1 / (n_resamples + 1), 1):
        refits = run_each(refit_on_subsample, whole, range(n_resamples))
    scores = [adjusted_rand(whole.labels[each.rows], each.labels) for each in refits]
    return whole.labels, effective_features(whole.weights), scores, whole.degenerate


def _most_stable(scores: Floats, is_eligible: Booleans, present: int | None) -> int | None:
    """The row of `scores` (values x resamples) to suggest: `present`, unless clearly worse."""
    if not is_eligible.any():
        return None
    best = int(np.where(is_eligible, scores.mean(axis=1), -np.inf).argmax())
    losses = scores[best] - scores  # Every value is tried on the same resamples.
    errors = losses.std(axis=1) / np.sqrt(max(scores.shape[1] - 1, 1))
    is_good = is_eligible & (losses.mean(axis=1) <= _STABILITY_TOLERANCE + 2 * errors)
    if present is not None and is_good[present]:
        return present
    near_best = np.flatnonzero(is_eligible & (losses.mean(axis=1) <= _STABILITY_TOLERANCE))
    return int(near_best[len(near_best) // 2])


def _default_values(parameter: Parameter, result: Result) -> list[Any]:
    n_objects = len(result.labels)
    stops = [stop for stop in allowed_stops(result, parameter) if stop not in (None, "auto")]
    if parameter.name == "n_clusters":
        return [stop for stop in stops if stop <= min(_MOST_CLUSTERS, max(2, n_objects // 3))]
    stops = [stop for stop in stops if not parameter.counts_objects or stop < 0.7 * n_objects]
    return stops[:: len(stops) // (_MOST_VALUES + 1) + 1]
