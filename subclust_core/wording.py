"""Small helpers for messages."""

from collections.abc import Iterable


def counted(count: int, plural: str) -> str:
    """A count with its noun, which is singular for one."""
    return f"{count:,} {plural.removesuffix('s') if count == 1 else plural}"


def listed(names: Iterable[object], most: int = 6) -> str:
    """Some names for a message, with a count of the rest."""
    texts = [repr(text if len(text) <= 40 else f"{text[:39]}…") for text in map(str, names)]
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest
