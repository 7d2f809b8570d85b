"""Compiles, or loads, every kernel in the background, so that switching method does not wait."""

import threading
from functools import cache

from subclust_core import Settings, analyse, load_sample
from subclust_core.catalogue import METHODS


@cache
def warm_up() -> None:
    """Start the warm-up, once for the whole server."""

    def fit_each_method() -> None:
        for method in METHODS:
            analyse(load_sample("golub"), Settings(method))

    threading.Thread(target=fit_each_method, name="subclust-warm-up", daemon=True).start()
