"""The numbers behind the cards and pictures of the hidden groups."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Booleans, Floats, Integers, evenly_spaced
from ..biology.associations import measured_columns
from ..biology.differences import shifts
from ..biology.matches import Match, best_matches
from ..discovery import Discovery, HiddenGroup
from ..discovery.data import expressed_for, search_data
from ..discovery.splits import best_genes, standardised
from ..errors import RefusalError
from ..geometry.projections import Projection, principal_plane
from ..preparation.expressed import Expressed
from ..preparation.pipeline import cleaned_for, finish
from ..preparation.prepared import Prepared
from ..result import Result
from ..runtime.cache import Cache
from ..wording import stated_p
from .gene_values import z_scores
from .importance import Curves

_CARD_GENES, _CARD_SAMPLES = 10, 160
_MOST_SAMPLES, _RANDOM_GROUPS = 400, 10
_MOST_POINTS = 5000
_SAME = 0.8
"""A group that correlates this well with a cluster is that cluster."""


class GroupCard(NamedTuple):
    """What a group's card shows. `number` counts from 1."""

    number: int
    group: HiddenGroup
    match: Match
    names: list[str]
    cells: Floats  # its top genes x samples, as z-scores, with the members first
    n_inside: int  # how many of those samples are members


class Memberships(NamedTuple):
    """Groups x samples, ordered so that each group's members lie together as far as they can."""

    cells: Booleans
    names: list[str]
    titles: list[str]
    is_strong: Booleans


class GroupDetail(NamedTuple):
    """One hidden group's map, importance curves and gene table."""

    map: Projection  # of some samples, on the group's own genes
    is_member: Booleans
    names: list[str]
    curves: Curves
    prepared: Prepared  # its own genes, which `curves` refers to
    genes: pd.DataFrame  # indexed by column in the dataset


def strength_in_words(found: Discovery, group: HiddenGroup) -> str:
    """The group's strength: "strong", "weak" or "not tested yet". Never starts the test."""
    if not found.is_tested:
        return "not tested yet"
    return "strong" if group.is_strong else "weak"


def stated_p_of(found: Discovery, group: HiddenGroup) -> str:
    """The group's p-value in words, which is an upper bound if it beat every null search."""
    return stated_p(group.p_value, at_floor=group.p_value <= 1 / (found.settings.n_null + 1))


def matches_of(found: Discovery, survival: Sequence[str] | None, cache: Cache) -> list[Match]:
    """What each group matches among the annotations. `survival` is as in `ViewState`."""

    def compute() -> list[Match]:
        groups = found.memberships[:, found.rows]
        columns = found.dataset.object_columns.of_rows(found.rows)
        measured = measured_columns(found.dataset, _expressed(found, cache))
        try:
            return best_matches(groups, columns, survival, measured, found.settings.seed)
        except RefusalError:  # The Annotations view says why those columns cannot be used.
            return best_matches(groups, columns, (), measured, found.settings.seed)

    return cache.get((found, Match, survival), compute)


def cards_of(found: Discovery, survival: Sequence[str] | None, cache: Cache) -> list[GroupCard]:
    """A card for each group."""
    cards, labels, matches = [], found.dataset.feature_labels, matches_of(found, survival, cache)
    for number, (group, match) in enumerate(zip(found, matches, strict=True), 1):
        scores = z_scores(_values(found, group.features[:_CARD_GENES], cache))
        inside = np.isin(found.rows, group.members)
        total = np.nan_to_num(scores) @ group.directions[:_CARD_GENES]
        order = np.lexsort((-total, ~inside))[evenly_spaced(len(inside), _CARD_SAMPLES)]
        names = [labels[at] for at in group.features]
        cards.append(GroupCard(number, group, match, names, scores[order].T, inside[order].sum()))
    return cards


def memberships_of(found: Discovery) -> Memberships:
    """Which samples are in which groups; of many samples, evenly spaced ones."""
    cells = found.memberships[:, found.rows]
    order = np.lexsort(~cells[::-1])[evenly_spaced(cells.shape[1], _MOST_SAMPLES)]
    return Memberships(
        cells[:, order],
        [found.dataset.object_names[row] for row in found.rows[order]],
        [str(number) for number in range(1, len(found) + 1)],
        np.array([strength_in_words(found, group) != "weak" for group in found]),
    )


