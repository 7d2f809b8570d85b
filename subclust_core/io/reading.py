"""Read files into a dataset: detect the format, and combine files that belong together."""

import logging
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from ..arrays import Matrix
from ..dataset import Dataset, Doubt
from ..errors import DataError, RefusalError
from ..runtime.progress import stage
from . import limits
from .file_selection import is_named_as_sheet, sources_at, without_reports
from .formats import gct, matrix_market
from .formats.anndata import from_anndata
from .formats.registry import open_side_table, read_file
from .inference.interpretation import interpret
from .inference.orientation import oriented
from .joining import join_samples
from .limits import ARCHIVE_PARSERS, refusing_damage
from .options import Findings, ReadOptions
from .review import review, with_checked_annotations
from .sample_sheet import add_sample_sheet, looks_like_sheet
from .side_tables import add_id_table
from .source import Source, unpack
from .tables.frames import table_of_frame

PathLike = str | os.PathLike[str]

_OF_FILES_ONLY = {"sheet", "encoding", "delimiter", "decimal", "skip_rows", "header"}
_SIDE_TABLES = {"sample_sheet": add_sample_sheet, "id_table": add_id_table}


def read_dataset(
    path: PathLike | Sequence[PathLike] | Matrix,
    objects: str = "auto",
    *,
    sample_sheet: PathLike | None = None,
    id_table: PathLike | None = None,
    symbols: bool = True,
    treat: Mapping[str, str | Sequence[str]] | None = None,
    **options: Any,
) -> Dataset:
    """Read a matrix in any supported format. `Dataset.notes` lists every guess.

    Signs of a misread go to `Dataset.doubts`, and are logged as warnings.

    The parameters from `sheet` on are keyword options that override what the reader would guess.

    Parameters
    ----------
    path : path, list of paths, DataFrame or AnnData
        A file, a 10x folder, several files that belong together, or data in memory, which takes
        none of the options on how text is laid out.
    objects : {"auto", "rows", "columns"}, default="auto"
        Whether the samples are the rows or the columns of the file. "auto" guesses.
    sample_sheet : path, optional
        A table of sample annotations, matched by name.
    id_table : path, optional
        A table of the genes' ids and symbols, or a GEO platform file.
    symbols : bool, default=True
        Whether to show the symbols of ids that subclust knows, such as human Ensembl ids.
    treat : dict, optional
        Types and roles of annotations, as for `Dataset.treat`: `{"pool": "categorical"}`.
    sheet : str, optional
        The sheet to read from a workbook. By default, the largest.
    matrix : str, optional
        The matrix to read where a file holds several: "X", "raw" or a layer of an h5ad file, the
        name of an R object, a quantity such as "TPM", "fold changes" or "all columns".
    skip_rows : int, optional
        The number of lines above the table.
    header : bool, optional
        Whether the table's first row names its columns.
    id_column : str, optional
        The title of the column of row names, or "" for none.
    annotation_rows : int, optional
        The number of rows under the header that describe the columns.
    summary_rows : {"drop", "keep"}, optional
        What to do with rows that hold totals or other summaries, rather than measurements.
    bad_cells : {"refuse", "missing"}, optional
        Whether a word among numbers, or a short row, is an error or is read as missing values.
    layout : {"wide", "long"}, optional
        A wide table is a matrix. A long table has a row for each pair of a gene and a sample.
    leave_out : list of str, optional
        Names of samples to drop.
    missing_codes : list of float, optional
        Numbers that mean "not measured", such as 0 or 999; [] takes every number as it stands.
    feature_type : str, optional
        The type of feature to keep from a 10x matrix that has several: by default "Gene
        Expression". "all" keeps every type.
    expression : bool, optional
        Whether the features are genes, to be normalised, or columns in units of their own.
    value_kind : str, optional
        What the values are: "counts", "cell counts", "abundances", "cell abundances", "ratios",
        "percentages", "proportions", "log2", "ln", "log10", "z-scores" or "normalised".
    sheet_column : str, optional
        The title of the sample sheet's column that names the samples.
    merge_spellings : bool, optional
        Whether labels that differ only in case or spacing, such as ctrl and Ctrl, are one label.
    encoding : str, optional
        The encoding of a text file, such as "utf-8" or "cp1250". By default it is detected.
    delimiter : str, optional
        The one character that separates the cells of a text file.
    decimal : {".", ","}, optional
        The decimal mark.
    annotation_columns : list of str, optional
        Titles of the columns that hold annotations, and not values.
    categorical : list of str, optional
        Titles of the columns that are categorical features.

    Returns
    -------
    Dataset
        The values as samples x genes, whichever way round the file had them.

    Raises
    ------
    DataError
        If the file cannot be read. The message names the cause and the remedy.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from subclust_core import read_dataset
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "counts.csv")
    ...     with path.open("w") as file:
    ...         print("gene,s1,s2,s3", file=file)
    ...         print("TP53,5,0,12", file=file)
    ...         print("MYC,40,31,7", file=file)
    ...     dataset = read_dataset(path, objects="columns")
    >>> dataset.object_names, dataset.feature_names
    (['s1', 's2', 's3'], ['TP53', 'MYC'])
    """
    chosen = ReadOptions(objects=None if objects == "auto" else objects, **options)
    # An AnnData is told without importing anndata.
    if isinstance(path, pd.DataFrame) or (hasattr(path, "obs") and hasattr(path, "var")):
        if refused := sorted(_OF_FILES_ONLY.intersection(options)):
            raise RefusalError(f"Data in memory takes no {' or '.join(refused)}: only files do.")
        dataset = _read_in_memory(path, chosen)
    else:
        dataset = _read_paths(path, chosen)
    for kind, table in (("sample_sheet", sample_sheet), ("id_table", id_table)):
        if table is not None:
            with as_data_error(Path(table).name):
                dataset = with_side_table(dataset, kind, Source.of_path(Path(table)), chosen)
    dataset = dataset.treat(treat) if treat else dataset
    log_doubts(dataset.doubts)
    return dataset if symbols else replace(dataset, symbols=False)


