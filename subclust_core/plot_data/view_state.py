"""The view state: selections and plot options, none of which changes a result."""

from dataclasses import dataclass

from ..groups import Group, GroupKey

CUT_OFFS = (0, 0.5, 1, 2, 3)
TESTED_COUNTS = (25, 50, 100, 200, 500)


@dataclass(frozen=True, kw_only=True)
class ViewState:
    """Objects and genes are given by their places in the dataset, which no setting changes."""

    group: GroupKey | None = None
    """The one selected group, which every view shares."""
    selection: Group | None = None
    """The group `SELECTION`: objects that were picked by hand, a hidden group or a tree's node."""
    kept: tuple[Group, ...] = ()
    names: tuple[Group, ...] = ()
    """The clusters that were renamed, each with the members that it had then."""
    genes: tuple[int, ...] = ()
    """The genes found by a search."""
    classes: str | None = None
    """The annotation that gives the known classes; None takes the likeliest, and "" none."""
    ranking: str = "weight"
    """The feature ranking of the weight heatmap."""
    marker_ranking: str = "raised"
    """The feature ranking of the gene table and the expression heatmap."""
    projection: str = "pca"
    """A key of `cluster_map.map_choices`."""
    axes: tuple[int, ...] = ()
    """The two features of the projection "features"."""
    color: str = "cluster"
    """A key of `colouring.color_choices`."""
    heatmap: str = "top"
    """A key of `heatmap.EXTENTS`."""
    sample_order: str = "file"
    """Where genes are clustered, the heatmap's order of the samples: "file" or "tree"."""
    cut_off: float = 0
    """The least log2 fold change in the gene table."""
    n_tested: int = 100
    """How many of a group's top genes are tested against gene sets."""
    own_markers: bool = False
    """Whether cell types are suggested from the user's gene sets, and not the built-in markers."""
    exports_tree: bool = False
    """Whether exports hold the tree of subtypes, even if the method did not make one."""
    survival: tuple[str, ...] | None = None
    """The time and event annotations; None takes any that plainly are, and () none."""
