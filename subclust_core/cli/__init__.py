"""The `subclust` command line, except for `serve`, which the dashboard adds."""

import argparse
import sys
from collections.abc import Mapping, Sequence
from importlib import import_module
from typing import NoReturn

from ..errors import describe_error
from ..runtime.importing import quick_imports
from ..version import __version__

# Each subcommand's summary, and the module with its `add_arguments`.
_COMMANDS = {
    "inspect": ("show how a file is read", f"{__name__}.reading_flags"),
    "run": ("cluster a file, or rerun a session, and write the results", f"{__name__}.run_command"),
    "assign": ("place new samples in the clusters of a session", f"{__name__}.assign_command"),
    "examples": ("write the tutorials' generated files", f"{__name__}.examples_command"),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        """Print the error as one line on standard error, and exit with status 2."""
        self.exit(2, f"subclust: {' '.join(message.split())}\n")


def _parser(first: str, known: Mapping[str, tuple[str, str]]) -> _Parser:
    """Build the parser. If `first` names a subcommand, only that one's flags are loaded."""
    wanted = [first] if first in (*known, "-h", "--help", "--version") else known
    parser = _Parser(prog="subclust", description="Subspace clustering.")
    parser.add_argument("--version", action="version", version=f"subclust {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, (about, module) in known.items():
        # Without abbreviations, a flag that is added later cannot change what a script means.
        command = commands.add_parser(name, help=about, description=about, allow_abbrev=False)
        if name in wanted:
            with quick_imports():
                import_module(module).add_arguments(command)
    return parser


def main(
    arguments: Sequence[str] | None = None, more: Mapping[str, tuple[str, str]] | None = None
) -> None:
    """Run the command line. `more` maps extra subcommands to their summary and module."""
    arguments = sys.argv[1:] if arguments is None else arguments
    parser = _parser("".join(arguments[:1]), {**(more or {}), **_COMMANDS})
    given = parser.parse_args(arguments)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        given.run(given)
    except OSError as error:
        parser.error(str(error))
    except (ValueError, MemoryError) as error:
        parser.error(describe_error(error))
    except KeyboardInterrupt:
        parser.exit(130, "subclust: interrupted\n")
