"""Serving the dashboard without `app.py`."""

import errno
import secrets
from collections.abc import Sequence
from typing import Any

import panel as pn

from subclust_core import Dataset, Session, Settings
from subclust_core.export.script import Origin

from .computing import SAMPLE_CACHE, Start
from .page import create_page
from .warm_up import warm_up

_LOOPBACK = ("127.0.0.1", "localhost")


def start_of(opened: Dataset | Session, origin: Origin) -> Start:
    """The screen on which data or a session opens."""
    if isinstance(opened, Session):
        return Start.of_session(opened)
    return Start(opened, origin, Settings())


def serve(
    opened: tuple[Dataset | Session, Origin] | None,
    address: str,
    port: int,
    origins: Sequence[str],
    *,
    password: str | None,
    show: bool,
) -> None:
    """Serve at / and at /app, as `panel serve app.py` does, until interrupted."""
    start = opened and start_of(*opened)
    if not 0 < port < 2**16:
        raise ValueError(f"The port must be from 1 to 65535, not {port}.")
    hosts = dict.fromkeys([*_LOOPBACK, address])
    login: dict[str, Any] = {"basic_auth": password, "cookie_secret": secrets.token_urlsafe()}
    try:
        server = pn.serve(
            dict.fromkeys(("/", "/app"), lambda: create_page(start)),
            address=address,
            port=port,
            websocket_origin=[*(f"{host}:{port}" for host in hosts), *origins],
            title="subclust",
            start=False,
            show=show,
            verbose=False,
            **(login if password else {}),
        )
    except OSError as error:
        remedy = "--port" if error.errno in (errno.EADDRINUSE, errno.EACCES) else "--address"
        raise ValueError(
            f"Cannot listen on {address}:{port}: {error.strerror}. Choose another {remedy}."
        ) from None
    warm_up(start.settings.method if start else "lac", SAMPLE_CACHE)
    print(f"subclust is running at http://{address}:{port}/ (Ctrl+C stops it)", flush=True)
    server.start()
    server.io_loop.start()
