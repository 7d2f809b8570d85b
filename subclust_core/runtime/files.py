"""Writing a file so that a crash leaves either its old content or its new, and never a mixture."""

import os
import secrets
from functools import partial
from pathlib import Path

DRAFT_SUFFIX = ".tmp"


def write_atomically(path: Path, content: bytes, mode: int = 0o666) -> None:
    """Write `content` to a draft beside `path` with the permissions `mode`, then rename it."""
    draft = path.with_name(f".{secrets.token_hex(8)}{DRAFT_SUFFIX}")
    try:
        with open(draft, "xb", opener=partial(os.open, mode=mode)) as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
