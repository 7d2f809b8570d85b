"""What MaxQuant's tables say of their proteins, however R has respelt the titles."""

import pandas as pd

from ..arrays import Booleans
from .titles import words_of

_FLAGS = ("reverse", "decoy", "potential contaminant", "contaminant", "only identified by site")


def maxquant_flags(annotations: pd.DataFrame) -> Booleans | None:
    """Which proteins are flagged as decoys or contaminants; None if the table is not MaxQuant's."""
    titles = [words_of(str(title)) for title in annotations]
    flags = [at for at, title in enumerate(titles) if title in _FLAGS]
    # "IDs" may have been split in two, as by janitor's clean_names.
    if len(flags) < 2 and not any(title.startswith("majority protein i") for title in titles):
        return None
    return (annotations.iloc[:, flags].astype(object) == "+").any(axis=1).to_numpy()
