"""Join per-sample files, as from HTSeq, featureCounts or salmon, into one matrix."""

import re

import numpy as np
import pandas as pd
from scipy import sparse

from ..dataset import Dataset
from ..errors import DataError
from ..wording import listed
from . import limits
from .delimited.quantities import quantity_of
from .options import Findings, ReadOptions

_ENDINGS = re.compile(
    r"([._-]?(htseq|counts?|txt|tsv|csv|tab|out|sf|ReadsPerGene|(genes|isoforms)\.results"
    r"|rna_seq\.augmented_star_gene))+$"
)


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
        column = _chosen_column(first.object_names, options, findings)
        blocks = [block[[column]] for block in blocks]
        names = [_sample_name(part.name) for part in parts]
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


def _chosen_column(titles: list[str], options: ReadOptions, findings: Findings) -> int:
    if len(titles) == 1:
        return 0
    findings.choices["matrix"] = titles
    useful = (title for title in titles if quantity_of(title) in ("counts", "unstranded", "TPM"))
    title = findings.used["matrix"] = options.matrix or next(useful, titles[0])
    if title not in titles:
        raise DataError(f"The files have no column {title!r}. They have {listed(titles)}.")
    findings.notes.append(f"Took the column {title!r} of each file, which has {listed(titles)}.")
    return titles.index(title)


def _sample_name(file_name: str) -> str:
    """The folder, where only that tells the files apart; else the name without its endings."""
    folder, _, name = file_name.rpartition("/")
    return folder or _ENDINGS.sub("", name) or name
