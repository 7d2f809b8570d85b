"""The hidden groups as tables."""

import numpy as np
import pandas as pd

from ..discovery import Discovery
from ..plot_data.hidden_groups import group_name, matches_of, strength_in_words
from ..plot_data.view_state import ViewState
from ..runtime.cache import Cache
from ..wording import shorten

_NAMED = 6


def summary(found: Discovery, view: ViewState, cache: Cache) -> pd.DataFrame:
    """Tabulate each hidden group's size, strength, p-value, annotation match and top genes."""
    labels, matches, rows = (
        found.dataset.feature_labels,
        matches_of(found, view.survival, cache),
        [],
    )
    for number, (group, match) in enumerate(zip(found, matches, strict=True), 1):
        genes = "; ".join(
            f"{shorten(labels[at], 30)} ({'up' if sign > 0 else 'down'})"
            for at, sign in zip(group.features[:_NAMED], group.directions, strict=False)
        )
        scores = group.strength, group.p_value, strength_in_words(found, group)
        rows.append((group_name(number), len(group.members), *scores, str(match), genes))
    columns = ["group", "size", "strength", "p_value", "verdict", "annotation", "top genes"]
    return pd.DataFrame(rows, columns=columns)


def members(found: Discovery, view: ViewState, cache: Cache) -> pd.DataFrame:
    """Tabulate membership: a row per sample searched, and a 0/1 column per hidden group."""
    names = [found.dataset.object_names[row] for row in found.rows]
    columns = {name: inside[found.rows].astype(int) for name, inside in indicators(found).items()}
    return pd.DataFrame({"object": names, **columns})


def genes(found: Discovery, view: ViewState, cache: Cache) -> pd.DataFrame:
    """Tabulate each hidden group's genes and their directions, best first."""
    ids, labels = found.dataset.feature_names, found.dataset.feature_labels
    rows = [
        (group_name(number), rank, ids[at], labels[at], "up" if sign > 0 else "down")
        for number, group in enumerate(found, 1)
        for rank, (at, sign) in enumerate(zip(group.features, group.directions, strict=True), 1)
    ]
    return pd.DataFrame(rows, columns=["group", "rank", "id", "name", "direction"])


def indicators(found: Discovery | None) -> dict[str, np.ndarray]:
    """Map each hidden group's name to a boolean mask over the dataset's samples."""
    rows = () if found is None else found.memberships
    return {group_name(number): inside for number, inside in enumerate(rows, 1)}


TABLES = {"hidden_groups": summary, "hidden_group_members": members, "hidden_group_genes": genes}
