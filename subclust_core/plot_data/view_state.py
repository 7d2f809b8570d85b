"""What the user is looking at. None of it changes a result."""

from dataclasses import dataclass
from typing import NamedTuple

GroupKey = tuple[str, int | str]
"""("cluster", 0), ("class", "AML"), ("kept", "my group") or `SELECTION`."""
SELECTION: GroupKey = ("selection", "")


class KeptGroup(NamedTuple):
    """A group that the user named."""

    name: str
    of: str  # "objects" or "features", as in `Preparation.cluster`
    members: tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class ViewState:
    """Objects and genes are given by their places in the dataset, which no setting changes."""

    group: GroupKey | None = None
    """The one selected group, which every view shares."""
    selection: tuple[int, ...] = ()
    """The members of the group `SELECTION`."""
    kept: tuple[KeptGroup, ...] = ()
    genes: tuple[int, ...] = ()
    """Those found by a search."""
    classes: str | None = None
    """The annotation that gives the known classes; None takes the likeliest, and "" none."""
    ranking: str = "weight"
    """Of the weight heatmap."""
    marker_ranking: str = "raised"
    """Of the gene table and the expression heatmap."""
    projection: str = "pca"
    """A key of `maps.map_choices`."""
    axes: tuple[int, ...] = ()
    """The two features of the projection "features"."""
    color: str = "cluster"
    """A key of `styles.color_choices`."""
    heatmap: str = "top"
    """A key of `heatmap.EXTENTS`."""
