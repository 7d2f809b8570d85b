"""Compiles or loads the Numba kernels before a visitor needs them."""

import threading
from importlib import import_module

from subclust_core import Dataset, Settings, analyse, load_sample
from subclust_core.discovery.groups import SearchSettings, run_search
from subclust_core.methods.convergence import collect_warnings
from subclust_core.methods.registry import METHODS
from subclust_core.plot_data.overview import overview
from subclust_core.plot_data.view_state import ViewState
from subclust_core.runtime.cache import Cache
from subclust_core.samples import SAMPLES
from subclust_core.simulations.ric import shapes_2d

_started = threading.Event()


def warm_up(first: str, cache: Cache) -> None:
    """Compile or load the methods' kernels in the background, starting with those of `first`."""
    if not _started.is_set():
        _started.set()
        threading.Thread(target=run_every_kernel, args=(first, cache), daemon=True).start()


def run_every_kernel(first: str, cache: Cache) -> None:
    """Run each method's default analysis, then the code for narrow data and extreme settings."""
    for method in dict.fromkeys([first, *METHODS]):
        result = analyse(load_sample("golub"), SAMPLES["golub"].settings(method), cache=cache)
        overview(result, ViewState(), cache)
    # Import HoloViews now, or opening a tab would block the event loop.
    run_search(load_sample("golub"), SearchSettings.of(Settings()), cache)
    import_module("..plots.static.hidden_groups", __package__)
    narrow = Dataset(shapes_2d(150)[0])
    with collect_warnings():
        for key, spec in METHODS.items():
            for arguments in spec.warm_up:
                analyse(narrow, Settings(key, arguments))
