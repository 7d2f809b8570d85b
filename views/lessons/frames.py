"""The data types that describe a lesson, and helpers to build them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from subclust_core import Result
from subclust_core.arrays import Floats
from subclust_core.runtime.cache import Cache

INK = "ink"
"""A placeholder colour, drawn as black or white depending on the theme."""


class Dots(NamedTuple):
    """A scatter layer. `positions` has shape (points, 2)."""

    positions: Floats
    colors: Sequence[str] | np.ndarray
    size: float | Floats = 8
    opacity: float | Floats = 0.85


class Line(NamedTuple):
    """A polyline. `points` has shape (points, 2), and a row of NaN leaves a gap."""

    points: Floats
    color: str = INK
    width: float = 2.5
    opacity: float = 1


class Boxes(NamedTuple):
    """A layer of rectangles. Each field is an array, or one value for all."""

    left: Any
    right: Any
    bottom: Any
    top: Any
    color: Any
    opacity: Any = 0.9


@dataclass(frozen=True)
class Scene:
    """One plot in a lesson. The axes cover all the points in `bounds`, of shape (points, 2)."""

    title: str
    bounds: Floats
    dots: Sequence[Dots] = ()
    lines: Sequence[Line] = ()
    boxes: Sequence[Boxes] = ()
    notes: Sequence[tuple[float, float, str]] = ()
    axes: tuple[str, str] = ("", "")
    """An axis without a title is not drawn."""
    is_plane: bool = False
    """Whether both axes must have the same scale."""
    handles: Dots | None = None
    """Centres that can be dragged."""
    pickable: Floats | None = None
    """The position of each object, if a click should choose one."""


class Frame(NamedTuple):
    """One step of a lesson. `equation` is HTML; `result` can be opened in the dashboard."""

    title: str
    text: str
    equation: str
    scenes: Sequence[Scene]
    result: Result | None = None


class Control(NamedTuple):
    """A lesson's input: a slider over `stops`, or a drop-down list if they are a mapping."""

    label: str
    stops: Sequence[Any] | Mapping[str, Any]
    default: Any


@dataclass(frozen=True)
class Choices:
    """The learner's inputs: control values, seed, clicked object and dragged centres."""

    values: Mapping[str, Any]
    seed: int = 0
    picked: int | None = None
    centers: tuple[tuple[float, float], ...] | None = None


@dataclass(frozen=True)
class Lesson:
    """A lesson's definition. `frames` builds its steps in the background when a choice changes."""

    title: str
    frames: Callable[[Choices, Cache], list[Frame]]
    try_this: str
    controls: Mapping[str, Control] = field(default_factory=dict)
    stepper: str = ""
    """The name of a control that selects the step, with a stop for each frame."""


def live(value: float, form: str = ".2f") -> str:
    """HTML that highlights a number in an equation as one that changes with the step."""
    return f'<b class="live">{value:{form}}</b>'


def bounds_of(left: float, right: float, bottom: float, top: float) -> Floats:
    """The `bounds` of a rectangle."""
    return np.array([[left, bottom], [right, top]], dtype=float)


def joined(paths: Floats) -> Floats:
    """Join paths of shape (paths, points, 2) into the points of one `Line`, with NaN gaps."""
    return np.concatenate([paths, np.full((len(paths), 1, 2), np.nan)], axis=1).reshape(-1, 2)
