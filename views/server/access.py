"""Who may use the server, and who a visitor is: host names, passwords, and a browser's key."""

import json
import os
import re
from collections.abc import Sequence
from ipaddress import ip_address
from pathlib import Path
from urllib.parse import urlsplit

import panel as pn
from bokeh.server.tornado import BokehTornado
from bokeh.server.util import match_host
from bokeh.settings import settings
from tornado.httputil import HTTPServerRequest
from tornado.web import RequestHandler

from subclust_core.errors import RefusalError

REFUSAL = (
    "subclust does not answer to this host name. Open it as localhost, or start the server with "
    "--allow-websocket-origin NAME:PORT for the name in the browser's address bar."
)

_COOKIE, _KEY = "subclust-saved-work", re.compile(r"[\d-]{15,100}")
_MOST_COOKIE_DAYS = 400  # Browsers allow no more. Each visit starts them anew.


def is_allowed(application: BokehTornado, request: HTTPServerRequest) -> bool:
    """Whether the Host, and a websocket's Origin, are loopback names or in Bokeh's allowlist.

    Another site can point its own name at 127.0.0.1 (DNS rebinding), and only the name gives it
    away. Ports are not compared, because tunnels and proxies change them.
    """
    urls = [f"//{request.host}"]
    if "Upgrade" in request.headers:
        urls += request.headers.get_list("Origin")
    allowlist = settings.allowed_ws_origin() or application.websocket_origins
    names = [each.lower().partition(":")[0] for each in allowlist]
    return all(
        is_loopback(url) or any(match_host(_host_name(url), name) for name in names) for url in urls
    )


def is_loopback(url: str) -> bool:
    """Whether the host of `url` always means the visitor's own machine."""
    name = _host_name(url)
    try:
        return ip_address(name).is_loopback
    except ValueError:
        return name == "localhost"


def _host_name(url: str) -> str:
    try:
        return urlsplit(url).hostname or ""
    except ValueError:
        return ""


class RefusingHandler(RequestHandler):
    """Answers any request with 403, and says how to allow its host name."""

    def prepare(self) -> None:
        self.set_status(403)
        self.finish(REFUSAL)


def check_password(given: str | None) -> None:
    """Refuse an empty password, and a file of passwords that is missing or holds none."""
    if given is None:
        return
    if not given.strip():
        raise RefusalError(
            "--basic-auth is empty, which would serve with no login. Give a password, or leave the "
            "flag out."
        )
    if os.path.isfile(given):  # noqa: PTH113 (a password can be too long for a path)
        _check_file(Path(given))
    elif given.lower().endswith((".json", ".txt")) or given.startswith(("/", "./", "../", "~/")):
        raise RefusalError(
            f"There is no file {given}, and its name would become the password. Check the path."
        )


def check_arguments(arguments: Sequence[str]) -> None:
    """Run `check_password` on any `--basic-auth` in the command line of `panel serve`."""
    for flag, following in zip(arguments, [*arguments[1:], ""], strict=True):
        name, has_value, value = flag.partition("=")
        if name == "--basic-auth":
            check_password(value if has_value else following)


def _check_file(path: Path) -> None:
    try:
        users = json.loads(path.read_text(encoding="utf-8"))
    except ValueError:
        users = None
    if not (
        isinstance(users, dict) and users and all(x and isinstance(x, str) for x in users.values())
    ):
        raise RefusalError(
            f'{path} must hold names and passwords, none empty, as in {{"ada": "secret"}}.'
        )


def keep_key(handler: RequestHandler) -> None:
    """Answer a page's POST with the browser's key, and keep that in a cookie.

    Safari clears what scripts store after a week, but not the cookies that a server sets. The page
    sends the key that it has stored, or else a fresh one for the case that there is no cookie.
    """
    # Another site cannot send these headers without a permission that is never given.
    stored, fresh = (handler.request.headers.get(f"Subclust-{x}-Key") for x in ("Stored", "Fresh"))
    key = stored or (fresh and handler.get_cookie(_COOKIE, fresh))
    if not (key and _KEY.fullmatch(key)):
        handler.send_error(400)
        return
    # Without a path, the cookie is for the folder of the address that the browser sees.
    handler.set_cookie(
        _COOKIE, key, path="", expires_days=_MOST_COOKIE_DAYS, httponly=True, samesite="Strict"
    )
    handler.finish({"key": key})


def is_local(page_host: str) -> bool:
    """Whether the current visitor, whose page came from `page_host`, is at the serving computer."""
    address = pn.state.curdoc.session_context.request.remote_ip
    return is_loopback(f"//{page_host}") and address in ("127.0.0.1", "::1")
