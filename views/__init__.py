"""The dashboard: state, controls and plots. All mathematics is in `subclust_core`.

`dashboard` and `plot` are the only public names here.
"""

from typing import TYPE_CHECKING, Any

from . import plot

if TYPE_CHECKING:
    from .server.notebook import RunningDashboard

__all__ = ["dashboard", "plot"]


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
