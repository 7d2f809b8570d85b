"""The lessons' fits with their recorded steps, and outlines that show a method's state."""

from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.distance import pdist, squareform
from scipy.stats import zscore

from ..agreement import adjusted_rand
from ..arrays import Floats, Integers
from ..geometry.k_means import best_k_means
from ..geometry.trees import build_tree
from ..methods.cosa.estimator import COSA
from ..methods.fpc.estimator import FPC
from ..methods.lac.estimator import LAC
from ..methods.recording import Step, recording
from ..methods.ric.description import ClusterModel
from ..methods.ric.estimator import RIC
from ..methods.wams.estimator import WAMS
from ..plot_data.palette import channels, cluster_colors, hex_colors
from ..runtime.progress import collect_warnings
from ..simulations.cosa import hidden_group
from ..simulations.ric import shapes_2d
from ..simulations.wams import toy_1

COSA_FEATURES = 2000

_ANGLES = np.linspace(0, 2 * np.pi, 121)
_CIRCLE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
# In natural logarithms: an outline runs where the density has fallen by this much.
_LOG_DENSITY_DROP = 2.5


class Run(NamedTuple):
    """Data, its true groups, a fitted estimator and the steps that it took."""

    values: Floats
    truth: Integers
    estimator: Any
    steps: list[Step]

    @property
    def agreement(self) -> float:
        """The adjusted Rand index of the result against the true groups."""
        return adjusted_rand(self.truth, self.estimator.labels_)


def recorded(estimator: Any, values: Floats, truth: Integers) -> Run:
    """Fit `estimator` and record its steps.

    Warnings are suppressed: a lesson's sliders reach settings that do not converge, on purpose.
    """
    with recording() as steps, collect_warnings():
        estimator.fit(values)
    return Run(values, truth, estimator, steps)


def three_groups(
    n_noise: int, spread: float, seed: int, turn: float = 0
) -> tuple[Floats, Integers]:
    """Simulate three groups in a plane, plus noise features.

    More noise leaves the earlier features as they were.
    """
    truth, random = np.arange(150) % 3, np.random.default_rng(seed)
    angles = np.radians(turn + 120 * truth)
    plane = random.normal([np.cos(angles), np.sin(angles)], spread)
    return zscore(np.vstack([plane, random.standard_normal((n_noise, len(truth)))]).T), truth


class Contest(NamedTuple):
    """k-means against COSA on the same data."""

    k_means: Integers
    k_means_agreement: float
    cosa: Run
    within: Floats  # Euclidean distances inside the true groups, over the mean of all
    between: Floats
    nearest: float  # from the first object
    farthest: float


def contest(n_noise: int, seed: int) -> Contest:
    """Run k-means and COSA with k = 3 on groups that either informative feature separates."""
    values, truth = three_groups(n_noise, 0.1, seed, turn=15)
    labels = best_k_means(values, 3, np.random.RandomState(seed))
    cosa = Run(values, truth, COSA(3, lam=0.1, linkage="ward").fit(values), [])
    distances, is_within = pdist(values), pdist(truth[:, np.newaxis]) == 0
    relative, first = distances / distances.mean(), distances[: len(values) - 1]
    score = adjusted_rand(truth, labels)
    return Contest(
        labels, score, cosa, relative[is_within], relative[~is_within], first.min(), first.max()
    )


def lac_run(h: float, centers: Floats | None, seed: int) -> Run:
    """Run LAC on a flat and an upright cluster, from `centers` or else from near the clusters."""
    truth, random = np.arange(240) % 2, np.random.default_rng(seed)
    means, spreads = np.array([[-1.6, 0], [2.6, 0]]), np.array([[1.6, 0.3], [0.3, 1.5]])
    values = random.normal(means[truth], spreads[truth])
    start = random.normal([[-1, 1.5], [4, -1.2]], 0.4) if centers is None else centers
    return recorded(LAC(2, h=h, init=start), values, truth)


class CosaRuns(NamedTuple):
    """A Euclidean tree, plain and targeted COSA runs on one small group, and COSA on noise."""

    euclidean: Floats  # a linkage matrix
    plain: Run
    targeted: Run
    noise: Run


