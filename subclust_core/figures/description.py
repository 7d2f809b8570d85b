"""The parts from which a plot is described, in terms that belong to no back end.

Lengths are in pixels of the screen. Users' text is given as it is, and each back end escapes it.
"""

import textwrap
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import holoviews as hv
import numpy as np

from ..geometry.trees import Branches
from ..plot_data.colouring import Colouring
from ..plot_data.palette import SHAPES, VALUE_COLORS, Shape
from ..wording import shorten

INK = "#262626"
"""The colour of text and plain lines. A dark theme replaces it."""
TEXT_SIZE, SMALL_TEXT = 11, 8.5
MARKERS = {
    shape.screen: shape for shape in (*SHAPES, Shape("+", "cross", "+"), Shape("—", "dash", "_"))
}
"""The shapes that a point or an entry of a key can have, by name."""
_MOST_ENTRIES = 24


class Entry(NamedTuple):
    """One line of a key: a marker, and what it means."""

    label: str
    color: str = INK
    shape: str = "circle"
    size: float = 8
    hollow: bool = False


class Key(NamedTuple):
    """The meaning of some colours, shapes or sizes."""

    title: str
    entries: Sequence[Entry]
    of_sizes: bool = False
    """Whether the entries differ only in size."""

    @property
    def printed(self) -> list[Entry]:
        """The entries that there is room for, with short labels, and a count of any others."""
        entries = [x._replace(label=shorten(x.label, 40)) for x in self.entries[:_MOST_ENTRIES]]
        if len(self.entries) > _MOST_ENTRIES:
            entries.append(Entry(f"and {len(self.entries) - _MOST_ENTRIES:,} more", size=0))
        return entries


class Scale(NamedTuple):
    """A colour bar: `colors` spread evenly between two `limits`."""

    title: str
    colors: Sequence[str]
    limits: tuple[float, float]

    def colors_of(self, values: Any) -> np.ndarray:
        """The colour of each of `values`."""
        places = np.interp(values, self.limits, (0, len(self.colors) - 1))
        return np.array(self.colors)[places.round().astype(int)]


class Layer(NamedTuple):
    """A HoloViews element and its look.

    `color`, `outline`, `opacity`, `size` and `shape` are each one value, or the name of a column
    of the element that has a value for every mark.
    """

    element: Any
    name: str = ""
    """The name of its Bokeh data source, by which browser tests read what is drawn."""
    color: str = INK
    outline: str | None = None
    """The colour of the line around a point or an area."""
    opacity: float | str = 1
    size: float | str | None = None
    """The diameter of a point, or the height of a label's letters."""
    shape: str = "circle"
    line_width: float = 1
    dashed: bool = False
    align: str = "center"
    prominent: bool = False
    """Whether labels are bold, on a white background."""
    scale: Scale | None = None
    """The colours of an image."""
    tooltip: str | list[str] | None = None


class Axis(NamedTuple):
    """The title, range and ticks of an axis."""

    title: str
    limits: tuple[float, float] | None = None
    """The lowest and highest value shown. By default they follow the data."""
    ticks: Sequence[tuple[float, str]] | None = None
    """The place and label of each tick. By default they are round numbers."""
    text_size: float = TEXT_SIZE
    rotation: int = 0
    """The angle of the x axis's tick labels, in degrees."""
    inverted: bool = False
    opposite: bool = False
    """Whether it is drawn at the top or on the right."""
    log: bool = False
    line: bool = True
    """Whether the axis's line and tick marks are drawn, as well as its labels."""


NO_AXIS = Axis("", ticks=(), line=False)


class Plot(NamedTuple):
    """Layers on common axes, first to last, with the keys that explain them."""

    layers: Sequence[Layer]
    x: Axis
    y: Axis
    keys: Sequence[Key | Scale] = ()
    width: float = 480
    """The width of the area inside the axes. Labels and keys come on top of it."""
    height: float = 300
    least_width: int = 0
    """The width below which a card on the page scrolls, rather than squeeze the plot."""
    title: str = ""
    grid: bool = False

    @property
    def shown_keys(self) -> list[Key | Scale]:
        """The keys that have something to explain."""
        return [key for key in self.keys if isinstance(key, Scale) or key.entries]

    def axis_options(self) -> dict[str, Any]:
        """The options of the axes that HoloViews' two back ends take alike."""
        return {
            "xlim": self.x.limits or (np.nan, np.nan),
            "ylim": self.y.limits or (np.nan, np.nan),
            "xaxis": "top" if self.x.opposite else "bottom",
            "yaxis": "right" if self.y.opposite else "left",
            "invert_xaxis": self.x.inverted,
            "invert_yaxis": self.y.inverted,
            "logx": self.x.log,
            "logy": self.y.log,
            "padding": 0.04,
            "title": self.title,
        }


def key_of(colouring: Colouring, shape: str = "circle") -> Key | Scale:
    """The key to `colouring`: a colour bar for numbers, or else an entry for each class."""
    if colouring.limits:
        return Scale(colouring.title, VALUE_COLORS, colouring.limits)
    return Key(colouring.title, [Entry(name, color, shape) for name, color in colouring.legend])


def ticks(labels: Iterable[str], length: int = 40, start: float = 0) -> list[tuple[float, str]]:
    """Ticks one unit apart, whose labels are cut to `length` letters."""
    return [(start + at, shorten(label, length)) for at, label in enumerate(labels)]


def number_ticks(values: Iterable[float]) -> list[tuple[float, str]]:
    """Ticks at `values`, each labelled with its value."""
    return [(float(value), f"{value:g}") for value in values]


def boxes(x: Any, y: Any, width: Any = 1, height: Any = 1, **columns: Any) -> Any:
    """Rectangles centred on `x` and `y`. Any argument may be one value for all."""
    x, y, *values = np.broadcast_arrays(x, y, *columns.values())
    corners = x - width / 2, y - height / 2, x + width / 2, y + height / 2
    return hv.Rectangles((*corners, *values), vdims=list(columns))


def branches(tree: Branches, colors: Any = None) -> Layer:
    """Each branch of `tree` as a vertical and a horizontal segment, in `colors` or else in ink."""
    (x, parent_x), (y, parent_y) = tree.x.T, tree.y.T
    ends = np.r_[x, x], np.r_[y, parent_y], np.r_[x, parent_x], np.r_[parent_y, parent_y]
    width = 1.2 if len(x) < 400 else 0.5
    if colors is None:
        return Layer(hv.Segments(ends), line_width=width)
    segments = hv.Segments((*ends, np.tile(colors, 2)), vdims="color")
    return Layer(segments, color="color", line_width=width)


def message(text: str) -> Plot:
    """A plot that only says `text`."""
    axis = NO_AXIS._replace(limits=(-1, 1))
    return Plot([Layer(hv.Labels([(0, 0, textwrap.fill(text, 70))]))], axis, axis, height=80)
