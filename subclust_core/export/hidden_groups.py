"""The hidden groups as tables."""

import numpy as np
import pandas as pd

from ..discovery import Discovery
from ..groups import genes_in_words
from ..plot_data.hidden_groups import matches_of, strength_in_words
from ..plot_data.view_state import ViewState
from ..runtime.cache import Cache


def summary(found: Discovery, view: ViewState, cache: Cache) -> pd.DataFrame:
    """Tabulate each hidden group's size, strength, p-value, annotation match and top genes."""
    rows = [
        (
            group.name,
            len(group.members),
            group.strength,
            group.p_value,
            strength_in_words(found, group),
            str(match),
            genes_in_words(group, found.dataset.feature_labels),
        )
        for group, match in zip(found, matches_of(found, view.survival, cache), strict=True)
    ]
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
        (group.name, rank, ids[at], labels[at], "up" if sign > 0 else "down")
        for group in found
        for rank, (at, sign) in enumerate(zip(group.features, group.directions, strict=True), 1)
    ]
    return pd.DataFrame(rows, columns=["group", "rank", "id", "name", "direction"])


def indicators(found: Discovery | None) -> dict[str, np.ndarray]:
    """Map each hidden group's name to a boolean mask over the dataset's samples."""
    pairs = () if found is None else zip(found, found.memberships, strict=True)
    return {group.name: inside for group, inside in pairs}


TABLES = {"hidden_groups": summary, "hidden_group_members": members, "hidden_group_genes": genes}