def cosa_runs(n_relevant: int, seed: int) -> CosaRuns:
    """Run COSA on data where 15 of 100 objects are high on the first `n_relevant` features."""
    values, truth = hidden_group(n_relevant, n_features=COSA_FEATURES, seed=seed)
    noise = hidden_group(0, n_features=COSA_FEATURES, seed=seed)[0]
    return CosaRuns(
        build_tree(squareform(pdist(values)), "average"),
        recorded(COSA(), values, truth),
        Run(values, truth, COSA(target="high").fit(values), []),
        Run(noise, np.full(len(truth), -1), COSA().fit(noise), []),
    )


class Climb(NamedTuple):
    """A WAMS run with every object's position after each shift (in data units) and its label."""

    run: Run
    paths: Floats  # shifts x objects x features
    labels: Integers
    units: Floats

    def neighbourhood(self, row: int) -> Integers:
        """The objects within the bandwidth of object `row`, under its own weights (eq. 3.7)."""
        values, estimator = self.run.values, self.run.estimator
        distances = np.abs(values - values[row]) / self.units @ estimator.object_weights_[row]
        distances[row] = np.inf
        return np.argsort(distances, kind="stable")[: estimator.n_neighbors_]


def wams_climb(n_neighbors: int, alpha: float, seed: int, *, weighted: bool) -> Climb:
    """Run WAMS on the paper's first toy: three clusters, each noise along one feature."""
    run = recorded(WAMS(n_neighbors, alpha=alpha, weighted=weighted), *toy_1(seed=seed))
    attempts: list[list[Floats]] = []
    chosen, end = 0, run.steps[-1]
    for step in run.steps[:-1]:
        if step.name == "choose":
            chosen = step.attempt
            continue
        if step.name == "start":
            attempts.append([])
        attempts[-1].append(end.scale.undo(step.positions))
    return Climb(run, np.array(attempts[chosen]), end.labels, end.scale.units)


def ric_run(n_start: int, seed: int) -> Run:
    """Run RIC on a line, a Gaussian and a Laplace cluster in noise."""
    return recorded(RIC(n_start, random_state=seed), *shapes_2d(900, seed=seed))


def fpc_run(n_noise: int, sharpness: float, seed: int) -> Run:
    """Run FPC from one object of each true group, so that a failure is not due to the start."""
    values, truth = three_groups(n_noise, 0.37, seed)
    start = np.hstack([values[:3, :2], np.zeros((3, n_noise))])
    return recorded(FPC(3, sharpness=sharpness, init=start, max_iter=60), values, truth)


def ellipse(center: Floats, weights: Floats, radius: float) -> Floats:
    """The contour of equal weighted distance from `center`; a circle of `radius` if unweighted."""
    return center + _CIRCLE * radius / np.sqrt(2 * np.maximum(weights, 1e-4))


def as_weighted(values: Floats, labels: Integers, centers: Floats, weights: Floats) -> Floats:
    """Each object scaled about its centre by its cluster's weights, as in LAC's Fig. 1."""
    return centers[labels] + (values - centers[labels]) * np.sqrt(2 * weights[labels])


def outline(model: ClusterModel) -> Floats:
    """A contour of RIC's model: round for Gaussian, pointed for Laplace, flat for uniform."""
    kinds = np.array([axis.distribution for axis in model.axes])
    along = np.abs(_CIRCLE)
    square, linear = along**2 @ (kinds == "Gaussian") / 2, along @ (kinds == "Laplace")
    with np.errstate(divide="ignore"):
        smooth = (
            2 * _LOG_DENSITY_DROP / (linear + np.sqrt(linear**2 + 4 * square * _LOG_DENSITY_DROP))
        )
        walled = 0.5 / (along * (kinds == "uniform")).max(axis=1)
    centers, widths = np.array([(axis.center, axis.width) for axis in model.axes]).T
    directions = [np.eye(2)[x.feature] if x.direction is None else x.direction for x in model.axes]
    return (centers + widths * _CIRCLE * np.minimum(smooth, walled)[:, np.newaxis]) @ directions


def blended(memberships: Floats) -> list[str]:
    """Each object's colour: the clusters' own, mixed by its memberships."""
    own = channels(tuple(cluster_colors(np.arange(memberships.shape[1]))))
    return hex_colors(memberships @ own)
