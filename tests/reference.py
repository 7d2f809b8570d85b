"""Access to the public data that is too large, or not ours, to keep in the repository."""

import os
from pathlib import Path

import pandas as pd
import pytest


def reference_path(*parts):
    folder = os.environ.get("SUBCLUST_REFERENCE_DATA")
    if not folder:
        pytest.skip("SUBCLUST_REFERENCE_DATA does not name the reference data folder")
    return Path(folder, *parts)


def reference_table(name):
    """The values and classes of one of the labelled tables."""
    table = pd.read_csv(reference_path("tables", f"{name}.csv.gz"), index_col=0)
    return table.drop(columns="class").to_numpy(float), table["class"].to_numpy()
