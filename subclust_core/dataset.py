"""`Dataset` (a matrix with names and annotations) and `Origin` (where it came from)."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from .arrays import Booleans, Floats, Matrix, evenly_spaced, read_only
from .errors import DataError, RefusalError, check_choice
from .metadata.columns import EVENT_VALUE, Columns, Corrections, corrections_from, merged
from .metadata.flagged_features import maxquant_flags
from .metadata.symbols import Symbols, find_symbols
from .metadata.types import TYPES, as_numbers, level_names
from .metadata.units import BARCODE
from .metadata.value_kinds import KINDS, Declaration, Kind, judge_kind
from .wording import listed

# Annotation columns that give readable names, best first.
_READABLE = (
    r"(.*[ _.])?(gene[ _.]?)?symbols?|(.*[ _.])?gene[ _.]?names?|identifier|feature.?name",
    r"name|gene",
    r"(.*[ _.])?(description|title)|protein names|fasta headers",
)
_MOST_TABLE_COLUMNS = 200
_LEAST_CELLS = 200
_LEAST_FOR_SINGLE = 10_000_000


class Doubt(NamedTuple):
    """A sign that a file was misread, and the option of `read_dataset` that mends it."""

    message: str
    remedy: str
    """A short description of the correction, for use as a button label."""
    option: str
    value: Any

    def __str__(self) -> str:
        value = list(self.value[:6]) if isinstance(self.value, tuple) else self.value
        more = ", and so on" if isinstance(self.value, tuple) and len(self.value) > 6 else ""
        return f"{self.message} To correct that, use the option {self.option}={value!r}{more}."


@dataclass(frozen=True, eq=False)
class Dataset:
    """A matrix of objects (samples) x features (genes), with its names and annotations.

    A dataset holds the values as they were read, and is immutable. Build one from an array, or get
    one from `read_dataset` or `load_sample`. Each parameter is also an attribute.

    Parameters
    ----------
    values : array-like or sparse matrix of shape (n_objects, n_features)
        The untransformed values, with NaN for missing ones. They are stored as float64, except that
        a sparse matrix with ten million entries or more is stored as float32 if it is float32
        already or holds integer counts.
    object_names : list of str, optional
        A name for each row. By default "object 1", "object 2" and so on.
    feature_names : list of str, optional
        A name for each column. By default "feature 1", "feature 2" and so on.
    object_annotations : DataFrame, optional
        Facts about the objects, such as a class or a batch: a row for each, in the order of
        `values`. Its index is replaced by `object_names`.
    feature_annotations : DataFrame, optional
        Facts about the features, such as gene symbols: a row for each, in order.
    levels : dict, optional
        Maps the column number of each categorical feature to the names that its codes 0, 1, ...
        stand for.
    expression : bool or None, default=None
        Whether the features are genes, all measured in the same way, rather than columns in units
        of their own. It decides what automatic normalisation and scaling do. None means True if
        there are over 200 features.
    notes : tuple of str, default=()
        What was guessed or dropped when the file was read.
    name : str, default="data"
        What the dataset is called in titles and reports.
    symbols : bool, default=True
        Whether plots and tables show gene symbols that were looked up, in place of the ids.
    doubts : tuple, default=()
        Signs that the file was misread, each with a `message`. Results repeat them as warnings.
    treated : tuple of (str, str), default=()
        The types and roles that were set with `treat`, as pairs such as `("pool", "categorical")`.
    maps : dict, optional
        Embeddings that the file held, by name (such as "umap"), each of shape (n_objects, 2).
    declared_kind : tuple or None, default=None
        The kind of values, such as "counts", that the file or the option `value_kind` of
        `read_dataset` declared, and the reason. None has the kind judged from the values.
    rest_of_h5ad : bytes, default=b""
        What an AnnData held besides the matrix that was read (layers, raw, obsm, uns and so on), as
        an HDF5 file. The h5ad export writes it back.

    Examples
    --------
    >>> import pandas as pd
    >>> from subclust_core import Dataset
    >>> sheet = pd.DataFrame({"pool": [1, 1, 2]})
    >>> values = [[1, 2], [3, 4], [5, 6]]
    >>> dataset = Dataset(values, ["a", "b", "c"], object_annotations=sheet)
    >>> dataset.feature_names
    ['feature 1', 'feature 2']
    >>> dataset.treat({"pool": "categorical"}).treated
    (('pool', 'categorical'),)
    """

    values: Matrix
    object_names: list[str] = field(default_factory=list)
    feature_names: list[str] = field(default_factory=list)
    object_annotations: pd.DataFrame = field(default_factory=pd.DataFrame)
    feature_annotations: pd.DataFrame = field(default_factory=pd.DataFrame)
    levels: Mapping[int, tuple[str, ...]] = field(default_factory=dict)
    _: KW_ONLY
    expression: bool | None = None
    notes: tuple[str, ...] = ()
    name: str = "data"
    symbols: bool = True
    doubts: tuple[Doubt, ...] = ()
    treated: Corrections = ()
    maps: Mapping[str, Floats] = field(default_factory=dict)
    declared_kind: Declaration | None = None
    rest_of_h5ad: bytes = b""

    def __post_init__(self) -> None:
        if sparse.issparse(self.values):
            values = sparse.csr_array(self.values, dtype=_stored_type(self.values))
            if not values.has_canonical_format:
                values = values.copy()
                values.sum_duplicates()
        else:
            values = read_only(np.asarray(self.values, dtype=np.float64))
        if values.ndim != 2 or 0 in values.shape:
            raise DataError(f"The values have shape {values.shape}: give a matrix with some in it.")
        object.__setattr__(self, "values", values)
        if self.expression is None:
            object.__setattr__(self, "expression", values.shape[1] > _MOST_TABLE_COLUMNS)
        for kind, count in zip(("object", "feature"), values.shape, strict=True):
            names = list(map(str, getattr(self, f"{kind}_names")))
            names = [
                name or f"{kind} {number}" for number, name in enumerate(names or [""] * count, 1)
            ]
            annotations = getattr(self, f"{kind}_annotations")
            if not annotations.shape[1]:
                annotations = pd.DataFrame(index=range(count))
            if len(names) != count or len(annotations) != count:
                raise DataError(
                    f"There are {count} {kind}s, but {len(names)} names and {len(annotations)} "
                    "rows of annotations. Give one of each for every " + kind + "."
                )
            object.__setattr__(self, f"{kind}_names", names)
            object.__setattr__(self, f"{kind}_annotations", annotations.set_axis(names))
        if any(np.shape(each) != (values.shape[0], 2) for each in self.maps.values()):
            raise DataError("Each of the maps must have a row for every object, and two columns.")
        if self.declared_kind is not None:
            object.__setattr__(self, "declared_kind", declared := Declaration(*self.declared_kind))
            check_choice("value_kind", declared.key, KINDS)

    def __repr__(self) -> str:
        n_objects, n_features = self.values.shape
        return f"<Dataset {self.name!r}: {n_objects} objects x {n_features} features>"

    @property
    def nouns(self) -> tuple[str, str]:
        """Plural nouns for the objects and the features, for use in messages."""
        if not self.expression:
            return "objects", "features"
        return "cells" if self.are_cells else "samples", "genes"

    @cached_property
    def are_cells(self) -> bool:
        """Whether the samples are single cells: named by barcodes, or many and mostly zeros.

        Returns
        -------
        bool
            Always False if `expression` is False.
        """
        if not self.expression:
            return False
        n_objects, n_features = self.values.shape
        if self._are_barcoded or (
            n_objects >= _LEAST_CELLS and self.value_kind.key == "cell counts"
        ):
            return True
        rows = self.values[evenly_spaced(n_objects, 100)]
        is_sparse = 2 * (rows != 0).sum() < rows.shape[0] * n_features
        # Bulk counts of every annotated gene can be half zeros too, but sum to millions.
        return bool(n_objects >= _LEAST_CELLS and is_sparse and np.median(rows.sum(axis=1)) < 3e5)

    @property
    def _are_barcoded(self) -> bool:
        return all(BARCODE.search(name) for name in self.object_names[:50])

    @cached_property
    def value_kind(self) -> Kind:
        """What the values are, such as raw counts or logarithms.

        Returns
        -------
        Kind
            The kind, on which automatic normalisation depends. Its `reason` says how it was judged.
        """
        values = self.values
        if self.maxquant_flags is not None and not sparse.issparse(values):
            values = np.where(values == 0, np.nan, values)
        are_genes = bool(self.expression and not self.levels)
        return judge_kind(
            values,
            self.feature_names,
            self.declared_kind,
            are_genes=are_genes,
            are_barcoded=self._are_barcoded,
        )

    @cached_property
    def maxquant_flags(self) -> Booleans | None:
        """Which features MaxQuant flagged as decoys or contaminants; None for other data.

        In MaxQuant's tables, 0 also means "not measured".
        """
        return maxquant_flags(self.feature_annotations)

    def describe_annotations(self) -> pd.DataFrame:
        """List how each sample annotation is interpreted. Correct a wrong guess with `treat`.

        Returns
        -------
        DataFrame
            A row for each annotation, with its `type` and `role`, the `reason` for them, and any
            `doubt`.
        """
        return self.object_columns.described()

    def treat(self, annotations: Mapping[str, str | Sequence[str]]) -> "Dataset":
        """Return a copy in which the types or roles of some annotations are set, not guessed.

        Parameters
        ----------
        annotations : dict
            Maps an annotation's column title to a type, a role, or a list of both, as in `{"pool":
            "categorical"}`. The types are "categorical" and "numeric". The roles are "class",
            "condition", "donor" (the unit of replication), "technical", "time", "event",
            "censoring" (an event coded the other way round) and "other". Words such as
            "event:Expired" make a column the event, and say which of its values are.

        Returns
        -------
        Dataset
            A copy with the same values. The original is unchanged.
        """
        corrections = corrections_from(annotations)
        cells = {
            str(title): column
            for table in (self.feature_annotations, self.object_annotations)
            for title, column in table.items()
        }
        for title, word in corrections:
            if title not in cells:
                have = f"There are {listed(cells, 12)}" if cells else "A sample sheet adds some"
                raise RefusalError(f"There is no annotation {title!r} to treat as {word}. {have}.")
            if word in ("numeric", "time") and as_numbers(cells[title]).isna().all():
                raise RefusalError(
                    f"{title!r} holds no numbers, so it cannot be treated as {word}."
                )
            if word.startswith(EVENT_VALUE):
                value, names = word.removeprefix(EVENT_VALUE), level_names(cells[title])
                if value not in names:
                    raise RefusalError(f"{title!r} has no value {value!r}. It has {listed(names)}.")
        treated = merged(self.treated, corrections)
        settled = {title for title, word in treated if word in TYPES}
        unanswered = [x for x in self.doubts if x.option != "treat" or {*x.value} - settled]
        return replace(self, treated=treated, doubts=tuple(unanswered))

    @cached_property
    def object_columns(self) -> Columns:
        """`object_annotations`, each with its type and role."""
        return Columns(self.object_annotations, self.treated, are_cells=self.are_cells)

    @cached_property
    def feature_columns(self) -> Columns:
        """`feature_annotations`, each with its type and role."""
        return Columns(self.feature_annotations, self.treated)

    def transposed(self) -> "Dataset":
        """Return a copy with objects and features exchanged; categories become plain numbers.

        Returns
        -------
        Dataset
            The copy. It has no `levels`, `maps` or `doubts`.
        """
        return replace(
            self,
            values=self.values.T,
            object_names=self.feature_names,
            feature_names=self.object_names,
            object_annotations=self.feature_annotations,
            feature_annotations=self.object_annotations,
            levels={},
            maps={},
            doubts=(),
        )

    @cached_property
    def feature_labels(self) -> list[str]:
        """The most readable name of each feature: its symbol, else its description, else its id.

        Returns
        -------
        list of str
            A label for each column of `values`. Labels may repeat.
        """
        if not self.symbols:
            return self.given_labels
        pairs = zip(self.gene_symbols.names, self.given_labels, strict=True)
        return [symbol or label for symbol, label in pairs]

    @cached_property
    def gene_symbols(self) -> Symbols:
        """Each feature's gene symbol, whether or not `symbols` has them shown."""
        are_genes = bool(self.expression)
        return find_symbols(self.feature_names, self.feature_annotations, are_genes=are_genes)

    @cached_property
    def given_labels(self) -> list[str]:
        """The most readable name that the data itself gives each feature."""
        labels = pd.Series(pd.NA, index=range(len(self.feature_names)), dtype="string")
        for pattern in _READABLE:
            for title, column in self.feature_annotations.items():
                if re.fullmatch(pattern, str(title), re.IGNORECASE):
                    text = column.reset_index(drop=True).astype("string").str.strip()
                    labels = labels.fillna(
                        text.mask(~text.str.contains(r"\w", na=False) | text.isin(["na"]))
                    )
        return list(labels.fillna(pd.Series(self.feature_names)))


def _stored_type(values: Matrix) -> type:
    """The storage dtype: float64, or float32 for a large sparse matrix that it holds exactly."""
    if values.nnz < _LEAST_FOR_SINGLE or values.format not in ("csr", "csc", "coo"):
        return np.float64
    are_small_counts = (
        values.dtype.kind in "iu" and values.data.min() >= 0 and values.data.max() <= 2**24
    )
    return np.float32 if values.dtype == np.float32 or are_small_counts else np.float64


def reading_notes(dataset: Dataset) -> list[str]:
    """`dataset.notes`, and how many of its ids were given symbols."""
    summary = dataset.gene_symbols.summary if dataset.symbols else ""
    return [*dataset.notes, summary] if summary else list(dataset.notes)


@dataclass(frozen=True, kw_only=True)
class Origin:
    """Where a dataset came from: a built-in sample, files, or else a saved session."""

    sample: str = ""
    files: tuple[str, ...] = ()
    options: Mapping[str, Any] = field(default_factory=dict)
    """The arguments of `read_dataset` that were given."""
    session: str = "session.subclust"
