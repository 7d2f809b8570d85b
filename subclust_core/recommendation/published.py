"""A method's published form, with the start and the main setting that suit the data.

The papers leave h and lambda to the user. Their starts often pick an outlier in expression data,
which then stays alone in its cluster.
"""

import math
from itertools import product
from typing import Any

import numpy as np

from ..agreement import adjusted_rand
from ..analysis import thresholds
from ..analysis.defaults import Defaults
from ..analysis.running import analyse
from ..arrays import evenly_spaced
from ..methods.centroid.consensus_start import MOST_OBJECTS
from ..methods.registry import method_named
from ..methods.weighting import effective_features
from ..runtime.progress import stage
from ..settings import Settings


def published_settings(defaults: Defaults, given: Settings) -> Settings:
    """Of the paper's form under each start and main setting, the best by the consensus.

    Of those that do about as well, it takes the one whose weights are plainest to see: the nearest
    to `PUBLISHED_SHARE` of the features in effect.
    """
    method, paper = method_named(given.method), defaults.complete(given.as_published())
    starts = (
        [paper, paper.with_parameters(init="consensus")] if "init" in method.published else [paper]
    )
    shape = defaults.prepared(method).values.shape
    count = paper.parameters.get("n_clusters") or defaults.n_clusters
    if shape[0] > MOST_OBJECTS or count == 1:
        return starts[-1]
    name, values = method.main_parameter(paper).name, _affordable_values(paper, shape, len(starts))
    trials = [start.with_parameters(**{name: value}) for start, value in product(starts, values)]
    consensus, scores, shares = defaults.groups.consensus(count), [], []
    for index, settings in enumerate(trials):
        with stage(index / len(trials), (index + 1) / len(trials)):
            result = analyse(defaults.dataset, settings, cache=defaults.cache)
        is_poor = result.degenerate or (result.sizes == 1).any()
        scores.append(adjusted_rand(consensus, result.labels) - is_poor)
        counts = effective_features(result.weights) if result.n_clusters else 1
        shares.append(np.median(counts) / result.weights.shape[1])
    good = np.flatnonzero(np.array(scores) >= max(scores) - thresholds.PUBLISHED_TOLERANCE)
    return trials[min(good, key=lambda at: abs(math.log(shares[at] / thresholds.PUBLISHED_SHARE)))]


def _affordable_values(paper: Settings, shape: tuple[int, ...], n_starts: int) -> list[Any]:
    """Evenly spaced stops of the main slider, unless the paper or the user sets its value."""
    method = method_named(paper.method)
    main, given = method.main_parameter(paper), method.arguments(paper)
    if main.name in (*method.published, "n_clusters"):
        return [given[main.name]]
    n_objects, n_features = shape
    stops = [x for x in main.stops if x < (n_objects if main.counts_objects else math.inf)]
    seconds = n_starts * method.cost(n_objects, n_features, given).seconds
    count = min(thresholds.MOST_PUBLISHED_VALUES, int(thresholds.TRIAL_SECONDS / seconds))
    return (
        [stops[at] for at in evenly_spaced(len(stops), count)] if count > 2 else [given[main.name]]
    )