def log_doubts(doubts: Sequence[Doubt]) -> None:
    """Log each sign of a misread as a warning."""
    for doubt in doubts:
        logging.getLogger("subclust").warning("Warning: %s", doubt)


def _read_in_memory(data: Any, options: ReadOptions) -> Dataset:
    """Copy a DataFrame or an AnnData, so that later changes to `data` cannot alter a result."""
    findings = Findings()
    if isinstance(data, pd.DataFrame):
        table = table_of_frame(data, "The DataFrame", options, findings)
        dataset = interpret(table, options, findings)
    else:
        dataset = from_anndata(data, options, findings)
        dataset = oriented(
            replace(dataset, values=dataset.values.copy()), "rows", options, findings
        )
    return replace(review(dataset, options, findings), name=type(data).__name__)


def _read_paths(path: PathLike | Sequence[PathLike], options: ReadOptions) -> Dataset:
    if not isinstance(path, str | os.PathLike | Sequence):
        raise RefusalError(
            f"Cannot read a {type(path).__name__}. Give a path, a DataFrame or an AnnData, or wrap "
            "an array of samples x genes in Dataset(array)."
        )
    paths = [Path(path)] if isinstance(path, str | os.PathLike) else list(map(Path, path))
    with as_data_error(paths[0].name if paths else ""):
        sources = sources_at(paths)
    dataset = read_sources(sources, options, Findings())
    return replace(dataset, name=paths[0].resolve().name) if paths[0].is_dir() else dataset


