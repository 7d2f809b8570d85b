"""RIC lesson: purifying and merging clusters while the description length falls."""

import numpy as np

from subclust_core.arrays import Floats
from subclust_core.methods.recording import Step
from subclust_core.plot_data.palette import GROUP_COLOR, cluster_colors
from subclust_core.runtime.cache import Cache
from subclust_core.teaching.runs import outline, ric_run
from subclust_core.wording import counted

from .frames import Choices, Control, Dots, Frame, Lesson, Line, Scene, bounds_of, live

_STEP_TEXTS = {
    "start": (
        "Start from k-means",
        "RIC asks how many bits it takes to write the data down. Each cluster gets the shape "
        "that fits it best (the outlines), and objects in the dense part of that shape take few "
        "bits. k-means knows nothing of noise or lines.",
    ),
    "purify": (
        "Purify",
        "Each cluster is split into a core and its outliers, if two shapes cost fewer bits than "
        "one. A core without outliers fits a far tighter shape.",
    ),
    "merge": (
        "Merge",
        "The two clusters whose union saves most bits become one. One shape is cheaper to state "
        "than two, and its members need a shorter label. A merge that costs bits may be tried, in "
        "case a later one wins them back.",
    ),
    "noise": (
        "Name the noise",
        "A cluster is called noise (grey) if an even scatter over the whole plane describes it "
        "in no more bits. Noise needs no shape of its own.",
    ),
    "reassign": (
        "Reassign",
        "Each object moves to the cluster that describes it in the fewest bits. The paper has no "
        "such step, but it mends pieces that k-means cut across two shapes.",
    ),
    "split": (
        "Split, and try again",
        "Merging cannot undo a start that joined two clusters. So every cluster is cut up once "
        "more, and the round is kept only because it ends on fewer bits.",
    ),
}


def _frames(choices: Choices, cache: Cache) -> list[Frame]:
    run = ric_run(choices.values["start"], choices.seed)
    curve = np.column_stack([np.arange(len(run.steps)) + 1, [step.bits for step in run.steps]])
    frames = []
    for at, step in enumerate(run.steps):
        title, text = _STEP_TEXTS[step.name]
        if step is run.steps[-1]:
            title, text = f"{title}, and stop", f"No further step saves bits. {_shapes(step)}"
        change = f" ({live(step.bits - curve[at - 1, 1], '+,.0f')})" if at else ""
        in_clusters = sum(model.bits for model in step.models)
        equation = (
            "bits = shapes + Σ<sub>objects</sub> log₂(1 ÷ probability)<br>"
            f"{live(in_clusters, ',.0f')} in clusters + "
            f"{live(abs(step.bits - in_clusters), ',.0f')} in noise"
            f"<br>= {live(step.bits, ',.0f')}{change}"
        )
        frames.append(Frame(title, text, equation, _scenes(run.values, step, curve, at)))
    return frames


def _shapes(step: Step) -> str:
    kinds = [" × ".join(axis.distribution for axis in model.axes) for model in step.models[:5]]
    return (
        "RIC chose the number of clusters itself, and each one's distributions: "
        f"{'; '.join(kinds)}. "
        "A round outline is Gaussian, a pointed one Laplace, and a flat end uniform."
    )


def _scenes(values: Floats, step: Step, curve: Floats, at: int) -> list[Scene]:
    shapes = [Line(outline(model), width=1.5) for model in step.models]
    dots = [Dots(values, cluster_colors(step.labels), 4, 0.45)]
    return [
        Scene(counted(len(shapes), "clusters"), bounds_of(0, 1, 0, 1), dots, shapes, is_plane=True),
        Scene(
            "Bits to write the data down",
            curve,
            [Dots(curve[at : at + 1], [GROUP_COLOR], 15, 1)],
            [Line(curve[: at + 1])],
            axes=("Step", "Bits"),
        ),
    ]


LESSON = Lesson(
    "RIC",
    _frames,
    "Start from 2 clusters, and then from 20. How different are the last steps?",
    {"start": Control("Starting clusters", (1, 2, 3, 5, 8, 12, 20), 8)},
)
