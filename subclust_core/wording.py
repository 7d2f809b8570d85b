"""Small helpers for messages."""

import re
from collections.abc import Iterable


def counted(count: int, plural: str) -> str:
    """Format a count with its noun, in the singular if the count is 1."""
    return f"{count:,} {plural.removesuffix('s') if count == 1 else plural}"


def listed(names: Iterable[object], most: int = 6) -> str:
    """Quote the first `most` names for a message, and count the rest."""
    texts = [repr(shorten(str(name), 40)) for name in names]
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def shorten(text: str, length: int) -> str:
    """`text` on one line, cut with an ellipsis if it is longer than `length`."""
    text = " ".join(re.sub(r"[\x00-\x1f\ud800-\udfff]", " ", text).split())
    return text if len(text) <= length else f"{text[: length - 1].rstrip()}…"
