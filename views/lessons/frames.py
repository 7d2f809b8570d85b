"""What a lesson is made of."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from subclust_core import Result
from subclust_core.arrays import Floats
from subclust_core.runtime.cache import Cache

INK = "ink"
"""In place of a colour: black or white, by the theme."""


class Dots(NamedTuple):
    """Positions are points x 2."""

    positions: Floats
    colors: Sequence[str] | np.ndarray
    size: float | Floats = 8
    opacity: float | Floats = 0.85


class Line(NamedTuple):
    """Points x 2. A row of NaN leaves a gap."""

    points: Floats
    color: str = INK
    width: float = 2.5
    opacity: float = 1


class Boxes(NamedTuple):
    """Rectangles. Any part may be one value for all."""

    left: Any
    right: Any
    bottom: Any
    top: Any
    color: Any
    opacity: Any = 0.9


@dataclass(frozen=True)
class Scene:
    """One picture. `bounds` is points x 2, all of which stay in view."""

    title: str
    bounds: Floats
    dots: Sequence[Dots] = ()
    lines: Sequence[Line] = ()
    boxes: Sequence[Boxes] = ()
    notes: Sequence[tuple[float, float, str]] = ()
    axes: tuple[str, str] = ("", "")
    """An axis without a title is not drawn."""
    is_plane: bool = False
    """Whether a unit must be as long across as up."""
    handles: Dots | None = None
    """Centres that can be dragged."""
    pickable: Floats | None = None
    """The place of each object, if a click should choose one."""


class Frame(NamedTuple):
    """One step. `equation` is HTML; `result` can be opened in the dashboard."""

    title: str
    text: str
    equation: str
    scenes: Sequence[Scene]
    result: Result | None = None


class Control(NamedTuple):
    """A slider over `stops`, or a list if they are a mapping."""

    label: str
    stops: Sequence[Any] | Mapping[str, Any]
    default: Any


@dataclass(frozen=True)
class Choices:
    """All that the learner has set."""

    values: Mapping[str, Any]
    seed: int = 0
    picked: int | None = None
    centers: tuple[tuple[float, float], ...] | None = None


@dataclass(frozen=True)
class Lesson:
    """`frames` is called in the background whenever a choice changes."""

    title: str
    frames: Callable[[Choices, Cache], list[Frame]]
    try_this: str
    controls: Mapping[str, Control] = field(default_factory=dict)
    stepper: str = ""
    """A control that is the step itself, with a stop for each frame."""


def live(value: float, form: str = ".2f") -> str:
    """HTML for a number in an equation that follows the step."""
    return f'<b class="live">{value:{form}}</b>'


def bounds_of(left: float, right: float, bottom: float, top: float) -> Floats:
    """The `bounds` of a rectangle."""
    return np.array([[left, bottom], [right, top]], dtype=float)


def joined(paths: Floats) -> Floats:
    """Paths x points x 2 as the points of one `Line`."""
    return np.concatenate([paths, np.full((len(paths), 1, 2), np.nan)], axis=1).reshape(-1, 2)
