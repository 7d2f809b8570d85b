"""The dashboard: state, controls and plots. All mathematics is in `subclust_core`.

`dashboard` and `plot` are the only public names here.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from . import plot
    from .server.serving import RunningDashboard

__all__ = ["dashboard", "plot"]


def __getattr__(name: str) -> Any:
    if name != "plot":  # It is imported on first use, so that `subclust --help` need not wait.
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return import_module(".plot", __name__)


def dashboard(data: Any = None, objects: str = "auto") -> "RunningDashboard":
    """Serve the dashboard on `data` in a background thread, on a free port of localhost only.

    Parameters
    ----------
    data : DataFrame, AnnData, Dataset, Session or path, optional
        What to open. Anything but a `Dataset` or a `Session` is read by `read_dataset`. By default
        the dashboard opens as it does from the command line without a file.
    objects : {"auto", "rows", "columns"}, default="auto"
        Whether the samples are the rows or the columns of `data`, as in `read_dataset`.

    Returns
    -------
    RunningDashboard
        The server, which a notebook displays as the page itself. Its `url` is the page's address,
        and its `stop()` shuts it down.

    Examples
    --------
    >>> from subclust_core import load_sample
    >>> from subclust_views import dashboard
    >>> running = dashboard(load_sample("golub"))
    >>> running.url.startswith("http://127.0.0.1:")
    True
    >>> running.stop()
    """
    from .server.serving import RunningDashboard

    return RunningDashboard(data, objects)
