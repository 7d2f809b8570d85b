"""A group's ordered importances over those of random groups (Friedman and Meulman 2004, Fig. 3)."""

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Integers, evenly_spaced
from ..biology.differences import LEAST_SHIFT, importances, shifts
from ..methods.cosa.importance import Importance
from ..preparation import Prepared
from ..preparation.prepared import Axis
from ..runtime.cache import Cache
from ..runtime.progress import checkpoint
from ..wording import shorten

NO_CURVES = "Importance needs a group with at least two members. Choose a larger group."
TOOLTIP = (
    '<div style="max-width: 300px"><b>@title</b><br>Rank @rank, importance @importance{0.0}; '
    "@shift{+0.0} SD from the rest</div>"
)
_RANDOM_GROUPS, _MOST_NAMED = 10, 8
_LENGTH = 100
# Beyond this many objects, the curves are estimated from evenly spaced ones.
_MOST_OBJECTS, _MOST_MEMBERS = 5000, 1000


class Curves(NamedTuple):
    """The most important features, in descending order."""

    features: Integers
    importance: Floats
    shift: Floats
    random: Floats  # random groups x ranks
    only_raised: bool
    source: str
    """Which values the curve comes from: a `GeneValues.description`."""
    title: str = "Importance"


class ImportanceMarks(NamedTuple):
    """All that a plot of importance curves shows, but for the curves of the random groups."""

    points: dict[str, Any]
    """Columns with an entry for each rank."""
    names: dict[str, Any]
    """The `x`, `y` and `text` of the first features' names, which stand right of the curves."""
    x_limits: tuple[float, float]
    y_limits: tuple[float, float]
    ticks: list[int]
    titles: tuple[str, str]
    caption: str


def importance_marks(curves: Curves, features: Axis) -> ImportanceMarks:
    """Lay out `curves`, which rank some of `features`."""
    ranks = np.arange(len(curves.features)) + 1
    names = [features.labels[x] for x in curves.features]
    top, right = 1.08 * max(curves.importance[0], curves.random.max()) or 1, len(ranks) + 0.5
    arrows = np.select([curves.shift > LEAST_SHIFT, curves.shift < -LEAST_SHIFT], ["▲", "▼"], "–")
    named = range(min(_MOST_NAMED, len(ranks)))
    texts = [f"{at + 1}. {arrows[at]} {shorten(names[at], 26)}" for at in named]
    which = f"Up-regulated {features.noun}" if curves.only_raised else features.noun.capitalize()
    return ImportanceMarks(
        points={
            "rank": ranks,
            "importance": curves.importance,
            "name": names,
            "title": [features.title(feature) for feature in curves.features],
            "shift": curves.shift,
        },
        names={
            "x": [1.03 * right] * len(named),
            "y": [top * (0.95 - 0.095 * at) for at in named],
            "text": texts,
        },
        x_limits=(0.5 - 0.02 * right, (1.5 if max(map(len, texts)) < 16 else 2.05) * right),
        y_limits=(0, float(top)),
        ticks=[int(x) for x in np.unique(np.linspace(1, len(ranks), 4).round())],
        titles=(f"{features.noun.capitalize()} by rank", curves.title),
        caption=f"{which} that vary least within the group, compared with all the samples. An "
        "importance of 4 means a quarter of the overall spread. Grey curves are random "
        "groups of the same size. They are only a guide, not a test of significance: a "
        f"cluster beats them even in random data. The curves come from the {curves.source}.",
    )


def importance_curves(
    prepared: Prepared, members: Integers, seed: int, cache: Cache, *, only_raised: bool = False
) -> Curves:
    """The curve of `members`, and of random groups of the same size.

    A group is tightest on genes that it does not express. With `only_raised`, a feature counts
    only where the group's mean is above the rest's.
    """

    is_large = len(prepared.values) > _MOST_OBJECTS
    size = min(len(members), _MOST_MEMBERS) if is_large else len(members)

    def importance_for(group: Integers) -> Floats:
        values = (_estimates if is_large else importances)(prepared, group, cache)
        return np.where(shifts(prepared, group) > 0, values, 0) if only_raised else values

    def random_curves() -> Floats:
        random = np.random.default_rng(seed)
        curves = []
        for index in range(_RANDOM_GROUPS):
            checkpoint(index / _RANDOM_GROUPS)
            group = random.choice(len(prepared.values), size, replace=False)
            curves.append(np.sort(importance_for(group))[::-1][:_LENGTH])
        return np.array(curves)

    importance, shift = importance_for(members), shifts(prepared, members)
    top = np.lexsort((-np.abs(shift), -importance))[:_LENGTH]
    random = cache.get((prepared, Curves, size, seed, only_raised), random_curves)
    source = prepared.expressed.adjusted.description
    return Curves(top, importance[top], shift[top], random, only_raised, source)


def _estimates(prepared: Prepared, members: Integers, cache: Cache) -> Floats:
    rows = evenly_spaced(len(prepared.values), _MOST_OBJECTS)
    measure = cache.get(
        (prepared, _estimates),
        lambda: Importance(prepared.unscaled_rows(rows), prepared.categorical),
    )
    some = members[evenly_spaced(len(members), _MOST_MEMBERS)]
    return measure.of_values(prepared.unscaled_rows(some))
