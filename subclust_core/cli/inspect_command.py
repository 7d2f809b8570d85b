"""`subclust inspect`: print a summary of how a file is read."""

import argparse

import numpy as np
from scipy import sparse

from ..dataset import Dataset, reading_notes
from ..session import Session
from ..wording import listed
from .reading_flags import add_reading_flags, open_given, treated_as_given


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the flags of `inspect`."""
    parser.add_argument("files", nargs="+", metavar="FILE")
    add_reading_flags(parser)
    parser.set_defaults(run=_inspect)


def _inspect(given: argparse.Namespace) -> None:
    opened, _ = open_given(given)
    dataset = (
        treated_as_given(opened.result.dataset, given) if isinstance(opened, Session) else opened
    )
    print(_summary(dataset))
    if len(described := dataset.describe_annotations()):
        print("\nThe sample annotations' types and roles, which --treat corrects:")
        print(described.to_string(index=False))


def _summary(dataset: Dataset) -> str:
    is_sparse = sparse.issparse(dataset.values)
    stored = dataset.values.data if is_sparse else dataset.values
    n_objects, n_features = dataset.values.shape
    zero = 0 if is_sparse else np.nan
    lowest, highest = (
        extreme.reduce(stored, axis=None, initial=zero) for extreme in (np.fmin, np.fmax)
    )
    lines = [
        f"{n_objects} samples x {n_features} features{', sparse' if is_sparse else ''}",
        f"values: {lowest:g} to {highest:g}, sum {np.nansum(stored):.12g}, "
        f"{np.isnan(stored).sum()} missing",
        f"samples: {listed(dataset.object_names)}",
        f"features: {listed(dataset.feature_names)}",
        f"sample annotations: {listed(dataset.object_annotations, 30) or 'none'}",
        f"feature annotations: {listed(dataset.feature_annotations, 30) or 'none'}",
    ]
    return "\n".join([*lines, *(f"- {note}" for note in reading_notes(dataset))])
