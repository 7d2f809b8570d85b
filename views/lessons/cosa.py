"""COSA lesson: finding a small group hidden among thousands of features."""

from functools import partial

import numpy as np

from subclust_core.arrays import Floats, Integers
from subclust_core.geometry.trees import build_tree, lay_out
from subclust_core.methods.cosa.search import nearest_others
from subclust_core.methods.recording import Step
from subclust_core.plot_data.palette import GROUP_COLOR, NOISE_COLOR, cluster_colors
from subclust_core.runtime.cache import Cache
from subclust_core.teaching.runs import COSA_FEATURES, CosaRuns, Run, cosa_runs

from .frames import (
    INK,
    Boxes,
    Choices,
    Control,
    Dots,
    Frame,
    Lesson,
    Line,
    Scene,
    bounds_of,
    joined,
    live,
)

_NEIGHBORS = 10
_ITERATIONS = (0, 1, 2, 3, 5, 8, 12, 20)
_FORMULA = "<i>w</i><sub>k</sub> ∝ exp(−<i>S</i><sub>k</sub> ÷ λ), &ensp;λ = 0.2<br>"


def _frames(choices: Choices, cache: Cache) -> list[Frame]:
    count, seed = choices.values["relevant"], choices.seed
    runs = cache.get((cosa_runs, count, seed), partial(cosa_runs, count, seed))
    plain = runs.plain
    row = len(plain.truth) - 1 if choices.picked is None else choices.picked
    last = len(plain.steps) - 1
    iterations = [
        _iteration(plain, number, row, count)
        for number in sorted({min(x, last) for x in _ITERATIONS} | {last})
    ]
    opening = Frame(
        "A group of 15, hidden",
        f"Fifteen of 100 objects (pink) are high on {count} of {COSA_FEATURES:,} features, and all "
        "the rest is noise. In a good tree they form one low branch. Telling COSA to look for "
        "high values finds them on fewer features.",
        _equation(plain.steps[last], row, count),
        _three_trees(runs, found=False),
    )
    noise = Frame(
        "What pure noise looks like",
        "Neighbours pull each other closer even where there is no group, so COSA's tree of pure "
        "noise has small, low twigs. A real group is a whole branch that forms well below the "
        "rest.",
        opening.equation,
        [
            _tree("COSA on pure noise", runs.noise.estimator.linkage_, runs.noise.truth),
            _tree("COSA with the group", plain.estimator.linkage_, plain.truth),
        ],
    )
    found = [np.count_nonzero(run.estimator.labels_ >= 0) for run in (plain, runs.targeted)]
    closing = Frame(
        "The tight branches are the result",
        "COSA keeps the branches that form well below their neighbours, and calls the rest "
        f"background. The lower strip is what it found: {found[0]} objects, and {found[1]} with "
        "the target. The upper strip is the truth.",
        opening.equation,
        _three_trees(runs, found=True),
    )
    return [opening, *iterations, noise, closing]


def _equation(step: Step, row: int, count: int) -> str:
    share = float(step.weights[row, :count].sum())
    return (
        f"{_FORMULA}Object {row + 1} puts {live(share, '.1%')} of its weight on the "
        f"{live(count / COSA_FEATURES, '.1%')} of features that matter."
    )


def _iteration(run: Run, number: int, row: int, count: int) -> Frame:
    step = run.steps[number]
    neighbors = nearest_others(step.distances, _NEIGHBORS)[row]
    pink = (
        f"{np.count_nonzero(run.truth[neighbors] >= 0)} of its {_NEIGHBORS} neighbours (large) are "
        "pink."
    )
    if number:
        text = (
            "The object measures the spread S among its neighbours on each feature, and gives "
            "more weight to the features where it is small. New weights give new distances, and "
            f"so new neighbours. Now {pink}"
        )
    else:
        text = (
            "Follow one object (the large dot). At first every feature has the same weight, so its "
            f"nearest neighbours are partly there by chance: {pink}"
        )
    scenes = [
        _neighbours(run, step.distances[row], row, neighbors),
        _weights(step.weights[row] * COSA_FEATURES, count),
        _tree("The tree so far", build_tree(step.distances, "average"), run.truth),
    ]
    title = f"Iteration {number}" if number else "Start with even weights"
    return Frame(title, text, _equation(step, row, count), scenes)


def _neighbours(run: Run, distances: Floats, row: int, neighbors: Integers) -> Scene:
    objects = np.arange(len(distances))
    others = np.delete(distances, row)
    places = np.column_stack([objects + 1, distances])
    places[row, 1] = others.min() - 0.15 * np.ptp(others)
    colors = np.where(objects == row, INK, np.where(run.truth >= 0, GROUP_COLOR, NOISE_COLOR))
    sizes = np.where(np.isin(objects, [*neighbors, row]), 14, 7)
    title, axes = f"Distances from object {row + 1}", ("Object (click to follow)", "Distance")
    return Scene(title, places, [Dots(places, colors, sizes)], axes=axes, pickable=places)


def _weights(weights: Floats, count: int) -> Scene:
    places = np.column_stack([np.arange(len(weights)) + 1, weights])
    dots = [
        Dots(places[count:], [NOISE_COLOR], 3, 0.5),
        Dots(places[:count], [GROUP_COLOR], 7),
    ]
    bounds = bounds_of(0, len(weights), 0, max(2, weights.max()))
    return Scene(
        "Its weights (pink: the group's features)", bounds, dots, axes=("Feature", "× even weight")
    )


def _three_trees(runs: CosaRuns, *, found: bool) -> list[Scene]:
    scenes = [_tree("Euclidean", runs.euclidean, runs.plain.truth)]
    for title, run in (("COSA", runs.plain), ("COSA, targeting high values", runs.targeted)):
        labels = run.estimator.labels_ if found else None
        scenes.append(_tree(title, run.estimator.linkage_, run.truth, labels))
    return scenes


def _tree(title: str, linkage: Floats, truth: Integers, labels: Integers | None = None) -> Scene:
    order, (x, y, spans) = lay_out(linkage, truth.astype(float))
    low, high = linkage[0, 2], linkage[-1, 2]
    y = np.maximum((y - low) / (high - low), -0.05)
    corners = np.stack([x[:, [0, 0, 1]], y[:, [0, 1, 1]]], axis=2)
    inside = np.array([(truth[order[first:stop]] >= 0).all() for first, stop in spans])
    lines = [
        Line(joined(corners[~inside]), NOISE_COLOR, 1.2),
        Line(joined(corners[inside]), GROUP_COLOR, 2),
    ]
    members = np.flatnonzero(truth[order] >= 0)
    strips = [Boxes(members - 0.5, members + 0.5, -0.12, -0.06, GROUP_COLOR)]
    if labels is not None:
        places = np.argsort(order)
        strips.append(Boxes(places - 0.5, places + 0.5, -0.2, -0.14, cluster_colors(labels)))
    return Scene(title, bounds_of(0, len(order), -0.17, 1), lines=lines, boxes=strips)


LESSON = Lesson(
    "COSA",
    _frames,
    "On the first step, lower the number of relevant features. Which tree loses the group first, "
    "and which last?",
    {"relevant": Control("Relevant features", (4, 8, 15, 25, 40, 60, 100, 200), 40)},
)
