"""`subclust serve`: start the dashboard."""

import argparse
import signal

from subclust_core.cli.reading_flags import add_reading_flags, open_given
from subclust_core.runtime.jobs import connected

from .access import check_password
from .loading import start_loading
from .serving import initial_request, listening


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the flags of `serve`."""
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
    parser.add_argument("--prefix", default="", metavar="PATH", help="serve under /PATH/")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="spread repeated fits over Dask")
    parser.add_argument("--show", action="store_true", help="open a browser")
    parser.add_argument(
        "--no-saving", action="store_true", help="never write visitors' work to the disk"
    )
    add_reading_flags(parser)
    parser.set_defaults(run=_serve)


def _serve(arguments: argparse.Namespace) -> None:
    check_password(arguments.basic_auth)
    opened = open_given(arguments) if arguments.files else None
    start_loading(tune=True)
    with connected(arguments.scheduler):
        options = (arguments.address, arguments.port, arguments.allow_websocket_origin)
        request = opened and initial_request(*opened)
        server = listening(
            request,
            *options,
            password=arguments.basic_auth,
            saves_work=not arguments.no_saving,
            prefix=arguments.prefix,
            show=arguments.show,
        )
        url = f"http://{arguments.address}:{server.port}{server.prefix}/"
        print(f"subclust is running at {url} (Ctrl+C stops it)", flush=True)
        # A service manager's stop ends the server as Ctrl-C does, so pending saves are written.
        signal.signal(signal.SIGTERM, signal.getsignal(signal.SIGINT))
        server.io_loop.start()
