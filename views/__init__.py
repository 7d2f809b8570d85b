"""The dashboard: state, controls and plots. All mathematics is in `subclust_core`.

`dashboard` and `plot` are the only public names here.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from . import plot
    from .server.notebook import RunningDashboard

__all__ = ["dashboard", "plot"]


def __getattr__(name: str) -> Any:
    if name != "plot":  # It is imported on first use, so that `subclust --help` need not wait.
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return import_module(".plot", __name__)


def dashboard(data: Any = None, objects: str = "auto") -> "RunningDashboard":
    """Serve the dashboard on `data` in a background thread, on localhost only.

    A notebook displays what this returns. It also has the page's `url`, and `stop()`.

    Parameters
    ----------
    data : DataFrame, AnnData, Dataset, Session or path, optional
    objects : {"auto", "rows", "columns"}
        Where the samples are, as in `read_dataset`.
    """
    from .server.notebook import (
        RunningDashboard,  # Panel takes a while to import; `subclust run` skips it.
    )

    return RunningDashboard(data, objects)
