"""LAC lesson: the loop of assigning objects, reweighting features and moving centres."""

import numpy as np

from subclust_core.arrays import Floats
from subclust_core.methods.recording import Step
from subclust_core.plot_data.palette import NOISE_COLOR, cluster_color, cluster_colors
from subclust_core.runtime.cache import Cache
from subclust_core.teaching.runs import as_weighted, ellipse, lac_run

from .frames import Choices, Control, Dots, Frame, Lesson, Line, Scene, live

_STEP_TEXTS = {
    "start": (
        "Two centres, even weights",
        "One cluster is flat and the other upright. LAC starts as k-means does, from two centres. "
        "Each ring joins the places that are equally far from its centre; with even weights it is "
        "a circle.",
    ),
    "assign": (
        "Assign",
        "Each object joins the centre that is nearest under that centre's own weights. A long "
        "ring reaches far along its length, and only a little across it.",
    ),
    "reweight": (
        "Reweight",
        "Each cluster measures its spread X on each feature, and gives most weight to the "
        "feature that varies least. Differences on that feature now count for more, so the ring "
        "narrows that way.",
    ),
    "move": (
        "Move",
        "Each centre moves to the mean of its members, as in k-means. Then the round begins again.",
    ),
    "end": (
        "Nothing changes any more",
        "A whole round changed no label, so LAC stops. On the right, each cluster is squeezed by "
        "its own weights: long clusters become rounder and draw apart, as in Fig. 1 of Domeniconi "
        "et al. (2007).",
    ),
}


def _frames(choices: Choices, cache: Cache) -> list[Frame]:
    h, centers = choices.values["h"], choices.centers
    run = lac_run(h, None if centers is None else np.array(centers), choices.seed)
    steps = [run.steps[0], *run.steps]
    names = ["start", *(step.name for step in run.steps[:-1]), "end"]
    frames, spread, before = [], None, None
    for name, step in zip(names, steps, strict=True):
        title, text = _STEP_TEXTS[name]
        if name == "assign" and before is not None and len(frames) > 1:
            if not (n_changed := np.count_nonzero(step.labels != before)):
                continue
            title += f": {n_changed} changed"
        spread, before = getattr(step, "spread", spread), step.labels
        equation = _equation(step.weights, spread, h)
        frames.append(Frame(title, text, equation, _scenes(run.values, step, name == "start")))
    return frames


def _equation(weights: Floats, spread: Floats | None, h: float) -> str:
    lines = [f"<i>w</i> ∝ exp(−<i>X</i> ÷ <i>h</i>), &ensp;<i>h</i> = {live(h, 'g')}"]
    for cluster, (across, up) in enumerate(weights):
        mark = f'<span style="color: {cluster_color(cluster)}">●</span>'
        cause = "" if spread is None else f"<i>X</i> = ({', '.join(map(live, spread[cluster]))}) → "
        lines.append(f"{mark} {cause}<i>w</i> = ({live(across)}, {live(up)})")
    return "<br>".join(lines)


def _scenes(values: Floats, step: Step, is_start: bool) -> list[Scene]:
    colors = [NOISE_COLOR] * len(values) if is_start else cluster_colors(step.labels)
    center_colors = cluster_colors(np.arange(len(step.centers)))
    rings = [
        Line(ellipse(center, weights, 1), color, 3)
        for center, weights, color in zip(step.centers, step.weights, center_colors, strict=True)
    ]
    squeezed = values if is_start else as_weighted(values, step.labels, step.centers, step.weights)
    return [
        Scene(
            "The data, with each cluster's metric",
            values,
            [Dots(values, colors, 7, 0.7)],
            rings,
            is_plane=True,
            handles=Dots(step.centers, center_colors),
        ),
        Scene(
            "The same, under the weights", values, [Dots(squeezed, colors, 7, 0.7)], is_plane=True
        ),
    ]


LESSON = Lesson(
    "LAC",
    _frames,
    "Drag the diamonds to start elsewhere. Then slide h on the last step: at 0.1 each cluster "
    "sees one feature, and at 100 LAC is k-means.",
    {"h": Control("Feature focus (h)", (0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 100.0), 1.0)},
)
