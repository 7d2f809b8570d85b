"""One description of each plot, as HoloViews elements, for the page, notebooks and files.

`description` has the vocabulary, and `paper` draws it into a file. HoloViews is slow to import, so
each module is loaded on first use.
"""

import threading

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    ["biology", "cells", "checks", "clusters", "description", "features", "hidden_groups"],
)

holoviews_lock = threading.Lock()
"""Hold this to set a plot's options or to import a back end: both change process-wide tables."""
