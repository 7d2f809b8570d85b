"""A method's published form, with the start and the main setting that suit the data.

The papers leave h and lambda to the user. Their starts often pick an outlier in expression data,
which then stays alone in its cluster.
"""

import math
from itertools import product
from typing import Any

import numpy as np

from ..analysis.running import analyse, prepared_for
from ..annotation.classes import adjusted_rand
from ..arrays import evenly_spaced
from ..methods.weighting import effective_features
from ..runtime.cache import Cache
from ..runtime.progress import stage
from ..settings import Settings
from . import thresholds
from .candidates import Request, arguments_for_size, candidates_for
from .scoring import best_settings


def published_settings(request: Request, cache: Cache) -> Settings:
    """Of the paper's form under each start and main setting, the best by the consensus.

    Of those that do about as well, it takes the one whose weights are plainest to see: the nearest
    to `PUBLISHED_SHARE` of the features in effect.
    """
    if not request.method.published:
        return best_settings(request, candidates_for(request), cache)
    data, method, adapted = request.data, request.method, candidates_for(request)[0].trials[0]
    count = {x: y for x, y in adapted.parameters.items() if x == "n_clusters"}
    paper = Settings(method.key, count, adapted.preparation, seed=data.seed).as_published()
    name = method.main_parameter(paper).name
    if name in adapted.parameters:  # It stands if there is no time to try others.
        paper = paper.with_parameters(**{name: adapted.parameters[name]})
    starts = [paper.with_parameters(**arguments_for_size(request))]
    if "init" in method.published:
        starts.append(starts[0].with_parameters(init="consensus"))
    if not data.is_small or request.n_clusters == 1:
        return starts[-1]
    values = _affordable_values(request, paper, len(starts), cache)
    trials = [start.with_parameters(**{name: value}) for start, value in product(starts, values)]
    consensus, scores, shares = data.consensus(request.n_clusters), [], []
    for index, settings in enumerate(trials):
        with stage(index / len(trials), (index + 1) / len(trials)):
            result = analyse(data.dataset, settings, cache=cache)
        is_poor = result.degenerate or (result.sizes == 1).any()
        scores.append(adjusted_rand(consensus, result.labels) - is_poor)
        counts = effective_features(result.weights) if result.n_clusters else 1
        shares.append(np.median(counts) / result.weights.shape[1])
    good = np.flatnonzero(np.array(scores) >= max(scores) - thresholds.PUBLISHED_TOLERANCE)
    return trials[min(good, key=lambda at: abs(math.log(shares[at] / thresholds.PUBLISHED_SHARE)))]


def _affordable_values(request: Request, paper: Settings, n_starts: int, cache: Cache) -> list[Any]:
    """Evenly spaced stops of the main slider, unless the paper or the user sets its value."""
    method = request.method
    main, given = method.main_parameter(paper), method.arguments(paper)
    if main.name in (*method.published, "n_clusters"):
        return [given[main.name]]
    n_objects, n_features = prepared_for(request.data.dataset, paper, cache).values.shape
    stops = [x for x in main.stops if x < (n_objects if main.counts_objects else math.inf)]
    seconds = n_starts * method.cost(n_objects, n_features, given).seconds
    count = min(thresholds.MOST_PUBLISHED_VALUES, int(thresholds.TRIAL_SECONDS / seconds))
    return (
        [stops[at] for at in evenly_spaced(len(stops), count)] if count > 2 else [given[main.name]]
    )
