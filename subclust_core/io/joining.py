"""Several files of one sample each, as HTSeq, featureCounts or salmon write them, as one matrix."""

import re

import numpy as np
import pandas as pd
from scipy import sparse

from ..dataset import Dataset
from ..errors import DataError
from ..wording import listed
from . import limits
from .options import Findings, ReadOptions

_COUNT_COLUMNS = ("NumReads", "est_counts", "expected_count", "unstranded")


def join_samples(parts: list[Dataset], options: ReadOptions, findings: Findings) -> Dataset:
    """Put the samples of `parts` together, matching features by name."""
    first = parts[0]
    for part in parts:
        if sparse.issparse(part.values) or part.levels:
            raise DataError(f"{part.name} cannot be joined with other files. Open it on its own.")
        if sorted(part.feature_names) != sorted(first.feature_names):
            different = sorted(set(part.feature_names) ^ set(first.feature_names))
            raise DataError(
                f"{part.name} and {first.name} list different features, such as "
                f"{listed(different, 3)}. Join only files counted against the same genes, and get "
                "again any that was cut off."
            )
        if part.feature_names != first.feature_names and len(set(part.feature_names)) < len(
            part.feature_names
        ):
            raise DataError(
                f"{part.name} repeats feature names in another order than {first.name}. Sort both "
                "alike."
            )
    limits.check_shape(sum(len(part.object_names) for part in parts), len(first.feature_names))
    blocks = [
        part.values
        if part.feature_names == first.feature_names
        else part.values[:, pd.Index(part.feature_names).get_indexer(first.feature_names)]
        for part in parts
    ]
    names = [name for part in parts for name in part.object_names]
    annotations = pd.concat([part.object_annotations for part in parts])
    if all(part.object_names == first.object_names for part in parts):
        # The columns are then quantities, not samples, and each file names its sample.
        titles = findings.choices["matrix"] = first.object_names
        title = options.matrix or next(
            (each for each in titles if each in _COUNT_COLUMNS), titles[0]
        )
        if title not in titles:
            raise DataError(f"The files have no column {title!r}. They have {listed(titles)}.")
        if len(titles) > 1:
            findings.used["matrix"] = title
            findings.notes.append(
                f"Took the column {title!r} of each file, which has {listed(titles)}."
            )
        blocks = [block[[titles.index(title)]] for block in blocks]
        names = [
            re.sub(r"([._-]?(htseq|counts?|txt|tsv|csv|tab|out|sf))+$", "", part.name) or part.name
            for part in parts
        ]
        annotations = pd.DataFrame()
    findings.notes.append(f"Joined {len(parts):,} files into one matrix.")
    return Dataset(
        np.vstack(blocks),
        names,
        first.feature_names,
        annotations,
        first.feature_annotations,
        expression=first.expression,
        name=f"{len(parts)} files",
    )
