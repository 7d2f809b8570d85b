"""The command `subclust`: the core's subcommands, and `serve`."""

import argparse
from typing import Any

from subclust_core import cli
from subclust_core.cli.reading_flags import add_reading_flags, open_given
from subclust_core.runtime.jobs import connected


def main() -> None:
    """Run the command."""
    cli.main(more=[_add_serve])


def _add_serve(commands: Any) -> None:
    parser = commands.add_parser("serve", help="start the dashboard", allow_abbrev=False)
    parser.add_argument("files", nargs="*", metavar="FILE", help="data, or a session, to open on")
    parser.add_argument("--port", type=int, default=5006, metavar="N")
    parser.add_argument(
        "--address", default="127.0.0.1", help="0.0.0.0 lets other machines connect"
    )
    parser.add_argument(
        "--allow-websocket-origin",
        action="append",
        default=[],
        metavar="HOST[:PORT]",
        help="the name under which other machines reach this one",
    )
    parser.add_argument(
        "--basic-auth", metavar="PASSWORD", help="or a JSON file of names and passwords"
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="spread repeated fits over Dask")
    parser.add_argument("--show", action="store_true", help="open a browser")
    add_reading_flags(parser)
    parser.set_defaults(run=_serve)


def _serve(given: argparse.Namespace) -> None:
    opened = open_given(given) if given.files else None
    from .server.process import tune_process
    from .server.serving import listening, start_of  # `run` should not wait for Panel's import.

    tune_process()
    with connected(given.scheduler):
        options = (given.address, given.port, given.allow_websocket_origin)
        start = opened and start_of(*opened)
        server = listening(start, *options, password=given.basic_auth, show=given.show)
        url = f"http://{given.address}:{server.port}/"
        print(f"subclust is running at {url} (Ctrl+C stops it)", flush=True)
        server.io_loop.start()
