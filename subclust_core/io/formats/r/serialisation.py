"""Parse R's serialisation format into `RObject`s ("R Internals", section 1.8).

Every kind of object is parsed, so that a function or a fitted model beside a matrix does no harm,
but only vectors, lists, environments and attributes are kept.
"""

import re
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

import numpy as np

from ....runtime.progress import checkpoint
from ... import limits

NA_INTEGER = -(2**31)
_HAS_ATTRIBUTES, _HAS_TAG, _IS_LATIN_1 = 1 << 9, 1 << 10, 1 << 14


class Type(IntEnum):
    """R's codes for its types, and for the markers that only files have."""

    SYMBOL, PAIRS, FUNCTION, ENVIRONMENT, PROMISE, CALL, SPECIAL, BUILTIN, TEXT = range(1, 10)
    LOGICAL = 10
    INTEGER, REAL, COMPLEX, CHARACTER, DOTS = range(13, 18)
    LIST, EXPRESSION, BYTECODE, POINTER, WEAK_REFERENCE, RAW, S4 = range(19, 26)
    COMPACT, CODE_PAIRS, CODE_CALL, BASE, EMPTY, CODE_REFERENCE, CODE_DEFINITION = range(238, 245)
    PERSISTENT, PACKAGE, NAMESPACE, BASE_NAMESPACE, MISSING, UNBOUND, GLOBAL = range(247, 254)
    NULL, REFERENCE = 254, 255


_LINKED = {Type.PAIRS, Type.FUNCTION, Type.PROMISE, Type.CALL, Type.DOTS}
_CONSTANTS = {Type.BASE, Type.EMPTY, *range(Type.BASE_NAMESPACE, Type.REFERENCE)}
_CODE_LINKS = {Type.PAIRS, Type.CALL, Type.CODE_PAIRS, Type.CODE_CALL, Type.CODE_DEFINITION}
# Type: NumPy's code for its parts, and how many make one element.
_NUMBERS = {
    Type.LOGICAL: ("i4", 1),
    Type.INTEGER: ("i4", 1),
    Type.REAL: ("f8", 1),
    Type.COMPLEX: ("f8", 2),
    Type.RAW: ("u1", 1),
}


@dataclass(eq=False, repr=False, slots=True)
class RObject:
    """An R object. The attributes of an S4 object are its slots."""

    type: Type = Type.NULL
    value: Any = ()
    """An array, a range, or a list of strings, of objects, or of pairs of a name and an object."""
    attributes: dict[str, "RObject"] = field(default_factory=dict)

    def elements(self) -> list[tuple[str, "RObject"]]:
        """What a list or an environment holds, by name or else by number."""
        if self.type == Type.LIST:
            names = self.attributes.get("names", RObject()).texts() or [""] * len(self.value)
            pairs = zip(names, self.value, strict=True)
            return [(name or str(at), each) for at, (name, each) in enumerate(pairs, 1)]
        return self.value if self.type in (Type.PAIRS, Type.ENVIRONMENT) else []

    def child(self, *path: str) -> "RObject":
        """Follow `path` through attributes and elements; return R's NULL if a step is absent."""
        first = self.attributes.get(path[0]) or dict(self.elements()).get(path[0]) or RObject()
        return first.child(*path[1:]) if path[1:] else first

    @property
    def classes(self) -> list[str]:
        """The names in the object's `class` attribute."""
        return self.attributes.get("class", RObject()).texts()

    def texts(self) -> list[str]:
        """The values of a character vector, with "" for NA; empty for any other object."""
        if self.type != Type.CHARACTER:
            return []
        if isinstance(self.value, RObject):  # R turns these numbers into text when they are used.
            return [f"{number:.15g}" for number in self.value.numbers()]
        return [text or "" for text in self.value]

    def numbers(self) -> np.ndarray:
        """The values of a numeric or logical vector, with NaN for NA; else an empty array."""
        if self.type not in (Type.LOGICAL, Type.INTEGER, Type.REAL):
            return np.empty(0)
        if isinstance(self.value, range):
            limits.check_shape(len(self.value), 1)
            return np.arange(self.value.start, self.value.stop, self.value.step, dtype=float)
        numbers = self.value.astype(float)
        if self.type != Type.REAL:
            numbers[self.value == NA_INTEGER] = np.nan
        return np.asarray(numbers)