def detail_of(found: Discovery, group: HiddenGroup, cache: Cache) -> GroupDetail:
    """The map, importance curve and gene table of `group`, whichever genes are clustered on."""
    inside = np.isin(found.rows, group.members)
    # A small group would vanish from evenly spaced samples, so each side is thinned on its own.
    sides = (np.flatnonzero(~inside), np.flatnonzero(inside))
    shown = np.concatenate([side[evenly_spaced(len(side), _MOST_POINTS // 2)] for side in sides])
    dataset, cleaned = cleaned_for(found.dataset, found.settings.preparation, cache)
    preparation = replace(
        found.settings.preparation,
        cluster="objects",
        scaling="z-score",
        subset=tuple(found.rows[shown].tolist()),
        features=tuple(group.features.tolist()),
    )
    prepared = finish(dataset, cleaned, preparation, raw=False)
    is_member = np.isin(prepared.objects.indices, group.members)
    own = pd.Index(prepared.features.indices).get_indexer(pd.Index(group.features))
    curves = cache.get((found, _correlations), lambda: _correlations(found, cache))
    (correlations, random), is_kept = curves[group.number - 1], own >= 0
    own, correlations = own[is_kept], correlations[is_kept]
    shift = shifts(prepared, np.flatnonzero(is_member))[own]
    columns = {
        "name": [prepared.features.labels[at] for at in own],
        "id": [prepared.features.names[at] for at in own],
        "shift": shift,
        "correlation": correlations,
    }
    return GroupDetail(
        principal_plane(prepared.complete[:, own]),
        is_member,
        prepared.objects.labels,
        Curves(
            own,
            correlations,
            shift,
            random[:, : len(own)],
            False,
            prepared.expressed.adjusted.description,
            "Correlation with the group",
        ),
        prepared,
        pd.DataFrame(columns, prepared.features.indices[own]),
    )


def _correlations(found: Discovery, cache: Cache) -> list[tuple[Floats, Floats]]:
    """For each group, how closely its genes follow it, and the best genes follow random groups.

    This absolute correlation with membership is what the search ranks a group's genes by.
    """
    data = search_data(found.dataset, found.settings.preparation, found.settings.seed, cache)
    genes, random = standardised(data.genes), np.random.default_rng(found.settings.seed)
    curves = []
    for group in found:
        inside = np.isin(data.expressed.rows[data.searched], group.members)[np.newaxis]
        own = genes[pd.Index(data.features).get_indexer(pd.Index(group.features))]
        shuffled = random.permuted(inside.repeat(_RANDOM_GROUPS, axis=0), axis=1)
        by_chance = best_genes(standardised(shuffled), genes, len(own))[1]
        curves.append((np.abs(own @ standardised(inside)[0]), np.abs(by_chance)))
    return curves


def strong_groups_besides_clusters(found: Discovery, result: Result) -> list[int]:
    """The positions in `found` of the strong groups that are none of the result's clusters."""
    if not found or not found.is_tested:
        return []
    strong = [at for at, group in enumerate(found) if group.is_strong]
    if result.settings.preparation.cluster == "features" or not result.n_clusters:
        return strong
    groups = found.memberships[:, result.prepared.objects.indices]
    clusters = result.labels == np.arange(result.n_clusters)[:, np.newaxis]
    first, second = (z_scores(each.T.astype(float)) for each in (groups, clusters))
    closest = np.abs(first.T @ second).max(axis=1) / len(result.labels)
    return [at for at in strong if closest[at] < _SAME]


def _values(found: Discovery, features: Integers, cache: Cache) -> Floats:
    """The adjusted values of some of the dataset's features, in the samples searched."""
    expressed = _expressed(found, cache)
    return expressed.adjusted.values(expressed.positions(features))


def _expressed(found: Discovery, cache: Cache) -> Expressed:
    preparation = found.settings.preparation
    return cache.get(
        (found, Expressed),
        lambda: expressed_for(*cleaned_for(found.dataset, preparation, cache), preparation),
    )
