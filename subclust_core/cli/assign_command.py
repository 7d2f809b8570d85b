"""`subclust assign`: place new samples in the clusters of a saved session."""

import argparse
import sys
from pathlib import Path

from ..assignment import placement_of
from ..export.spreadsheets import as_csv
from ..runtime.cache import Cache
from ..session import Session, refuse_overwriting
from .reading_flags import add_reading_flags, open_given

_FILE_NAME = "assignments.csv"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the flags of `assign`."""
    parser.add_argument("session", type=Path, metavar="SESSION")
    parser.add_argument("files", nargs="+", metavar="FILE", help="the new samples")
    where = f"a .csv file, or a folder for {_FILE_NAME}; by default, standard output"
    parser.add_argument("--out", type=Path, metavar="PATH", help=where)
    parser.add_argument("--overwrite", action="store_true", help="replace an earlier file")
    parser.add_argument(
        "--exact-names",
        action="store_true",
        help="put no apostrophe before names that look like formulas or dates",
    )
    add_reading_flags(parser)
    parser.set_defaults(run=_assign)


def _assign(given: argparse.Namespace) -> None:
    path = given.out and (given.out if given.out.suffix == ".csv" else given.out / _FILE_NAME)
    if path and not given.overwrite:
        refuse_overwriting(path.parent, [path.name])
    result, opened = Session.load(given.session).result, open_given(given)[0]
    dataset = opened.result.dataset if isinstance(opened, Session) else opened
    placement = placement_of(result, dataset, Cache())
    content = as_csv(placement.table.reset_index(), exact_names=given.exact_names)
    print(placement.summary, *placement.table.attrs["notes"], file=sys.stderr)
    if path:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
        print(f"Wrote {path}.")
    else:
        print(content.decode("utf-8-sig").replace("\r\n", "\n"), end="")
