"""The command `subclust`."""

import argparse
import sys
from collections.abc import Sequence
from typing import NoReturn

import numpy as np
from scipy import sparse

from .dataset import Dataset
from .io import read_dataset
from .wording import listed

# Keyword of `read_dataset`: arguments of its flag.
_READ_FLAGS: dict[str, dict[str, object]] = {
    "objects": {"choices": ("rows", "columns"), "help": "where the samples are"},
    "sample_sheet": {"metavar": "FILE", "help": "sample annotations, matched by name"},
    "sheet": {"help": "of a workbook"},
    "matrix": {"help": "X, raw or a layer of an h5ad; a quantity such as TPM"},
    "encoding": {},
    "delimiter": {"type": lambda text: "\t" if text in ("tab", r"\t") else text},
    "decimal": {"choices": (".", ",")},
    "skip_rows": {"type": int, "metavar": "N", "help": "lines above the table"},
    "header": {"action": argparse.BooleanOptionalAction},
    "id_column": {"metavar": "TITLE"},
    "annotation_columns": {"nargs": "*", "metavar": "TITLE"},
    "annotation_rows": {"type": int, "metavar": "N"},
    "categorical": {"nargs": "*", "metavar": "TITLE"},
    "summary_rows": {"choices": ("drop", "keep")},
    "bad_cells": {"choices": ("refuse", "missing"), "help": "words among numbers, and short rows"},
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        """A refusal is one line on standard error, and exit status 2."""
        self.exit(2, f"subclust: {' '.join(message.split())}\n")


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command."""
    parser = _Parser(prog="subclust", description="Subspace clustering.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    inspect = commands.add_parser("inspect", help="show how a file is read")
    inspect.add_argument("files", nargs="+", metavar="FILE")
    for name, flag in _READ_FLAGS.items():
        inspect.add_argument(f"--{name.replace('_', '-')}", **flag)  # type: ignore[arg-type]
    inspect.set_defaults(run=lambda given: print(_summary(_read(given))))
    given = parser.parse_args(arguments)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        given.run(given)
    except ValueError as error:
        parser.error(str(error))


def _read(given: argparse.Namespace) -> Dataset:
    options = {name: value for name in _READ_FLAGS if (value := getattr(given, name)) is not None}
    return read_dataset(given.files, **options)


def _summary(dataset: Dataset) -> str:
    is_sparse = sparse.issparse(dataset.values)
    stored = dataset.values.data if is_sparse else dataset.values
    n_objects, n_features = dataset.values.shape
    zero = 0 if is_sparse else np.nan
    lowest, highest = (
        extreme.reduce(stored, axis=None, initial=zero) for extreme in (np.fmin, np.fmax)
    )
    lines = [
        f"{n_objects} samples x {n_features} features{', sparse' * is_sparse}",
        f"values: {lowest:g} to {highest:g}, sum {np.nansum(stored):.12g}, "
        f"{np.isnan(stored).sum()} missing",
        f"samples: {listed(dataset.object_names)}",
        f"features: {listed(dataset.feature_names)}",
        f"sample annotations: {listed(dataset.object_annotations, 30) or 'none'}",
        f"feature annotations: {listed(dataset.feature_annotations, 30) or 'none'}",
    ]
    return "\n".join([*lines, *(f"- {note}" for note in dataset.notes)])
