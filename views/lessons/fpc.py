"""FPC lesson: fuzzy memberships, their collapse under noise, and the sharpness parameter."""

from functools import partial

import numpy as np

from subclust_core.arrays import Floats
from subclust_core.methods.recording import Step
from subclust_core.plot_data.palette import GROUP_COLOR, NOISE_COLOR, cluster_color, cluster_colors
from subclust_core.runtime.cache import Cache
from subclust_core.teaching.runs import Run, blended, fpc_run

from .frames import INK, Boxes, Choices, Control, Dots, Frame, Lesson, Line, Scene, bounds_of, live

_NOISE = (0, 1, 2, 3, 5, 10, 20, 50)
_ITERATIONS = (0, 1, 2, 4, 7, 12, 20, 35)


def _frames(choices: Choices, cache: Cache) -> list[Frame]:
    n_noise, sharpness = choices.values["noise"], choices.values["sharpness"]

    def run_at(count: int, sharpness: float) -> Run:
        given = (count, sharpness, choices.seed)
        return cache.get((fpc_run, *given), partial(fpc_run, *given))

    run = run_at(n_noise, sharpness)
    curves = [
        np.array(
            [
                (at, run_at(count, each).estimator.partition_coefficient_)
                for at, count in enumerate(_NOISE)
            ]
        )
        for each in (1, sharpness)
    ]
    collapse, last = _collapse(curves, _NOISE.index(n_noise)), len(run.steps) - 1
    doubtful = int(run.estimator.memberships_.max(axis=1).argsort()[len(run.truth) // 12])
    row = doubtful if choices.picked is None else choices.picked
    frames = []
    for number in [*(x for x in _ITERATIONS if x < last), last]:
        step = run.steps[number]
        equation = (
            "<i>u</i><sub>k</sub> ∝ exp(−<i>s</i> × mean<sub>features</sub> weighted gap²)<br>"
            f"<i>s</i> = {live(sharpness, 'g')}, and the mean is over {live(n_noise + 2, 'd')} "
            "features<br>"
            f"Object {row + 1}: <i>u</i> = ({', '.join(map(live, step.memberships[row]))})"
        )
        scenes = [
            _plane(run.values[:, :2], step, row),
            _bars(step.memberships, run.truth),
            collapse,
        ]
        frames.append(Frame(*_title_and_text(run, number, last), equation, scenes))
    return frames


def _title_and_text(run: Run, number: int, last: int) -> tuple[str, str]:
    if not number:
        return (
            "Every object belongs to every cluster",
            "An object's memberships u add up to 1, and fall with its distance from each centre. "
            "Its colour here is the clusters' colours mixed in those shares, so objects between "
            "groups look muddy.",
        )
    if number < last:
        return (
            f"Iteration {number}",
            "Each centre moves to the mean of all objects, counted by their memberships, and "
            "reweighs its features. If memberships are too even, all centres are pulled to the "
            "same place, which makes them more even still.",
        )
    crispness = run.estimator.partition_coefficient_
    if crispness < 0.4:
        return (
            "The memberships have collapsed",
            "Every object belongs about equally to all three clusters. The paper's exponent is a "
            "mean over the features, so noise features water down the gap between clusters. "
            "Raise the sharpness to undo that.",
        )
    return (
        "The memberships have settled",
        "Clear cases belong to one cluster, and doubtful ones stay mixed. The crispness is "
        f"{crispness:.2f}, where 1 means that every object is wholly in one cluster. The curve "
        "shows what more noise features would do, at this sharpness and at the paper's 1.",
    )


def _plane(plane: Floats, step: Step, row: int) -> Scene:
    centers = step.model.centers[:, :2]
    dots = [
        Dots(plane, blended(step.memberships), 10, 1),
        Dots(plane[row : row + 1], [INK], 20, 0),
        Dots(centers, [INK], 19, 1),
        Dots(centers, cluster_colors(np.arange(len(centers))), 14, 1),
    ]
    return Scene("Memberships as colours", plane, dots, is_plane=True, pickable=plane)


def _bars(memberships: Floats, truth: np.ndarray) -> Scene:
    shares = memberships[np.lexsort((-memberships[np.arange(len(truth)), truth], truth))]
    places, tops = np.arange(len(shares)), shares.cumsum(axis=1)
    bars = [
        Boxes(places, places + 1, tops[:, k] - shares[:, k], tops[:, k], cluster_color(k), 1)
        for k in range(shares.shape[1])
    ]
    return Scene(
        "A bar for each object",
        bounds_of(0, len(places), 0, 1),
        boxes=bars,
        axes=("", "Membership"),
    )


def _collapse(curves: list[Floats], current: int) -> Scene:
    paper, chosen = curves
    notes = [(at, 0.25, str(count)) for at, count in enumerate(_NOISE)]
    return Scene(
        "As dimensions grow (grey: sharpness 1)",
        bounds_of(0, len(_NOISE) - 1, 0.17, 1),
        [Dots(chosen[current : current + 1], [GROUP_COLOR], 15, 1)],
        [Line(paper, NOISE_COLOR), Line(chosen, GROUP_COLOR)],
        notes=[*notes, (len(_NOISE) // 2, 0.18, "Noise features")],
        axes=("", "Crispness"),
    )


LESSON = Lesson(
    "FPC",
    _frames,
    "On the last step, add noise features until the colours turn to mud. How much sharpness "
    "brings them back? Click any object for its memberships.",
    {
        "noise": Control("Noise features", _NOISE, 0),
        "sharpness": Control("Sharpness", (1, 1.5, 2, 3, 5, 10, 30, 100), 3),
    },
)