def parse(content: bytes) -> dict[str, RObject]:
    """The objects of an R file by their names. The one object of an .rds has the name ""."""
    is_workspace = content.startswith(b"RD")
    start = content.index(b"\n") + 1 if is_workspace else 0
    stream = (_AsciiStream if content[start : start + 1] == b"A" else _Stream)(content, start)
    version, _, _ = stream.numbers("i4", 3)
    if version > 2:
        stream.text(stream.integer())  # The name of the encoding.
    root = _Parser(stream).object()
    return dict(root.elements()) if is_workspace else {"": root}


class _Stream:
    """Reads numbers and text from R's binary formats."""

    def __init__(self, content: bytes, start: int) -> None:
        self.content, self.position = content, content.index(b"\n", start) + 1
        self._is_big_endian = content[start : start + 1] == b"X"

    def integer(self) -> int:
        return int.from_bytes(self.text(4), "big" if self._is_big_endian else "little", signed=True)

    def numbers(self, code: str, count: int) -> np.ndarray:
        dtype = np.dtype((">" if self._is_big_endian else "<") + code)
        numbers = np.frombuffer(self.content, dtype, count, self.position)
        self.position += numbers.nbytes
        return numbers

    def text(self, length: int) -> bytes:
        start, self.position = self.position, self.position + length
        if length < 0 or self.position > len(self.content):
            raise EOFError
        return self.content[start : self.position]


class _AsciiStream(_Stream):
    """Reads the format of `ascii = TRUE`, which has a line for each number or text."""

    def integer(self) -> int:
        return NA_INTEGER if (line := self._line()) == b"NA" else int(line)

    def numbers(self, code: str, count: int) -> np.ndarray:
        parse = {"i4": self.integer, "f8": self._real, "u1": lambda: int(self._line(), 16)}[code]
        return np.array([parse() for _ in range(count)], code)

    def text(self, length: int) -> bytes:
        return re.sub(rb"\\\?", b"?", self._line()).decode("unicode_escape").encode("latin-1")

    def _real(self) -> float:
        line = self._line().decode()
        return np.nan if line == "NA" else float.fromhex(line) if "x" in line else float(line)

    def _line(self) -> bytes:
        start, self.position = self.position, self.content.index(b"\n", self.position) + 1
        return self.content[start : self.position].rstrip(b"\r\n")


