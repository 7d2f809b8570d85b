"""Stores the result that each built-in sample opens on, so that a new server need not compute it.

Each is an ordinary session file with one more entry: the recommendation and the parts of the
first page that would otherwise wait for scikit-learn and numba to load.
"""

import hashlib
import os
from contextlib import suppress
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path

import subclust_core
from subclust_core import Dataset, Session
from subclust_core.errors import DataError
from subclust_core.geometry.trees import Branches
from subclust_core.io import Source
from subclust_core.plot_data.cluster_map import Map
from subclust_core.plot_data.dendrogram import Dendrogram
from subclust_core.plot_data.importance import Curves
from subclust_core.plot_data.overview import Overview, SlowParts, overview
from subclust_core.recommendation import Recommendation
from subclust_core.runtime.cache import Cache
from subclust_core.runtime.files import write_atomically
from subclust_core.session import storage

FOLDER_VARIABLE = "SUBCLUST_CACHE"


def load_opening(
    name: str, dataset: Dataset, cache: Cache
) -> tuple[Overview, Recommendation | None] | None:
    """What was saved for the sample `name`, or None if there is no sound file of this version."""
    try:
        source = Source.of_path(_path_of(name))
        session = Session(**storage.read(source, dataset=dataset))
        slow, n_unlike_k_means, evidence = storage.read_extra(source, "opening")
    except (OSError, DataError):
        return None
    plane, curves, (leaves, branches, *rest_of_tree), *others = slow
    tree = Dendrogram(leaves, Branches(*branches), *rest_of_tree)
    known = SlowParts(Map(*plane), curves and Curves(*curves), tree, *others)
    shown = overview(session.result, session.focus, cache, slow=known)
    advice = Recommendation(session.result.settings, **evidence) if evidence else None
    return shown._replace(n_unlike_k_means=n_unlike_k_means), advice


def save_opening(name: str, shown: Overview, advice: Recommendation | None) -> None:
    """Save what the sample `name` opens on, if the cache folder can be written."""
    slow = SlowParts(*(getattr(shown, field) for field in SlowParts._fields))
    evidence = advice and {key: x for key, x in vars(advice).items() if key != "settings"}
    contents = storage.contents_of(Session(shown.result, focus=shown.view))
    contents["opening"] = slow, shown.n_unlike_k_means, evidence
    path = _path_of(name)
    with suppress(OSError):
        path.parent.mkdir(0o700, parents=True, exist_ok=True)
        for outdated in path.parent.glob(f"{name} {'?' * 16}.*"):
            outdated.unlink()
        write_atomically(path, storage.as_bytes(contents))


def _path_of(name: str) -> Path:
    folder = Path(os.environ.get(FOLDER_VARIABLE) or user_cache_path("subclust", False))
    return folder / f"{name} {_fingerprint()}{storage.SUFFIX}"


@cache
def _fingerprint() -> str:
    """A name for this version of the code. Any edit changes it."""
    packages = Path(subclust_core.__file__).parent, Path(__file__).parents[1]
    files = sorted(x for package in packages for x in package.rglob("*.py"))
    stamps = [(str(file), file.stat().st_mtime_ns) for file in files]
    return hashlib.sha256(repr(stamps).encode()).hexdigest()[:16]
