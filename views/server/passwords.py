"""Checks on `--basic-auth`, whose mistakes would otherwise leave the server open."""

import json
import os
from collections.abc import Sequence
from pathlib import Path

from subclust_core.errors import RefusalError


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
