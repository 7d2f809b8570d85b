"""WAMS lesson: objects shift to their density modes, compared with plain AMS."""

from functools import partial

import numpy as np

from subclust_core.plot_data.palette import GROUP_COLOR, NOISE_COLOR, cluster_colors
from subclust_core.runtime.cache import Cache
from subclust_core.teaching.runs import Climb, wams_climb
from subclust_core.wording import counted

from .frames import INK, Boxes, Choices, Control, Dots, Frame, Lesson, Line, Scene, bounds_of, live

_SHIFTS = {
    1: "Every object moves to the mean of those around it, where near ones pull hardest. That is a "
    "step uphill in density.",
    2: "Each object shifts again from where it has landed. The pull still comes from the "
    "objects' first places (grey), so the landscape stays as it was.",
    4: "Under the weights, a whole streak counts as near, so its objects head for one peak. Plain "
    "AMS sees only a ball, which reaches into the other streaks.",
    8: "The steps shrink as the ground levels out. The line is the large dot's trail so far.",
    20: "An object stops once its step is next to nothing: it has reached a peak.",
}
_FEATURES = ("across", "up", "depth")
_FIRST_PICK = 200


def _frames(choices: Choices, cache: Cache) -> list[Frame]:
    given = (choices.values["neighbors"], choices.values["alpha"], choices.seed)
    wams, ams = (
        cache.get((wams_climb, *given, weighted), partial(wams_climb, *given, weighted=weighted))
        for weighted in (True, False)
    )
    row = _FIRST_PICK if choices.picked is None else choices.picked
    estimator, last = wams.run.estimator, max(len(wams.paths), len(ams.paths)) - 1
    weights = ", ".join(map(live, estimator.object_weights_[row]))
    equation = (
        "<i>y</i> ← Σ <i>g</i><sub>i</sub> <i>x</i><sub>i</sub> ÷ Σ <i>g</i><sub>i</sub>, &ensp;"
        "<i>g</i><sub>i</sub> ∝ exp(−(<i>D</i><sub>w</sub>(<i>x</i><sub>i</sub>, <i>y</i>) ÷ "
        "<i>h</i><sub>i</sub>)²)<br>"
        f"Object {row + 1}: <i>w</i> = ({weights}), <i>h</i> = {live(estimator.bandwidths_[row])}"
    )

    def frame(title: str, text: str, shift: int, *, is_end: bool = False) -> Frame:
        scenes = [
            _plane(name, climb, shift, row, is_end)
            for name, climb in (("WAMS", wams), ("Plain AMS", ams))
        ]
        at = wams.paths[min(shift, len(wams.paths) - 1), row]
        place = f"<br><i>y</i> = ({', '.join(live(x, '.1f') for x in at)})"
        return Frame(title, text, equation + place, [*scenes, _weights(wams, row)])

    counts = [counted(climb.labels.max() + 1, "clusters") for climb in (wams, ams)]
    return [
        frame(
            "Every object learns its own weights",
            "Three clusters, each a streak along one of three features; the round one runs into "
            "the screen. The large dot gives most weight to the features on which its neighbours "
            "(pink) vary least, so its neighbourhood follows the streak. Plain adaptive mean "
            "shift (AMS) uses a round neighbourhood.",
            0,
        ),
        *(
            frame(f"Shift {shift}", f"{text} {_progress(wams, ams, shift)}", shift)
            for shift, text in _SHIFTS.items()
            if shift < last
        ),
        frame(
            "One peak, one cluster",
            "Objects that reach the same peak (a ring) form a cluster, so nobody has to choose "
            f"their number. WAMS finds {counts[0]} (agreement {wams.run.agreement:.2f}, where 1 is "
            f"perfect), and plain AMS {counts[1]} ({ams.run.agreement:.2f}).",
            last,
            is_end=True,
        ),
    ]


def _progress(wams: Climb, ams: Climb, shift: int) -> str:
    def covered(climb: Climb) -> float:
        left = np.linalg.norm(climb.paths - climb.paths[-1], axis=2).sum(axis=1)
        return float(1 - left[min(shift, len(left) - 1)] / left[0])

    return f"WAMS has come {covered(wams):.0%} of the way, and plain AMS {covered(ams):.0%}."


def _plane(name: str, climb: Climb, shift: int, row: int, is_end: bool) -> Scene:
    origins, trail = climb.run.values[:, :2], climb.paths[: shift + 1, row, :2]
    now = climb.paths[min(shift, len(climb.paths) - 1), :, :2]
    if is_end:
        peaks = climb.run.estimator.modes_[:, :2]
        dots = [Dots(origins, cluster_colors(climb.labels), 6, 0.7), Dots(peaks, [INK], 22, 0.15)]
    elif shift:
        dots = [
            Dots(origins, [NOISE_COLOR], 4, 0.25),
            Dots(now, cluster_colors(climb.labels), 6, 0.7),
        ]
    else:
        dots = [Dots(origins, [NOISE_COLOR], 6, 0.6)]
    # Once objects have colours of their own, the neighbours are only ringed.
    if not is_end:
        dots.append(Dots(origins[climb.neighbourhood(row)], [GROUP_COLOR], 8, 0 if shift else 0.8))
    dots.append(Dots(trail[-1:], [INK], 12, 1))
    return Scene(name, origins, dots, [Line(trail)], is_plane=True, pickable=origins)


def _weights(climb: Climb, row: int) -> Scene:
    places, weights = np.arange(len(_FEATURES)), climb.run.estimator.object_weights_[row]
    return Scene(
        f"Weights of object {row + 1}",
        bounds_of(-0.6, 2.6, -0.08, 1),
        boxes=[Boxes(places - 0.35, places + 0.35, 0, weights, GROUP_COLOR)],
        notes=[(at, -0.06, name) for at, name in enumerate(_FEATURES)],
        axes=("", "Weight"),
    )


LESSON = Lesson(
    "WAMS",
    _frames,
    "Click an object in each streak, and compare their weights. Then take fewer neighbours, and "
    "count the peaks.",
    {
        "neighbors": Control("Neighbours", (10, 20, 30, 45, 60, 90), 60),
        "alpha": Control("Feature focus (alpha)", (0.05, 0.1, 0.2, 0.5, 1.0, 10.0), 0.2),
    },
)
