"""Compiles or loads the Numba kernels before a visitor needs them."""

import threading
from importlib import import_module

from subclust_core import Dataset, Settings, analyse, load_sample
from subclust_core.discovery.groups import SearchSettings, run_search
from subclust_core.figures import holoviews_lock
from subclust_core.methods.registry import METHODS
from subclust_core.runtime.cache import Cache
from subclust_core.runtime.progress import collect_warnings
from subclust_core.samples import SAMPLES
from subclust_core.simulations.ric import shapes_2d

from ..state.requests import SAMPLE_CACHE, AnalysisRequest, compute
from ..tabs.tab_bar import TAB_OF, view_class

# The first page is drawn in this time, and should have the processor to itself.
_DELAY_SECONDS = 2
_started = threading.Event()


def open_first_sample() -> None:
    """Load or compute what the page opens on, while the browser is still loading its scripts."""
    compute(AnalysisRequest.opening(next(iter(SAMPLES))), SAMPLE_CACHE, accepts_cost=True)


def warm_up(first: str, cache: Cache) -> None:
    """Compile or load the methods' kernels in the background, starting with those of `first`."""
    if not _started.is_set():
        _started.set()
        thread = threading.Timer(_DELAY_SECONDS, run_every_kernel, (first, cache))
        thread.name, thread.daemon = "subclust-warm-up", True
        thread.start()


def run_every_kernel(first: str, cache: Cache) -> None:
    """Run each method in both forms, then on narrow data and with extreme settings."""
    for view in TAB_OF:  # Now, or the first opening of a view would hold up the event loop.
        view_class(view)
    with holoviews_lock:
        import_module("..plots.static", __package__)
    for method in dict.fromkeys([first, *METHODS]):
        compute(AnalysisRequest.opening("golub", method), cache, accepts_cost=True)
        fixed = AnalysisRequest.of_sample("golub", method)
        if "weighting" in METHODS[method].defaults:
            paper = fixed.settings.with_parameters(weighting="spread")
            compute(fixed._replace(settings=paper), cache, accepts_cost=True)
    run_search(load_sample("golub"), SearchSettings.of(Settings()), cache)
    narrow = Dataset(shapes_2d(150)[0])
    with collect_warnings():
        for key, spec in METHODS.items():
            for arguments in spec.warm_up:
                analyse(narrow, Settings(key, arguments))
