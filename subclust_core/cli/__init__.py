"""The `subclust` command line, except for `serve`, which the dashboard adds."""

import argparse
import sys
from collections.abc import Callable, Sequence
from importlib.metadata import version
from typing import Any, NoReturn

from ..errors import OUT_OF_MEMORY
from . import assign_command, inspect_command, run_command


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        """Print the error as one line on standard error, and exit with status 2."""
        self.exit(2, f"subclust: {' '.join(message.split())}\n")


def main(
    arguments: Sequence[str] | None = None, more: Sequence[Callable[[Any], None]] = ()
) -> None:
    """Run the command. Each of `more` adds a subcommand."""
    parser = _Parser(prog="subclust", description="Subspace clustering.")
    parser.add_argument("--version", action="version", version=f"subclust {version('subclust')}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    own = (each.add_command for each in (inspect_command, run_command, assign_command))
    for add_command in (*more, *own):
        add_command(commands)
    given = parser.parse_args(arguments)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        given.run(given)
    except (ValueError, OSError) as error:
        parser.error(str(error))
    except MemoryError:
        parser.error(OUT_OF_MEMORY)
    except KeyboardInterrupt:
        parser.exit(130, "subclust: interrupted\n")
