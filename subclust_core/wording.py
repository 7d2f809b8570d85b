"""Small helpers for messages."""

import re
from collections import Counter
from collections.abc import Iterable

LEAST_P = 1e-300
"""The smallest p-value reported, since floating point would round smaller ones to 0."""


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


def short_names(names: list[str], length: int = 14) -> list[str]:
    """Shorten names for a crowded plot, first by dropping any prefix and suffix that all share."""
    if len(set(names)) > 1 and max(map(len, names)) > length:
        words = [re.split(r"(?<=[\W_])(?=[^\W_])", name) for name in names]
        while min(map(len, words)) > 1 and len({each[0] for each in words}) == 1:
            words = [each[1:] for each in words]
        while min(map(len, words)) > 1 and len({each[-1] for each in words}) == 1:
            words = [each[:-1] for each in words]
        names = ["".join(each).rstrip("._- ") for each in words]
    half = length // 2
    return [x if len(x) <= length else f"{x[: half - 1]}…{x[-half:]}" for x in names]


def p_number(p: float, *, at_floor: bool = False) -> str:
    """A p-value for a table. `at_floor` says that the test can give none smaller."""
    return f"{'≤ ' if at_floor or p <= LEAST_P else ''}{max(p, LEAST_P):.2g}"


def stated_p(p: float, name: str = "p", *, at_floor: bool = False) -> str:
    """A p-value for a sentence: "p = 0.0034", or "p ≤ 0.025"."""
    number = p_number(p, at_floor=at_floor)
    return f"{name} {number}" if number.startswith("≤") else f"{name} = {number}"


def numbered_repeats(names: Iterable[str]) -> list[str]:
    """`names` made distinct, by a number after each repeat: A, A (2), A (3)."""
    taken: dict[str, None] = {}
    counts: Counter[str] = Counter()
    for name in names:
        free = name
        while free in taken:
            counts[name] += 1
            free = f"{name} ({counts[name] + 1})"
        taken[free] = None
    return list(taken)
