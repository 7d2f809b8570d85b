"""What is done once for the whole server."""

import threading
from functools import cache

from threadpoolctl import threadpool_limits

from subclust_core import Settings, analyse, load_sample
from subclust_core.catalogue import METHODS


@cache
def limit_blas_threads() -> None:
    """Keep linear algebra on the calling thread, for the whole server.

    BLAS threads spin while they wait for each other. With a browser or other visitors on the same
    cores, that makes small products many times slower.
    """
    threadpool_limits(1, "blas")


@cache
def warm_up() -> None:
    """Compile or load every kernel in the background, so that switching method does not wait."""

    def fit_each_method() -> None:
        for method in METHODS:
            analyse(load_sample("golub"), Settings(method))

    threading.Thread(target=fit_each_method, name="subclust-warm-up", daemon=True).start()
