"""Optional packages, imported when they are first needed."""

from importlib import import_module
from typing import Any

from ..errors import DataError

# What each extra of pyproject.toml installs.
PACKAGES = {
    "dask": "distributed",
    "hdf5": "anndata h5py",
    "metis": "pymetis",
    "umap": "umap-learn",
}


def import_extra(module: str, extra: str, purpose: str) -> Any:
    """Import an optional `module`, or raise a `DataError` with the command to install it."""
    try:
        return import_module(module)
    except ImportError:
        raise DataError(
            f"{purpose} needs a package that is not installed. Add it with "
            f"`pip install {PACKAGES[extra]}`."
        ) from None