def with_side_table(dataset: Dataset, kind: str, table: Source, options: ReadOptions) -> Dataset:
    """Add a "sample_sheet" or an "id_table" to `dataset`, with notes on how it matched."""
    # A sheet can replace columns, so the doubts about annotations are raised anew.
    doubts = [x for x in dataset.doubts if x.option not in ("treat", "merge_spellings")]
    findings = Findings(list(dataset.notes), doubts)
    with as_data_error(table.name):
        text = open_side_table(unpack(table)[0], options.encoding, findings)
        dataset = _SIDE_TABLES[kind](dataset, text, options, findings)
    return findings.attached_to(with_checked_annotations(dataset, options, findings))


def read_sources(sources: Sequence[Source], options: ReadOptions, findings: Findings) -> Dataset:
    """Read files that belong together, recording the guesses in `findings`."""
    if not 0 < len(sources) <= limits.MAX_FILES:
        raise DataError(f"There are {len(sources):,} files: give 1 to {limits.MAX_FILES:,}.")
    with as_data_error(sources[0].name):
        files = [file for source in sources for file in unpack(source)]
        dataset = review(_read_together(files, options, findings), options, findings)
    return replace(dataset, name=sources[0].name) if len(sources) == 1 else dataset


def _read_together(files: list[Source], options: ReadOptions, findings: Findings) -> Dataset:
    if any(map(matrix_market.recognises, files)):
        return matrix_market.read(files, options, findings)
    files = without_reports(files, findings)
    labels = [file for file in files if file.suffix == ".cls"]
    if not (files := [file for file in files if file not in labels]):
        raise DataError(
            f"{labels[0].name} holds only class labels. Open it together with its GCT file."
        )
    sheets = list(filter(is_named_as_sheet, files))
    sheets = sheets if 2 * len(sheets) < len(files) else []
    files = [file for file in files if file not in sheets]
    if len(files) == 2:
        files.sort(key=lambda file: sum(map(len, file.blocks())), reverse=True)
    dataset = _read_one(files[0], options, findings)
    if len(files) == 2 and _is_sheet_of(dataset, files[1], options):
        sheets.append(files.pop())
    if files[1:]:
        parts = [dataset]
        doubts: list[Doubt] = []
        for index, file in enumerate(files[1:], 1):
            with stage(index / len(files), (index + 1) / len(files)):
                parts.append(_read_one(file, options, Findings(findings.notes, doubts)))
        # The files are alike, and so are their doubts. Only the encoding may differ.
        findings.doubts += [doubt for doubt in doubts if doubt.option == "encoding"][:1]
        dataset = join_samples(sorted(parts, key=lambda part: part.name), options, findings)
    for file in labels:
        dataset = gct.add_classes(
            dataset, open_side_table(file, options.encoding, findings), findings
        )
    for file in sheets:
        text = open_side_table(file, options.encoding, findings)
        dataset = add_sample_sheet(dataset, text, options, findings)
    return dataset


def _is_sheet_of(dataset: Dataset, file: Source, options: ReadOptions) -> bool:
    with suppress(DataError):  # Then reading it as a matrix says what is wrong.
        return looks_like_sheet(dataset, open_side_table(file, options.encoding, Findings()))
    return False


def _read_one(file: Source, options: ReadOptions, findings: Findings) -> Dataset:
    return replace(read_file(file, options, findings), name=file.name)


@contextmanager
def as_data_error(name: str) -> Iterator[None]:
    """Turn what the libraries raise on a missing or damaged file into a `DataError`."""
    damaged = f"{name} is damaged or cut off. Download or export it again."
    try:
        with refusing_damage(damaged, ARCHIVE_PARSERS):
            yield
    except (FileNotFoundError, PermissionError, NotADirectoryError, IsADirectoryError) as error:
        raise DataError(
            f"Cannot open {error.filename}: {error.strerror}. Check the path."
        ) from None
    except MemoryError:
        raise DataError(
            f"There is not enough memory to read {name}. Keep the samples or genes that you need, "
            "and open that."
        ) from None
