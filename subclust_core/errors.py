"""User-facing errors, and checks of arguments with messages that say what is allowed."""

import logging
import math
from collections.abc import Collection
from contextlib import suppress
from numbers import Integral, Real
from typing import Any


class RefusalError(ValueError):
    """subclust will not do what was asked. The message names the cause and the remedy.

    Any other ValueError comes from a library, and is a fault.
    """


class DataError(RefusalError):
    """The data cannot be read or analysed. The message names the cause and the remedy.

    It is a subclass of `ValueError`.

    Examples
    --------
    >>> from subclust_core import DataError, Dataset
    >>> try:
    ...     Dataset([1.0, 2.0])
    ... except DataError as error:
    ...     print(error)
    The values have shape (2,): give a matrix with some in it.
    """


def describe_error(error: Exception) -> str:
    """What to tell the user about `error`. A fault's details go to the log, and not to the user."""
    if isinstance(error, RefusalError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for this. Keep fewer features, or use LAC or FPC."
    logging.getLogger("subclust").error("An unexpected error", exc_info=error)
    return (
        f"Something went wrong inside subclust ({type(error).__name__}). Try other settings; the "
        "log has the details."
    )


def check_integer(name: str, value: Any, minimum: int) -> int:
    """Return `value` if it is a whole number of at least `minimum`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < minimum:
        raise RefusalError(f"{name} must be a whole number of at least {minimum}, not {value!r}.")
    if int(value) >= 2**63:
        raise RefusalError(f"{name} is far too large. Give a number below 2**63.")
    return int(value)


def check_seed(value: Any) -> int:
    """Return `value` if it can seed NumPy's generators."""
    if check_integer("seed", value, 0) >= 2**32:
        raise RefusalError(f"seed must be below 2**32, not {value}.")
    return int(value)


def check_number(name: str, value: Any, *, zero: bool = False, infinite: bool = False) -> float:
    """Return `value` if it is positive and finite; `zero` and `infinite` also allow those."""
    number = math.nan
    with suppress(OverflowError):
        number = float(value) if isinstance(value, Real) and not isinstance(value, bool) else number
    if 0 < number < math.inf or (zero and number == 0) or (infinite and number == math.inf):
        return number
    kind = "number" if infinite else "finite number"
    bound = "of at least 0" if zero else "above 0"
    raise RefusalError(f"{name} must be a {kind} {bound}, not {value!r}.")


def check_choice(name: str, value: Any, choices: Collection[str]) -> str:
    """Return `value` if it is one of `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise RefusalError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")
    return value


def check_positions(name: str, value: Any, count: int) -> tuple[int, ...]:
    """Return `value` if it is a tuple of one or more row or column numbers below `count`."""
    is_list = isinstance(value, tuple) and len(value) > 0
    if not (is_list and all(type(at) is int and 0 <= at < count for at in value)):
        raise RefusalError(f"{name} must be a list of whole numbers from 0 to {count - 1}.")
    return tuple(value)


def check_cluster_count(value: Any, n_objects: int) -> int:
    """Return `value` if that many clusters can be made of `n_objects` objects."""
    n_clusters = check_integer("n_clusters", value, 1)
    if n_clusters > n_objects:
        raise RefusalError(
            f"Cannot make {n_clusters} clusters of {n_objects} objects (n_samples={n_objects}). "
            f"Ask for at most {n_objects}."
        )
    return n_clusters
