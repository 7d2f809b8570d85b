"""Fast parser for rows that hold only plain numbers, empty cells and NA.

It gives up on anything else, leaving unusual cells to the general parser. Digits that make an
exact float, divided by an exact power of ten, give the correctly rounded value (Clinger 1990).

`python -m benchmarks.speed reading` times the reader with and without it.
"""

import numpy as np

from ...arrays import Floats
from ...runtime.compiling import kernel

_POWERS_OF_TEN = np.array([float(10**power) for power in range(23)])
_MOST_DIGITS, _LARGEST_EXACT = 17, 2**53
_ZERO, _NINE, _MINUS, _PLUS, _QUOTE, _LINE_END, _LOWER_E, _UPPER_E, _N, _A = b'09-+"\neENA'
_DECLINED = -1


def fill_plain(
    lines: bytes, delimiter: str, decimal: str, is_numeric: np.ndarray, out: Floats
) -> bool:
    """Parse the columns `is_numeric` into `out`. On False, the contents of `out` are undefined."""
    if not lines.endswith(b"\n"):  # The kernels rely on it to stop.
        return False
    text, places = np.frombuffer(lines, np.uint8), np.zeros(out.shape, np.uint8)
    if not _scan(text, ord(delimiter), ord(decimal), is_numeric, out, places):
        return False
    if places.any():
        out /= _POWERS_OF_TEN[places]  # Not in a kernel, whose division may be approximate.
    return True


@kernel
def _scan(
    text: np.ndarray,
    delimiter: int,
    decimal: int,
    is_numeric: np.ndarray,
    digits: Floats,
    places: np.ndarray,
) -> bool:
    at = 0
    for row in range(len(digits)):
        filled = 0
        for column in range(len(is_numeric)):
            if at == len(text):
                return False
            end = delimiter if column < len(is_numeric) - 1 else _LINE_END
            if not is_numeric[column]:
                at = _skip_text_cell(text, at, delimiter)
            elif text[at] == end or (text[at] == _N and text[at + 1] == _A):
                at += 0 if text[at] == end else 2
                digits[row, filled] = np.nan
            else:
                at, digits[row, filled], places[row, filled] = _number(text, at, decimal)
            if at == _DECLINED or text[at] != end:
                return False
            at, filled = at + 1, filled + is_numeric[column]
    return at == len(text)


@kernel
def _skip_text_cell(text: np.ndarray, at: int, delimiter: int) -> int:
    """Return the position after a text cell, stopping early at an embedded quotation mark.

    An unclosed quote gives `_DECLINED`.
    """
    if text[at] != _QUOTE:
        while text[at] != delimiter and text[at] != _LINE_END and text[at] != _QUOTE:
            at += 1
        return at
    at += 1
    while text[at] != _QUOTE and text[at] != _LINE_END:
        at += 1
    return at + 1 if text[at] == _QUOTE else _DECLINED


@kernel
def _number(text: np.ndarray, at: int, decimal: int) -> tuple[int, int, int]:
    """Parse a number into its end position, its digits as an integer, and its decimal places."""
    is_negative = text[at] == _MINUS
    start = at + is_negative
    at, whole = _digits(text, start, 0)
    n_digits, places = at - start, 0
    if text[at] == decimal:
        start = at + 1
        at, whole = _digits(text, start, whole)
        places = at - start
    if not 0 < n_digits + places <= _MOST_DIGITS:
        return _DECLINED, 0, 0
    if text[at] == _LOWER_E or text[at] == _UPPER_E:
        sign = text[at + 1]
        start = at + 1 + (sign in (_MINUS, _PLUS))
        at, exponent = _digits(text, start, 0)
        if not 0 < at - start <= 2:
            return _DECLINED, 0, 0
        places += exponent if sign == _MINUS else -exponent
        while places < 0 and whole <= _LARGEST_EXACT:
            whole, places = 10 * whole, places + 1
    if whole > _LARGEST_EXACT or places >= len(_POWERS_OF_TEN):
        return _DECLINED, 0, 0
    return at, -whole if is_negative else whole, places


@kernel
def _digits(text: np.ndarray, at: int, value: int) -> tuple[int, int]:
    while _ZERO <= text[at] <= _NINE:
        at, value = at + 1, 10 * value + int(text[at]) - _ZERO
    return at, value
