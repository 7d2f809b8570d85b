"""R's serialised objects, as rdata's parser gives them, read part by part on demand.

rdata's own converter fails on a whole file for one function or pointer in it, which most of
Bioconductor's classes hold somewhere.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

_VECTORS = ("LGL", "INT", "REAL", "STR")
_LATIN_1 = 4


class RObject:
    """A node of a parsed R object, with references and promises resolved."""

    def __init__(self, node: Any) -> None:
        for _ in range(10):
            kind = node.info.type.name if node else "NILVALUE"
            if kind not in ("REF", "PROM"):
                break
            node = node.referenced_object if kind == "REF" else node.value[0]
        self.kind, self._node = kind, node

    @property
    def identity(self) -> int:
        """An id that all references to this node share."""
        return id(self._node)

    @cached_property
    def attributes(self) -> dict[str, "RObject"]:
        """The node's R attributes by name, including an S4 object's slots."""
        return dict(RObject(self._node.attributes)._pairs()) if self._node else {}

    def attribute(self, *path: str) -> "RObject":
        """Follow `path` through nested attributes; return R's NULL if one is absent."""
        first = self.attributes.get(path[0]) or RObject(None)
        return first.attribute(*path[1:]) if path[1:] else first

    @property
    def classes(self) -> list[str]:
        """The names in the node's `class` attribute."""
        return self.attribute("class").texts()

    def elements(self) -> list[tuple[str, "RObject"]]:
        """What a list or an environment holds, by name or else by number."""
        if self.kind == "VEC":
            names = self.attribute("names").texts() or [""] * len(self._node.value)
            pairs = zip(names, self._node.value, strict=True)
            return [(name or str(at), RObject(x)) for at, (name, x) in enumerate(pairs, 1)]
        if self.kind == "ENV":
            chains = [RObject(self._node.value.frame)]
            chains += [chain for _, chain in RObject(self._node.value.hash_table).elements()]
            return [pair for chain in chains for pair in chain._pairs()]
        return list(self._pairs())

    def texts(self) -> list[str]:
        """The values of a character vector, with "" for NA; empty for any other node."""
        return [RObject(x)._text() or "" for x in self._node.value] if self.kind == "STR" else []

    def numbers(self) -> np.ndarray:
        """The values of a numeric vector, with NaN for NA; empty for any other node."""
        if self.kind not in ("INT", "REAL"):
            return np.empty(0)
        return np.ma.filled(np.ma.asarray(self._node.value, dtype=float), np.nan)

    def column(self) -> pd.Series | None:
        """A vector or a factor as a column of a table; None for anything else."""
        if self.kind not in _VECTORS or "dim" in self.attributes:
            return None
        if self.kind == "STR":
            return pd.Series([RObject(x)._text() for x in self._node.value], dtype=object)
        numbers = pd.Series(np.ma.filled(np.ma.asarray(self._node.value, dtype=float), np.nan))
        if levels := self.attribute("levels").texts():
            return numbers.map(dict(enumerate(levels, 1)))
        if self.kind == "LGL":
            return numbers.map({0: "FALSE", 1: "TRUE"})
        return numbers.astype(int) if self.kind == "INT" and numbers.notna().all() else numbers

    def _text(self) -> str | None:
        if self.kind == "SYM":
            return RObject(self._node.value)._text()
        if self.kind != "CHAR" or self._node.value is None:
            return None
        return self._node.value.decode(
            "latin-1" if self._node.info.gp & _LATIN_1 else "utf-8", "replace"
        )

    def _pairs(self) -> Iterator[tuple[str, "RObject"]]:
        link = self
        while link.kind == "LIST":
            yield RObject(link._node.tag)._text() or "", RObject(link._node.value[0])
            link = RObject(link._node.value[1])
