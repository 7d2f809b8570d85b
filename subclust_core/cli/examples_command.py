"""`subclust examples`: write the files that the tutorials use."""

import argparse
from pathlib import Path

from ..session import refuse_overwriting
from ..teaching.example_files import example_files


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the flags of `examples`."""
    parser.add_argument("folder", type=Path, metavar="DIR", help="where to write them")
    parser.add_argument("--overwrite", action="store_true", help="replace earlier files")
    parser.set_defaults(run=_write)


def _write(given: argparse.Namespace) -> None:
    tables = example_files()
    if not given.overwrite:
        refuse_overwriting(given.folder, tables)
    given.folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        table.to_csv(given.folder / name)
        print(f"Wrote {given.folder / name}.")
