"""Introductory lesson: noise features make unweighted distances uninformative."""

from functools import partial

import numpy as np

from subclust_core.plot_data.palette import GROUP_COLOR, NOISE_COLOR, cluster_colors
from subclust_core.runtime.cache import Cache
from subclust_core.runtime.progress import stage
from subclust_core.teaching.runs import Contest, contest

from .frames import Boxes, Choices, Control, Dots, Frame, Lesson, Scene, bounds_of, live

# The number of noise features at each step, with its title and what to say.
_STEPS = {
    0: (
        "Three groups, two features",
        "Here are 150 objects in three clear groups. Pairs from the same group are close, and all "
        "other pairs are far apart. Both methods only have to follow the distances.",
    ),
    3: (
        "Add features that are only noise",
        "The maps still show the two features that matter, but the methods are not told which "
        "those are. Every noise feature adds to every distance, whatever the groups.",
    ),
    10: (
        "The distances begin to overlap",
        "Many pairs from different groups are now closer than pairs from the same one. k-means "
        "can cope for a while, because a centre averages over many objects.",
    ),
    30: (
        "Noise outweighs the signal",
        "k-means counts every feature alike, so a chance pattern in the noise can score as well "
        "as the real groups. COSA gives weight only to features on which neighbours are tight.",
    ),
    100: (
        "Distances concentrate",
        "All pairs are now about equally far apart, and the farthest object is barely farther "
        "than the nearest. With no weights, “nearest” has lost its meaning.",
    ),
    400: (
        "This is what expression data is like",
        "A few genes tell the groups apart, and hundreds do not. The groups are still there, in a "
        "subspace. To find them, a method has to find that subspace too.",
    ),
}
_BINS = np.linspace(0, 2, 51)


def _frames(choices: Choices, cache: Cache) -> list[Frame]:
    frames = []
    for at, (n_noise, (title, text)) in enumerate(_STEPS.items()):
        with stage(at / len(_STEPS), (at + 1) / len(_STEPS)):
            found = cache.get(
                (contest, n_noise, choices.seed), partial(contest, n_noise, choices.seed)
            )
        # The ratio is of the numbers as they are shown, so that a reader can check it.
        farthest, nearest = (float(f"{x:.3g}") for x in (found.farthest, found.nearest))
        equation = (
            f"<i>d</i>² = Σ<sub>2 real</sub> gap² + Σ<sub>{live(n_noise, 'd')} noise</sub> gap²<br>"
            f"farthest ÷ nearest = {live(farthest, 'g')} ÷ {live(nearest, 'g')} = "
            f"{live(farthest / nearest, '.1f')}"
        )
        frames.append(Frame(title, text, equation, _scenes(found)))
    return frames


def _scenes(found: Contest) -> list[Scene]:
    counts = [np.histogram(x, _BINS)[0] / len(x) for x in (found.between, found.within)]
    bars = [
        Boxes(_BINS[:-1], _BINS[1:], 0, heights, color, 0.6)
        for heights, color in zip(counts, (NOISE_COLOR, GROUP_COLOR), strict=True)
    ]
    title, bounds = "Pairs: same group (pink), others (grey)", bounds_of(0, 2, 0, np.max(counts))
    scenes = [Scene(title, bounds, boxes=bars, axes=("Distance ÷ mean distance", ""))]
    plane = found.cosa.values[:, :2]
    for name, labels, score in (
        ("k-means", found.k_means, found.k_means_agreement),
        ("COSA", found.cosa.estimator.labels_, found.cosa.agreement),
    ):
        dots = [Dots(plane, cluster_colors(labels))]
        scenes.append(Scene(f"{name}: agreement {max(score, 0):.2f}", plane, dots, is_plane=True))
    return scenes


LESSON = Lesson(
    "Why subspaces?",
    _frames,
    "Slide the noise up until k-means' colours mix (agreement 1 is perfect, 0 is chance). Does a "
    "new seed move that point?",
    {"noise": Control("Noise features", list(_STEPS), 0)},
    stepper="noise",
)
