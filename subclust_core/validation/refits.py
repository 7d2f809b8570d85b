"""Refit an analysis on a random subsample of its objects."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..analysis.fitting import build, fit_to, memory_for
from ..arrays import Floats, Integers, random_rows
from ..errors import RefusalError
from ..result import Result

_SHARE = 0.8
_LEAST_DONORS = 4
# A factor whose levels have no more samples than this is a pairing, whatever its title.
_MOST_PER_BLOCK = 4


class Refit(NamedTuple):
    """What the method found on the objects `rows` alone."""

    rows: Integers
    labels: Integers
    weights: Floats


def pairing_of(result: Result) -> pd.Series | None:
    """The donor, pair or other small block of each sample, if such a factor was set aside."""
    prepared = result.prepared
    for factor in prepared.expressed.design.factors if prepared.of_samples else ():
        column = prepared.objects.columns[factor.title]
        are_small = len(column.values) <= _MOST_PER_BLOCK * len(factor.levels)
        if (are_small or column.role.value == "donor") and _are_shared(column.values):
            return column.values
    return None


def resampled_donors(result: Result) -> pd.Series | None:
    """Each sample's donor, if resamples keep a donor's samples together.

    With the donor set aside, a sample that has lost its partner has nothing left to cluster on.
    """
    if (pairing := pairing_of(result)) is not None:
        return pairing
    donors = result.prepared.objects.columns.donors
    return donors if donors is not None and _are_shared(donors) else None


def _are_shared(donors: pd.Series) -> bool:
    return bool(_LEAST_DONORS <= donors.nunique() < donors.count())


def describe_left_out(result: Result) -> str:
    """What a resample lacks, in words: "a fifth of the samples"."""
    donors = resampled_donors(result)
    noun = result.prepared.objects.noun if donors is None else f"donors (by “{donors.name}”)"
    return f"a fifth of the {noun}"


def _sample_by_donor(donors: pd.Series, random: np.random.Generator) -> Integers:
    """The rows of four fifths of the donors. A sample without one stands for itself."""
    codes = pd.factorize(donors)[0]
    codes[codes < 0] = codes.max() + 1 + np.arange(np.sum(codes < 0))
    kept = random.permutation(codes.max() + 1)[: round(_SHARE * (codes.max() + 1))]
    return np.flatnonzero(np.isin(codes, kept))


def refit_on_subsample(result: Result, draw: int) -> Refit:
    """Refit on four fifths of the objects or their donors. `draw` seeds the subsample."""
    estimator = build(result.prepared, result.settings)
    given = estimator.get_params()
    n_objects = len(result.labels)
    least = max(given.get("n_clusters") or 2, (given.get("n_neighbors") or 0) + 1)
    if (size := max(round(_SHARE * n_objects), least)) >= n_objects:
        raise RefusalError(
            f"{n_objects} objects are too few to leave any out under these settings. Ask for fewer "
            "clusters or neighbours."
        )
    random = np.random.default_rng([result.settings.seed, draw])
    rows: Integers = random_rows(n_objects, size, random)
    if (donors := resampled_donors(result)) is not None:
        whole = _sample_by_donor(donors, random)
        rows = whole if len(whole) >= least else rows
    if "random_state" in given:
        estimator.set_params(random_state=int(random.integers(2**31)))
    if np.shape(given.get("init")) == (n_objects,):
        estimator.set_params(init=np.asarray(given["init"])[rows])
    with memory_for(result.prepared, result.settings):
        values = result.prepared.adjusted_anew(result.prepared.values[rows], rows)
        fit_to(estimator, values, result.prepared.design[rows])
    return Refit(rows, estimator.labels_, estimator.weights_)
