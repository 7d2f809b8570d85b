"""Join per-sample files, as from HTSeq, featureCounts or salmon, into one matrix."""

import numpy as np
import pandas as pd
from scipy import sparse

from ..arrays import Integers
from ..dataset import Dataset
from ..errors import DataError
from ..wording import listed
from . import limits
from .options import Findings, ReadOptions
from .vocabulary import FILE_ENDINGS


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
    limits.check_shape(sum(len(part.object_names) for part in parts), len(first.feature_names))
    blocks = [part.values[:, _order_of(part, first)] for part in parts]
    names = [name for part in parts for name in part.object_names]
    annotations = pd.concat([part.object_annotations for part in parts])
    if all(part.object_names == first.object_names for part in parts):
        # The columns are then quantities, not samples, and each file names its sample.
        titles = first.object_names
        if titles[1:]:
            title = findings.choose("matrix", options.matrix, titles)
            findings.notes.append(
                f"Took the column {title!r} of each file, which has {listed(titles)}."
            )
            blocks = [block[[titles.index(title)]] for block in blocks]
        names = [_sample_name(part.name) for part in parts]
        annotations = pd.DataFrame()
    findings.notes.append(f"Joined {len(parts):,} files into one matrix.")
    return Dataset(
        np.vstack(blocks),
        names,
        first.feature_names,
        annotations,
        _shared_annotations(parts),
        expression=first.expression,
        declared_kind=first.declared_kind,
        name=f"{len(parts)} files",
    )


def _sample_name(file_name: str) -> str:
    """Name a sample after its file's folder if given, or else the file name without endings."""
    folder, _, name = file_name.rpartition("/")
    return folder or FILE_ENDINGS.sub("", name) or name


def _shared_annotations(parts: list[Dataset]) -> pd.DataFrame:
    """The first file's feature annotations, minus columns that differ in the second file."""
    first, other = parts[0].feature_annotations, parts[1].feature_annotations
    other = other.iloc[_order_of(parts[1], parts[0])]
    return first.loc[:, [x not in other or first[x].equals(other[x]) for x in first]]


def _order_of(part: Dataset, first: Dataset) -> Integers | slice:
    """Positions of `first`'s features in `part`. Annotations disambiguate repeated names."""
    if part.feature_names == first.feature_names:
        return slice(None)
    ours, theirs = (x.feature_annotations.select_dtypes(object).astype(str) for x in (part, first))
    for titles in ([], *([title] for title in ours if title in theirs)):
        keys = [
            pd.MultiIndex.from_arrays([x.index, *(x[title] for title in titles)])
            for x in (ours, theirs)
        ]
        if (
            keys[0].is_unique
            and keys[1].is_unique
            and (order := keys[0].get_indexer(keys[1])).min() >= 0
        ):
            return order
    raise DataError(
        f"{part.name} repeats feature names in another order than {first.name}. Sort both alike."
    )
