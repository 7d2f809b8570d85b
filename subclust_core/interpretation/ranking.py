"""The ways to rank a group's features."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..cache import Cache
from ..preparation import Prepared
from .curves import importances
from .shifts import shifts

RANKINGS = ("raised", "lowered", "weight", "importance")


class Scores(NamedTuple):
    """One number of each kind for every feature."""

    weight: Floats
    importance: Floats
    shift: Floats


def feature_scores(prepared: Prepared, members: Integers, weights: Floats, cache: Cache) -> Scores:
    """The scores of the group `members`, whose `weights` are given."""
    return Scores(weights, importances(prepared, members, cache), shifts(prepared, members))


def ranked(scores: Scores, ranking: str) -> Integers:
    """The features, best first. Ties are common on sparse data; the larger shift then wins."""
    by = {"raised": scores.shift, "lowered": -scores.shift, **scores._asdict()}[ranking]
    return np.lexsort((-np.abs(scores.shift), -np.nan_to_num(by)))