class _Parser:
    def __init__(self, stream: _Stream) -> None:
        self._stream = stream
        self._referable: list[RObject] = []

    def object(self, flags: int | None = None) -> RObject:
        flags = self._stream.integer() if flags is None else flags
        kind = Type(flags & 0xFF)
        if kind in _CONSTANTS:
            return RObject()
        if kind == Type.REFERENCE:
            return self._referable[(flags >> 8 or self._stream.integer()) - 1]
        if kind in _LINKED:
            return self._linked(flags)
        if kind == Type.COMPACT:
            return _expanded(self.object(), self.object(), self.object())
        made = RObject(kind)
        if kind in (Type.SYMBOL, Type.ENVIRONMENT, Type.POINTER, Type.WEAK_REFERENCE) or (
            Type.PERSISTENT <= kind <= Type.NAMESPACE
        ):
            self._referable.append(made)
        made.value = self._value(kind)
        if flags & _HAS_ATTRIBUTES or kind == Type.ENVIRONMENT:
            made.attributes = dict(self.object().elements())
        return made

    def _value(self, kind: Type) -> Any:
        stream = self._stream
        if kind in _NUMBERS:
            code, n_parts = _NUMBERS[kind]
            return stream.numbers(code, n_parts * self._length())
        match kind:
            case Type.SYMBOL:
                return self._text()
            case Type.CHARACTER:
                return [self._text() for _ in range(self._length())]
            case Type.LIST | Type.EXPRESSION:
                checkpoint(stream.position / len(stream.content))
                return [self.object() for _ in range(self._length())]
            case Type.ENVIRONMENT:
                _, _, frame, table = stream.integer(), self.object(), self.object(), self.object()
                chains = [frame, *(chain for _, chain in table.elements())]
                return [pair for chain in chains for pair in chain.elements()]
            case Type.PERSISTENT | Type.PACKAGE | Type.NAMESPACE:
                stream.integer()
                return self._value(Type.CHARACTER)
            case Type.SPECIAL | Type.BUILTIN:
                stream.text(stream.integer())
            case Type.POINTER:
                self.object(), self.object()
            case Type.BYTECODE:
                stream.integer()
                self._skip_bytecode()
        return ()

    def _length(self) -> int:
        if (length := self._stream.integer()) == -1:
            length = (self._stream.integer() << 32) + self._stream.integer() % 2**32
        if length < 0:
            raise ValueError("negative length")
        return length

    def _text(self) -> str | None:
        flags, length = self._stream.integer(), self._stream.integer()
        if flags & 0xFF != Type.TEXT:
            raise ValueError("no text")
        if length == -1:
            return None
        content = self._stream.text(length)
        try:
            return content.decode("latin-1" if flags & _IS_LATIN_1 else "utf-8")
        except UnicodeError:  # R before 4.2 wrote Windows's code page, and did not mark it.
            return content.decode("cp1252", "replace")

    def _linked(self, flags: int) -> RObject:
        """Read a chain of cells, each with a value and maybe a name. A promise gives its value."""
        made = RObject(Type(flags & 0xFF), [])
        while flags & 0xFF in _LINKED:
            if flags & _HAS_ATTRIBUTES:
                made.attributes |= self.object().elements()
            tag = self.object() if flags & _HAS_TAG else RObject()
            made.value.append((tag.value if tag.type == Type.SYMBOL else "", self.object()))
            flags = self._stream.integer()
        self.object(flags)
        return made.value[0][1] if made.type == Type.PROMISE else made

    def _skip_bytecode(self) -> None:
        self.object()
        for _ in range(self._length()):
            if (kind := self._stream.integer()) == Type.BYTECODE:
                self._skip_bytecode()
            else:
                self._skip_compiled_call(kind)

    def _skip_compiled_call(self, kind: int) -> None:
        while kind in _CODE_LINKS:
            if kind == Type.CODE_DEFINITION:
                _, kind = self._stream.integer(), self._stream.integer()
            if kind in (Type.CODE_PAIRS, Type.CODE_CALL):
                self.object()  # Its attributes.
            self.object()  # Its name.
            self._skip_compiled_call(self._stream.integer())
            kind = self._stream.integer()
        if kind == Type.CODE_REFERENCE:
            self._stream.integer()
        else:
            self.object()


def _expanded(description: RObject, state: RObject, attributes: RObject) -> RObject:
    """The vector that a compact form (ALTREP) stands for. A sequence stays a range."""
    form, made = description.elements()[0][1].value, RObject()
    if form in ("compact_intseq", "compact_realseq"):
        length, start, step = map(int, state.value)
        kind = Type.INTEGER if form == "compact_intseq" else Type.REAL
        made = RObject(kind, range(start, start + length * step, step))
    elif form == "deferred_string":
        made = RObject(Type.CHARACTER, state.elements()[0][1])
    elif form.startswith("wrap_"):
        wrapped = state.elements()[0][1]
        made = RObject(wrapped.type, wrapped.value)
    made.attributes = dict(attributes.elements())
    return made
