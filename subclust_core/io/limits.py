"""Guards against input files that are too large or damaged.

Each size is checked before the memory is allocated. Damage is told from a fault of subclust's own
by where the error was raised.
"""

import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from scipy import sparse

from ..arrays import Matrix
from ..errors import DataError, RefusalError
from ..runtime.progress import Cancelled

MAX_FILE_BYTES = 2**31
MAX_UNPACKED_BYTES = 2**32
MAX_CELLS = 250_000_000
"""The most cells in a dense matrix, or stored entries in a sparse one."""
MAX_SHEET_CELLS = 50_000_000
MAX_NAMES = 5_000_000
"""The most rows or columns; each has a name in memory."""
MAX_LINE_BYTES = 2**26
MAX_FILES = 2_000
SESSION_SUFFIXES = (".subclust", ".subclust-part")
"""Of a session, and of a part of one that saved work keeps in a file of its own."""
# Even a dense matrix of single cells compresses under a hundredfold.
_FREE_BYTES, _MOST_EXPANSION = 2**25, 200

_REMEDY = "Keep the samples or genes that you need, and open that."

_PACKAGE = __name__.partition(".")[0]
ARCHIVE_PARSERS = ("bz2", "gzip", "lzma", "tarfile", "zipfile", "zlib", "_csv", "scipy.io")
FORMAT_PARSERS = (
    *ARCHIVE_PARSERS,
    *("anndata", "h5py", "pyarrow", "scipy.sparse", f"{_PACKAGE}.io.formats.r.serialisation"),
    *("python_calamine", "pyo3_runtime"),  # The latter raises the panics of Rust libraries.
)
_NEVER_DAMAGE = (
    *(RefusalError, Cancelled, KeyboardInterrupt, SystemExit),
    *(Warning, ImportError, NameError, MemoryError, PermissionError),
)


def check_expansion(name: str, size: int, packed: int) -> None:
    """Refuse a file of `packed` bytes that unpacks to more than any real data would."""
    check_bytes(name, size, unpacked=True)
    if size > _FREE_BYTES + _MOST_EXPANSION * packed:
        raise DataError(
            f"{name} has {packed / 2**20:.2g} MB, but unpacks to over {size / 2**20:,.0f} MB, "
            "which no real matrix does. If it is one, save it as a sparse matrix or without "
            "compression."
        )


def check_bytes(name: str, size: int, *, unpacked: bool = False) -> None:
    """Refuse a file that is, or unpacks to, too many bytes. A session may be of any size."""
    limit = MAX_UNPACKED_BYTES if unpacked else MAX_FILE_BYTES
    if size > limit and (unpacked or not name.endswith(SESSION_SUFFIXES)):
        verb = "unpacks to" if unpacked else "has"
        raise DataError(f"{name} {verb} more than the limit of {limit / 2**30:g} GiB. {_REMEDY}")


def check_shape(
    n_rows: int, n_columns: int, stored: int | None = None, most: int = MAX_CELLS
) -> None:
    """Refuse a matrix that is too large; `stored` counts the entries of a sparse one."""
    cells = n_rows * n_columns if stored is None else stored
    if max(n_rows, n_columns) > MAX_NAMES or cells > most:
        raise DataError(
            f"A matrix of {n_rows:,} x {n_columns:,} with {cells:,} values is over the limit of "
            f"{most:,} values and {MAX_NAMES:,} rows or columns. {_REMEDY}"
        )


def checked(values: Matrix) -> Matrix:
    """`values`, unless they are too many, or sparse with indices that point outside them."""
    if sparse.issparse(values):
        values.check_format(full_check=True)  # SciPy's loops trust the indices.
    else:
        check_shape(*values.shape)
    return values


def _raised_by(error: BaseException, parsers: Sequence[str]) -> bool:
    """Whether `error` came out of one of the modules `parsers`, with no code of ours below it."""
    modules = [type(error).__module__]
    for frame, _ in reversed(list(traceback.walk_tb(error.__traceback__))):
        modules.append(frame.f_globals.get("__name__", ""))
        if modules[-1].startswith(_PACKAGE):
            break
    return any(f"{module}.".startswith(f"{parser}.") for module in modules for parser in parsers)


@contextmanager
def refusing_damage(message: str, parsers: Sequence[str]) -> Iterator[None]:
    """Raise a `DataError` with `message` if one of the modules `parsers` rejects a file's bytes.

    Any other error passes as it is.
    """
    try:
        yield
    except BaseException as error:  # Rust's panics are not even Exceptions.
        if _raised_by(error, parsers) and not isinstance(error, _NEVER_DAMAGE):
            raise DataError(message) from error
        raise
