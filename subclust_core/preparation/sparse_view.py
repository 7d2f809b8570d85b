"""Rows and columns of a sparse matrix, normalised as they are read, so that it is never copied."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Floats, Integers, Matrix, read_only
from ..runtime.kernels import kernel, run_blocks

_LOG2_E = 1 / math.log(2)
_MISSING, _REACHING, _SUM, _SQUARES = range(4)


class Sums(NamedTuple):
    """Per row or column: counts of NaNs and of values reaching a level, and sums of x and x^2."""

    missing: Floats
    reaching: Floats
    sums: Floats
    squares: Floats


class _Source(NamedTuple):
    """What the kernels read: a CSR matrix's arrays, and the part of it that is wanted."""

    data: Floats
    indices: Integers
    indptr: Integers
    rows: Integers
    places: Integers  # for each stored column, its place among those wanted, or -1
    factors: Floats  # for each stored row; empty if the values are taken as they are


@dataclass(frozen=True, eq=False)
class SparseView:
    """A lazy view of `matrix[rows][:, columns]`, as log2(1 + value / factor) given `factors`.

    It is indexed as a sparse matrix is, by `[rows]` and `[:, columns]`.
    """

    matrix: Matrix
    rows: Integers
    columns: Integers
    factors: Floats | None = None
    """The size factor of every row of `matrix`, or None to leave the values as they are."""

    @classmethod
    def of(cls, values: Matrix) -> "SparseView":
        """Return a view of a whole sparse matrix. An existing view is returned as it is."""
        if isinstance(values, SparseView):
            return values
        return cls(sparse.csr_array(values), np.arange(values.shape[0]), np.arange(values.shape[1]))

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and columns in the view."""
        return len(self.rows), len(self.columns)

    def __getitem__(self, index: Any) -> "SparseView":
        rows, columns = index if isinstance(index, tuple) else (index, slice(None))
        return replace(self, rows=self.rows[rows], columns=self.columns[columns])

    def logged(self, factors: Floats) -> "SparseView":
        """A view of log2(1 + value / factor), given a factor for each row of this view."""
        stored = np.ones(self.matrix.shape[0])
        stored[self.rows] = factors
        return replace(self, factors=stored)

    def toarray(self) -> Floats:
        """A dense copy."""
        distinct, places = np.unique(self.columns, return_inverse=True)
        if len(distinct) < len(places):
            return replace(self, columns=distinct).toarray()[:, places]
        out = np.zeros(self.shape)
        run_blocks(_fill, len(out), self._source(), out, cost=self._cost)
        return out

    def tocsr(self) -> Matrix:
        """A sparse copy."""
        part = self.matrix[self.rows][:, self.columns].astype(np.float64, copy=False)
        if self.factors is not None:
            part.data /= np.repeat(self.factors[self.rows], np.diff(part.indptr))
            part.data = np.log2(1 + part.data)
        return part

    def has_negatives(self) -> bool:
        """Whether any value is below 0."""
        if not np.fmin.reduce(self.matrix.data, initial=0) < 0:
            return False
        return bool((self.tocsr().data < 0).any())

    @cached_property
    def summary(self) -> tuple[Sums, Sums]:
        """The row and column `Sums`, without a level to count against."""
        return self.sums_with(np.inf)

    def sums_with(self, level: float) -> tuple[Sums, Sums]:
        """Return the row and column `Sums`, counting values of at least `level` (above 0)."""
        of_rows = np.zeros((len(self.rows), 4))
        arguments = self._source(), float(level), len(self.columns), of_rows
        blocks = run_blocks(_add_up, len(of_rows), *arguments, cost=self._cost, max_blocks=16)
        return Sums(*of_rows.T), Sums(*np.sum(blocks, axis=0).T)

    @property
    def _cost(self) -> float:
        return float(10 * self.matrix.nnz / self.matrix.shape[0])

    def _source(self) -> _Source:
        matrix, places = self.matrix, np.full(self.matrix.shape[1], -1, np.int32)
        places[self.columns] = np.arange(len(self.columns))
        factors = np.empty(0) if self.factors is None else self.factors
        parts = (
            matrix.data,
            matrix.indices,
            matrix.indptr.astype(np.int64),
            self.rows.astype(np.int64),
            places,
            factors,
        )
        return _Source(*(read_only(np.ascontiguousarray(part)) for part in parts))


def dense(values: Matrix) -> Floats:
    """`values` as an array, which is a copy only if they were sparse."""
    return values if isinstance(values, np.ndarray) else SparseView.of(values).toarray()


@kernel
def _read(source: _Source, row: int, places: Integers, values: Floats) -> int:
    """Copy a row's selected values and column positions into the buffers; return their count."""
    count = 0
    for at in range(source.indptr[row], source.indptr[row + 1]):
        places[count], values[count] = source.places[source.indices[at]], source.data[at]
        count += places[count] >= 0
    if len(source.factors):
        factor = source.factors[row]
        of_one = _LOG2_E * math.log(1 + 1 / factor)  # Most counts of single cells are 1.
        for at in range(count):
            value = values[at]
            values[at] = of_one if value == 1 else _LOG2_E * math.log(1 + value / factor)
    return count


@kernel
def _fill(start: int, stop: int, source: _Source, out: Floats) -> None:
    """Write the stored values into `out`, rows x columns."""
    places, values = np.empty(len(source.places) + 1, np.int32), np.empty(len(source.places) + 1)
    for row in range(start, stop):
        for at in range(_read(source, source.rows[row], places, values)):
            out[row, places[at]] = values[at]


@kernel
def _add_up(
    start: int, stop: int, source: _Source, level: float, n_columns: int, of_rows: Floats
) -> Floats:
    """Fill `of_rows` with the fields of `Sums`, rows x 4, and return the same for the columns."""
    of_columns = np.zeros((n_columns, 4))
    places, values = np.empty(len(source.places) + 1, np.int32), np.empty(len(source.places) + 1)
    for row in range(start, stop):
        missing = reaching = total = squares = 0.0
        for at in range(_read(source, source.rows[row], places, values)):
            value, column = values[at], places[at]
            if math.isnan(value):
                missing += 1
                of_columns[column, _MISSING] += 1
                continue
            reaching, total, squares = (
                reaching + (value >= level),
                total + value,
                squares + value * value,
            )
            of_columns[column, _REACHING] += value >= level
            of_columns[column, _SUM] += value
            of_columns[column, _SQUARES] += value * value
        of_rows[row, _MISSING], of_rows[row, _REACHING] = missing, reaching
        of_rows[row, _SUM], of_rows[row, _SQUARES] = total, squares
    return of_columns
