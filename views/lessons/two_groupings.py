"""Lesson on hidden groups: one table can have two true groupings, each on its own genes."""

from functools import partial

import numpy as np

from subclust_core.arrays import Floats, Integers
from subclust_core.geometry.projections import principal_plane
from subclust_core.plot_data import palette
from subclust_core.runtime.cache import Cache
from subclust_core.teaching.two_groupings import N_TISSUE_GENES, Attempt, two_groupings
from subclust_core.wording import counted

from .frames import Boxes, Choices, Control, Dots, Frame, Lesson, Scene, bounds_of, live

_GROUP_COLORS = np.array([palette.NOISE_COLOR, palette.GROUP_COLOR])


def _frames(choices: Choices, cache: Cache) -> list[Frame]:
    arguments = choices.values["genes"], choices.seed
    run = cache.get((two_groupings, *arguments), partial(two_groupings, *arguments))
    values, own = run.values, run.values[:, run.second_genes]
    clusters, past = map(palette.cluster_colors, (run.k_means.labels, run.looked_past.labels))
    truth, found = _GROUP_COLORS[run.mutated], _GROUP_COLORS[run.second_group.labels]
    residuals = run.past.prepared.unscaled_rows()
    verdict = (
        "That group is stronger than those that the same search finds in data without groups."
        if run.p_value <= 0.05
        else "That group is weak: the same search finds groups as strong in data that has none."
    )
    return [
        Frame(
            "k-means finds the loudest grouping",
            f"These samples come from two tissues, which differ on {N_TISSUE_GENES} genes. k-means "
            "counts every gene alike, so it returns the grouping that has the most genes.",
            _agreement(run.k_means),
            [
                _table("The table, by cluster", values, run.k_means.labels, clusters),
                _map("All genes", values, clusters),
            ],
            run.plain,
        ),
        Frame(
            "A second grouping is just as true",
            f"A quarter of the samples, in both tissues, carry a mutation that raises the "
            f"{choices.values['genes']} genes at the bottom. Neither grouping is the right one: "
            "they answer different questions.",
            _agreement(run.k_means),
            [
                _table("The same table, by mutation", values, run.mutated, truth),
                _map("All genes; pink is mutated", values, truth),
            ],
            run.plain,
        ),
        Frame(
            "Search for groups with genes of their own",
            "The Other groups tab tries many splits, each judged on its own few genes, and never "
            "sees the labels. Its second group rests on "
            f"{counted(len(run.second_genes), 'genes')}. " + verdict,
            f"{_agreement(run.second_group)}<br>"
            f"p {'≤' if run.p_is_at_floor else '='} {live(run.p_value, '.2g')}",
            [
                _table("The second group's genes", own, run.second_group.labels, found),
                _map("Those genes alone", own, found),
            ],
            run.plain,
        ),
        Frame(
            "Or look past the first",
            "Subtract the first group's effect from every gene, and cluster again. The strongest "
            "remaining grouping comes out, even if that is only noise.",
            _agreement(run.looked_past),
            [
                _table("What is left, by new cluster", residuals, run.looked_past.labels, past),
                _map("All genes, less the first group", residuals, past),
            ],
            run.past,
        ),
    ]


def _agreement(attempt: Attempt) -> str:
    return (
        f"Agreement with the tissues (ARI): {live(attempt.with_tissue, 'z.2f')}<br>"
        f"Agreement with the mutation: {live(attempt.with_mutation, 'z.2f')}"
    )


def _table(title: str, values: Floats, labels: Integers, colors: np.ndarray) -> Scene:
    """A heatmap with the samples across, in order of `labels`, under a strip of `colors`."""
    order, (n_samples, n_genes) = np.argsort(labels, kind="stable"), values.shape
    x, y = np.indices(values.shape).reshape(2, -1)
    cells = palette.z_score_colors((values - values.mean(axis=0))[order].ravel())
    places, strip = np.arange(n_samples), n_genes / 20
    boxes = [
        Boxes(x, x + 1, -y - 1, -y, cells, 1),
        Boxes(places, places + 1, strip / 3, 4 * strip / 3, colors[order], 1),
    ]
    bounds = bounds_of(0, n_samples, -n_genes, strip)
    return Scene(title, bounds, boxes=boxes, axes=("Samples (genes run down; red is high)", ""))


def _map(title: str, values: Floats, colors: np.ndarray) -> Scene:
    positions = principal_plane(values).positions
    return Scene(title, positions, [Dots(positions, colors, 11)], is_plane=True)


LESSON = Lesson(
    "Two groupings",
    _frames,
    "Lower the number of genes that the mutation raises. Which loses the mutation first, the "
    "search or looking past? Then raise it: when does k-means switch to the mutation?",
    {"genes": Control("Genes that the mutation raises", (2, 3, 5, 8, 12, 20, 40, 70), 8)},
)
