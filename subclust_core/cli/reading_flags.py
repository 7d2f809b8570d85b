"""The flags by which every command reads its files, and `subclust inspect`, which only reads."""

import argparse
import sys
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from ..dataset import Dataset, Origin, reading_notes
from ..errors import RefusalError
from ..io import Source, read_dataset
from ..io.reading import as_data_error
from ..metadata.columns import EVENT_VALUE, ROLES, by_title
from ..metadata.types import TYPES
from ..metadata.value_kinds import KINDS
from ..session import Session, storage
from ..wording import listed

# Keyword of `read_dataset`: arguments of its flag.
_READ_FLAGS: dict[str, dict[str, Any]] = {
    "objects": {"choices": ("rows", "columns"), "help": "where the samples are"},
    "sample_sheet": {"metavar": "FILE", "help": "sample annotations, matched by name"},
    "id_table": {"metavar": "FILE", "help": "genes' ids and symbols, or a GEO platform file"},
    "symbols": {"action": argparse.BooleanOptionalAction, "help": "show symbols for known ids"},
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
    "layout": {"choices": ("wide", "long"), "help": "long: a row for each gene and sample"},
    "leave_out": {"nargs": "*", "metavar": "SAMPLE"},
    "missing_codes": {"nargs": "*", "type": float, "metavar": "X", "help": "mean not measured"},
    "feature_type": {"metavar": "TYPE", "help": "of a 10x matrix, or all"},
    "expression": {"action": argparse.BooleanOptionalAction, "help": "the features are genes"},
    "value_kind": {"choices": tuple(KINDS), "metavar": "KIND", "help": ", ".join(KINDS)},
    "sheet_column": {"metavar": "TITLE", "help": "the sample sheet's column of names"},
    "merge_spellings": {"action": argparse.BooleanOptionalAction, "help": "take Ctrl for ctrl"},
}


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    """Add a flag for each option of `read_dataset`."""
    group = parser.add_argument_group("reading")
    for name, flag in _READ_FLAGS.items():
        group.add_argument(f"--{name.replace('_', '-')}", **flag)
    group.add_argument(
        "--treat",
        action="append",
        default=[],
        type=_correction,
        metavar="TITLE=WORD",
        help=f"an annotation's type ({', '.join(TYPES)}), its role ({', '.join(ROLES)}), or "
        f"{EVENT_VALUE}VALUE for a value that is the event; repeatable",
    )


def _correction(text: str) -> tuple[str, str]:
    title, picks, value = text.partition(f"={EVENT_VALUE}")  # A value can hold "=" too.
    title, word = (title, EVENT_VALUE + value) if picks else text.rpartition("=")[::2]
    if not title:
        raise argparse.ArgumentTypeError(f"give TITLE=WORD, as in pool=categorical, not {text!r}")
    return title, word


def treated_as_given(dataset: Dataset, given: argparse.Namespace) -> Dataset:
    """`dataset` with the types and roles of `--treat`."""
    return dataset.treat(by_title(given.treat)) if given.treat else dataset


def open_given(given: argparse.Namespace) -> tuple[Dataset | Session, Origin]:
    """Open the data or session in `given.files`; its origin records absolute paths."""
    options = {name: value for name in _READ_FLAGS if (value := getattr(given, name)) is not None}
    paths = [Path(file).absolute() for file in given.files]
    with as_data_error(paths[0].name):
        is_session = paths[0].is_file() and storage.recognises(Source.of_path(paths[0]))
    if is_session:
        if options or paths[1:]:
            raise RefusalError(
                "A session holds its data as read. Give it alone, with no reading flag."
            )
        session = Session.load(paths[0])
        for doubt in session.result.dataset.doubts:
            print(f"Warning: {doubt.message}", file=sys.stderr)
        return session, session.origin
    dataset = treated_as_given(read_dataset(given.files, **options), given)
    for name in options.keys() & {"sample_sheet", "id_table"}:
        options[name] = str(Path(options[name]).absolute())
    return dataset, Origin(files=tuple(map(str, paths)), options=options)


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
