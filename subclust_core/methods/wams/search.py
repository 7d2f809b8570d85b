"""The search for modes: as published, or adapted to the data where that form breaks down."""

import math
from collections.abc import Callable

import numpy as np

from ...arrays import Floats, random_rows
from ...geometry.components import scores_from_products
from ...runtime.progress import stage
from ..recording import recorder
from ..weighting import effective_features
from . import subspace_kernels
from .climbing import Summits, climb, join_close_modes, kernel_terms
from .subspaces import Scale, Subspaces, full_space, run_rows

Departures = tuple[str, ...]

# Data is wide with more features than this, or than objects.
_MOST_FEATURES = 64
_LEAST_AXES = 5
# The kernels to try in turn, as the c of g(x) = exp(-c x).
_SHARPNESS = (1.0, 1.5, 2.0)
_SHARPNESS_ON_AXES = (2.0, 3.0, 4.0)

# The axes come from at most this many objects, so that no array holds all pairs.
_MOST_LANDMARKS = 500
# An axis with less than this share of the first one's variance is rounding error.
_LEAST_VARIANCE = 1e-6


def published_search(subspaces: Subspaces, max_iter: int) -> Summits:
    """Run the mean shift (Algorithm 2) exactly as published."""
    return climb(subspaces, len(subspaces.columns), 1.0, max_iter)


def adapted_search(
    subspaces: Subspaces, n_neighbors: int, max_iter: int
) -> tuple[Summits, Departures]:
    """Run the mean shift adapted to this data, with a sentence on each departure from the paper."""
    n_features, n_objects = subspaces.columns.shape
    n_axes = max(_LEAST_AXES, int(math.log2(n_objects)))
    if n_features > max(n_axes, min(n_objects, _MOST_FEATURES)):
        return _search_axes(subspaces, n_axes, n_neighbors, max_iter)
    return _search_features(subspaces, n_neighbors, max_iter)


def _search_features(
    subspaces: Subspaces, n_neighbors: int, max_iter: int
) -> tuple[Summits, Departures]:
    n_features = len(subspaces.columns)
    in_use = float(np.median(effective_features(subspaces.weights.T)))
    focused = in_use < n_features / 2
    dimension = in_use if focused else n_features
    n_modes = {}

    def attempt(sharpness: float) -> Summits:
        summits = climb(subspaces, dimension, sharpness, max_iter)
        n_modes[sharpness] = len(summits.modes)
        # Focused weights make circling common, and its ends would each count as a cluster.
        circling = focused or summits.is_mostly_unconverged
        return join_close_modes(summits, subspaces, sharpness, circling=circling)

    summits, sharpness = _first_split(attempt, _SHARPNESS, n_neighbors)
    departures = []
    if focused:
        departures.append(
            f"Density was measured in the {dimension:.1f} features that the weights use in effect, "
            f"not in all {n_features}."
        )
    if sharpness != 1:
        departures.append(
            f"The kernel was {sharpness:g} times as sharp as the paper's, which split off no group."
        )
    if len(summits.modes) < n_modes[sharpness]:
        departures.append(
            f"Peaks less than a bandwidth apart were joined: {n_modes[sharpness]} became "
            f"{len(summits.modes)}."
        )
    return summits, tuple(departures)


def _search_axes(
    subspaces: Subspaces, n_axes: int, n_neighbors: int, max_iter: int
) -> tuple[Summits, Departures]:
    with stage(0, 0.5):
        positions = principal_coordinates(subspaces, n_axes)
    with stage(0.5, 0.55):
        embedded = full_space(Scale.of(positions, common=True).apply(positions), n_neighbors)
    n_axes = len(embedded.columns)
    with stage(0.55, 1):
        summits, sharpness = _first_split(
            lambda sharpness: climb(embedded, n_axes, sharpness, max_iter),
            _SHARPNESS_ON_AXES,
            n_neighbors,
        )
    modes = lift_modes(summits.modes, embedded, sharpness, subspaces.columns)
    return summits._replace(modes=modes), (
        f"Objects climbed on the {n_axes} main axes of their weighted distances, not on all "
        f"{len(subspaces.columns):,} features.",
        f"The kernel was {sharpness:g} times as sharp as the paper's.",
    )


def _first_split(
    attempt: Callable[[float], Summits], sharpnesses: tuple[float, ...], n_neighbors: int
) -> tuple[Summits, float]:
    """The first attempt with two sizeable clusters, or failing that, the first of all."""
    attempts = []
    for index, sharpness in enumerate(sharpnesses):
        with stage(1 - 0.5**index, 1 - 0.5 ** (index + 1)):
            summits = attempt(sharpness)
        if np.count_nonzero(np.bincount(summits.labels) > max(1, n_neighbors / 2)) > 1:
            if note := recorder():
                note("choose", attempt=index)
            return summits, sharpness
        attempts.append(summits)
    return attempts[0], sharpnesses[0]


def principal_coordinates(subspaces: Subspaces, n_axes: int) -> Floats:
    """Classical MDS of (D_ij + D_ji) / 2: objects x at most `n_axes`.

    Many objects are placed by their distances to landmarks among them.
    """
    rows, weights = subspaces.columns.T.copy(), subspaces.weights.T.copy()
    n_landmarks = min(len(rows), _MOST_LANDMARKS)
    # A fixed shuffle, since even spacing would skip whole groups of a periodic layout.
    landmarks = random_rows(len(rows), n_landmarks, 0)
    distances = np.empty((len(rows), n_landmarks))
    arguments = (rows, weights, landmarks, distances)
    run_rows(subspace_kernels.mutual_distances, len(rows), arguments, n_landmarks * rows.shape[1])
    inner = -0.5 * distances**2
    inner -= inner[landmarks].mean(axis=0)
    inner -= inner.mean(axis=1, keepdims=True)
    scores = scores_from_products(inner[landmarks], n_axes)
    sizes = np.sum(scores**2, axis=0)
    kept = max(1, np.count_nonzero(sizes > _LEAST_VARIANCE * sizes[0]))
    return inner @ (scores / np.maximum(sizes, 1e-300))[:, :kept]


def lift_modes(modes: Floats, embedded: Subspaces, sharpness: float, columns: Floats) -> Floats:
    """Map modes from the embedding back to the features of `columns` (features x objects).

    A mode is a weighted mean of the objects (eq. 3.4), and that mean exists in any space.
    """
    precisions, depths = kernel_terms(embedded.bandwidths, len(embedded.columns), sharpness)
    lifted = np.empty((len(modes), len(columns)))
    for index, mode in enumerate(modes):
        logs = -depths - precisions * ((embedded.columns - mode[:, None]) ** 2).sum(axis=0)
        pulls = np.exp(logs - logs.max(), dtype=np.float64)
        lifted[index] = np.einsum("ij,j->i", columns, pulls / pulls.sum())
    return lifted
