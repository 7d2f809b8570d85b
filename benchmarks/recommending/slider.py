"""Whether the main slider reaches other groupings, and how long a step takes."""

import time

import numpy as np
import pandas as pd
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_rand_score

from benchmarks.recommending.baselines import rotated
from benchmarks.recommending.scoring import cases, difference
from benchmarks.report import METHODS, Table, duration, hardware
from subclust_core import Dataset, Result, analyse, load_sample, recommend
from subclust_core.arrays import Integers
from subclust_core.runtime.cache import Cache
from subclust_core.samples import SAMPLES
from subclust_core.simulations.planted import two_groupings
from subclust_core.validation.slider import allowed_stops, at_stop, slider_bands

_PLANTED_SHAPES = ((40, 2000), (60, 4000), (100, 4000), (200, 10_000))
_DRAWS = range(3)
_FOUND, _ANOTHER_GROUPING = 0.9, 0.5
_LEAST_BEST = 0.70


def _along_slider(result: Result, cache: Cache) -> list[Integers]:
    """The labels at each stop of the main slider."""
    stops = allowed_stops(result, result.method.main_parameter(result.settings))
    return [analyse(result.dataset, at_stop(result, stop), cache=cache).labels for stop in stops]


def _best_on_planted(key: str, shape: tuple[int, int], seed: int) -> list[float]:
    values, *groupings = two_groupings(*shape, seed=seed)
    dataset, cache = Dataset(values), Cache(2**30)
    along = _along_slider(analyse(dataset, recommend(dataset, key), cache=cache), cache)
    return [max(adjusted_rand_score(truth, labels) for labels in along) for truth in groupings]


def _planted_pairs() -> Table:
    rows, misses = [], []
    for shape in _PLANTED_SHAPES:
        row = {"samples × genes": "{} × {:,}".format(*shape)}
        for key in ("lac", "cosa"):
            best = np.mean([_best_on_planted(key, shape, 100 + seed) for seed in _DRAWS], axis=0)
            name = METHODS[key].name
            row |= {f"{name}, broad": f"{best[0]:.2f}", f"{name}, narrow": f"{best[1]:.2f}"}
            if best.min() < _FOUND:
                misses.append(f"{name} reaches only {best.min():.2f} on a pair in {shape}.")
        rows.append(row)
    return Table(
        "Two planted groupings",
        "The broad one lies on 500 genes, shifted by 0.8 standard deviations, and the narrow one "
        "on 12, shifted by five. Each figure is the best ARI along the slider, from the "
        f"recommended settings and not told k, as a mean of {len(_DRAWS)} draws.",
        pd.DataFrame(rows),
        misses=tuple(misses),
    )


def _real_sets() -> Table:
    records = []
    for case in cases():
        opening = case.recommended("lac", case.k)
        along, values = _along_slider(opening, case.cache), rotated(opening.prepared.complete)
        restarts = (KMeans(case.k, n_init=1, random_state=seed) for seed in range(len(along)))
        least_alike = min(adjusted_rand_score(opening.labels, labels) for labels in along)
        records.append(
            {
                "opening": case.score(opening.labels),
                "best": max(map(case.score, along)),
                "restarts": max(case.score(each.fit_predict(values)) for each in restarts),
                "regroups": least_alike < _ANOTHER_GROUPING,
            }
        )
    scores = pd.DataFrame(records)
    mean = scores.mean()
    row = {
        "sets where h reaches another grouping": f"{scores['regroups'].sum()} of {len(scores)}",
        "opening ARI": f"{mean['opening']:.3f}",
        "best along h": f"{mean['best']:.3f}",
        "best of as many k-means restarts": f"{mean['restarts']:.3f}",
        "difference": difference(scores["best"], scores["restarts"]),
    }
    misses = {
        "h regroups under half of the sets.": mean["regroups"] < 0.5,
        f"The best along h is {mean['best']:.3f}, under {_LEAST_BEST}.": mean["best"] < _LEAST_BEST,
    }
    return Table(
        "LAC's h on the 31 sets",
        f"Told k, seed 0. Another grouping has an ARI under {_ANOTHER_GROUPING} to the opening "
        "one. k-means gets the same matrix. The best is picked with the known classes, so it shows "
        "what can be reached, and not what a user gets unaided.",
        pd.DataFrame([row]),
        misses=tuple(miss for miss, is_missed in misses.items() if is_missed),
    )


def _step_row(sample: str, key: str) -> dict[str, object]:
    dataset, cache = load_sample(sample), Cache(2**30)
    result = analyse(dataset, recommend(dataset, key, SAMPLES[sample].n_clusters), cache=cache)
    start = time.perf_counter()
    found = slider_bands(result, cache)
    return {
        "data": sample,
        "method": result.method.name,
        "slider": result.method.main_parameter(result.settings).symbol,
        "stops": found.n_stops,
        "bands": len(found.bands),
        "a step": duration((time.perf_counter() - start) / found.n_tried),
    }


def tables() -> list[Table]:
    steps = [_step_row(sample, key) for sample in ("golub", "all", "pbmc") for key in METHODS]
    return [
        _planted_pairs(),
        _real_sets(),
        Table("A step", f"On the built-in data, told k. {hardware()}", pd.DataFrame(steps)),
    ]
