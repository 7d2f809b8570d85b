"""Classify a table's columns as values, categorical features, annotations or skipped."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...arrays import Floats, evenly_spaced
from ...errors import DataError
from ...metadata.types import without_placeholders
from ...wording import listed, numbered_repeats
from .. import vocabulary
from ..options import Findings, ReadOptions
from .body import Body
from .families import sample_columns
from .layout import Layout, columns_titled
from .numbers import guess_decimal, is_missing, parse_number

_MOST_LEVELS = 20
_MOST_CLASSES = 50
_MOST_COMPARED, _MOST_ANNOTATIONS = 3000, 200


class Columns(NamedTuple):
    """The matrix, rows x `positions`, and the annotations of its rows."""

    values: Floats
    positions: list[int]
    levels: dict[int, tuple[str, ...]]
    annotations: pd.DataFrame


def assign_roles(
    body: Body,
    layout: Layout,
    numeric: list[int],
    objects: str,
    options: ReadOptions,
    findings: Findings,
) -> Columns:
    """Settle each column's role, now that all its cells and the table's orientation are known."""
    decimal = options.decimal or "."
    titles = layout.titles
    others = {column: annotation_column(cells, decimal) for column, cells in body.texts.items()}
    empty = [
        column for column in others if others[column].isna().all() and _is_droppable(column, layout)
    ]
    if layout.counter is not None:
        empty.append(layout.counter)
    numbers = {*numeric, *(column for column in others if others[column].dtype.kind in "fi")} - set(
        empty
    )
    texts = sorted(set(others) - numbers - set(empty))
    place = {column: at for at, column in enumerate(numeric)}

    def series(column: int) -> pd.Series:
        return (
            others[column]
            if column in others
            else _as_integers_if_exact(pd.Series(body.values[:, place[column]]))
        )

    if options.annotation_columns is None:
        titled = {column: titles[column] for column in sorted(numbers)}
        find = _sample_annotations if objects == "rows" else _gene_annotations
        annotated = find(titled, series) | numbers.intersection(layout.factors)
        annotated = (annotated if annotated != numbers else set()) | set(texts)
    else:
        annotated = set(
            columns_titled(list(options.annotation_columns), titles, "annotation_columns")
        )
        annotated = (annotated | set(texts)) - {layout.id_column, *empty}
    categorical = _categorical(others, texts, numbers - annotated, titles, objects, options)
    categorical -= {layout.id_column, *empty}
    annotated -= categorical
    unwanted = set()
    if objects == "columns" and (measured := sorted(numbers - annotated)):
        rows = evenly_spaced(len(body.values), _MOST_COMPARED)
        compared = np.column_stack(
            [
                body.values[rows, place[x]] if x in place else others[x].to_numpy(float)[rows]
                for x in measured
            ]
        )
        names = [titles[x] for x in measured], [f"column {x + 1}" for x in measured]
        chosen = sample_columns(names[0], compared, names[1], options, findings)
        unwanted = set(np.delete(measured, chosen).tolist())
    if len(unwanted) <= _MOST_ANNOTATIONS:
        annotated, unwanted = annotated | unwanted, set()
    positions = sorted((numbers - annotated - unwanted) | categorical)
    if not positions:
        raise DataError(
            "Every column is a name or an annotation. Leave at least one for the values."
        )

    annotations = pd.DataFrame(
        {
            at: _as_factor(series(column)) if column in layout.factors else series(column)
            for at, column in enumerate(sorted(annotated))
        },
        index=range(len(body.values)),
    )
    annotations.columns = numbered_repeats([titles[column] for column in sorted(annotated)])
    values, levels = body.values, {}
    if positions != numeric or categorical:
        values = body.values[:, [place.get(column, 0) for column in positions]]
        for at, column in enumerate(positions):
            if column in categorical:
                codes, names = pd.factorize(series(column), sort=True)
                values[:, at], levels[at] = (
                    np.where(codes < 0, np.nan, codes),
                    tuple(map(str, names)),
                )
            elif column in others:
                values[:, at] = others[column]

    roles = {
        **dict.fromkeys(annotated, "annotation"),
        **dict.fromkeys([*empty, *unwanted], "skipped"),
    }
    roles |= dict.fromkeys(categorical, "categorical")
    findings.column_roles = [
        "names" if column == layout.id_column else roles.get(column, "values")
        for column in range(layout.width)
    ]
    for option, columns, verb in (
        ("annotation_columns", annotated, "Kept as annotations, not values:"),
        ("categorical", categorical, "Took as categorical features:"),
    ):
        findings.used[option] = [titles[column] for column in sorted(columns)]
        if columns:
            findings.notes.append(f"{verb} {listed(findings.used[option])}.")
    if named := [titles[column] for column in empty if column not in layout.untitled]:
        findings.notes.append(
            f"Dropped columns that are empty or only number the rows: {listed(named)}."
        )
    return Columns(values, positions, levels, annotations)


def annotation_column(cells: list[str], decimal: str) -> pd.Series:
    """Parse as numbers if all cells are numeric or missing; else as text, masking blanks and NA."""
    numbers = []
    for cell in cells:
        if (number := parse_number(cell, decimal)) is None:
            text = pd.Series(cells, dtype=object)
            text = text.mask(text.isin(["", "N/A", "NaN", "nan", "#N/A", "?"]))
            return text.mask((text == "NA") & without_placeholders(text).isna())
        numbers.append(np.nan if is_missing(cell) else number)
    return _as_integers_if_exact(pd.Series(numbers, dtype=float))


def side_column(cells: list[str], is_factor: bool = False) -> pd.Series:
    """Parse a side table's column, guessing its decimal mark. Placeholders are missing values."""
    text = without_placeholders(pd.Series(cells, dtype=object))
    if is_factor:
        return text.astype("category")
    cells = text.fillna("").tolist()
    try:
        return annotation_column(cells, guess_decimal(cells, ",") or ".")
    except DataError:  # 1,234 could be either, so it stays text.
        return text


def _as_factor(column: pd.Series) -> pd.Series:
    """Categories of text, for a column whose labels were parsed as numbers."""
    if column.dtype == object:
        return column
    return column.map("{:.15g}".format, na_action="ignore").astype("category")


def _as_integers_if_exact(numbers: pd.Series) -> pd.Series:
    exact = (numbers.abs() < 2**53).all() and (numbers % 1 == 0).all()
    return numbers.astype(np.int64) if exact else numbers


def _is_droppable(column: int, layout: Layout) -> bool:
    """Whether an empty column can be dropped. A titled one among the values is a failed sample."""
    return column in layout.untitled or not layout.numeric or column < layout.numeric[0]


def holds_classes(numbers: Floats) -> bool:
    """Whether `numbers` could be the codes of classes, rather than a sample's measurements."""
    n_distinct = len(np.unique(numbers[np.isfinite(numbers)]))
    return n_distinct <= min(_MOST_CLASSES, max(3, len(numbers) / 2))


def _sample_annotations(titles: dict[int, str], series: Callable[[int], pd.Series]) -> set[int]:
    """The columns of numbers that are annotations, when the samples are the rows."""
    is_panel = _are_genes(list(titles.values()))
    return {
        column
        for column, title in titles.items()
        if vocabulary.is_class(title)
        or vocabulary.names_samples(title)
        or title.lower() == "date"
        or (title.lower() == "id" and not (series(column) % 1 > 0).any())
        or (is_panel and vocabulary.describes_sample_in_panel(title))
    }


def _are_genes(titles: list[str]) -> bool:
    return vocabulary.share_of_genes(titles) >= 0.5


def _gene_annotations(titles: dict[int, str], series: Callable[[int], pd.Series]) -> set[int]:
    """The columns of numbers that are annotations, when the samples are the columns."""

    def titled(test: Callable[[str], bool]) -> set[int]:
        return {column for column, title in titles.items() if test(title)}

    found = titled(vocabulary.describes_gene) | titled(vocabulary.summarises_samples)
    found |= {
        column
        for column, title in titles.items()
        if title.lower() == "id"
        or (
            title.lower() in ("class", "cluster", "label")
            and holds_classes(series(column).to_numpy(float))
        )
    }
    names = list(titles.values())
    tests = vocabulary.statistic_titles(names)
    found |= titled(lambda title: title in tests)
    changes = titled(vocabulary.is_fold_change)
    if set(titles) - found - changes:
        return found | changes
    if tests and len(changes) < 2:
        raise DataError(
            f"The table holds the results of a test ({listed(names, 4)}), but no samples. Open "
            "the table of counts or expression values that was tested, or name the annotation "
            "columns yourself (option annotation_columns)."
        )
    return found


def _categorical(
    others: dict[int, pd.Series],
    texts: list[int],
    values: set[int],
    titles: list[str],
    objects: str,
    options: ReadOptions,
) -> set[int]:
    if options.categorical is not None:
        if options.categorical and objects != "rows":
            raise DataError(
                "Columns can only be categorical features when the samples are the rows. For an "
                "annotation of the samples, use the option treat: --treat TITLE=categorical."
            )
        return set(columns_titled(list(options.categorical), titles, "categorical"))
    candidates = {
        column
        for column in texts
        if others[column].nunique() <= _MOST_LEVELS
        and not vocabulary.is_class(titles[column])
        and not (vocabulary.describes_sample_in_panel(titles[column]) and _are_genes(titles))
        and titles[column] not in (options.annotation_columns or ())
    }
    # Annotations stand in a block at one side. Text amid the numbers marks mixed features.
    mixed = bool(values) and any(min(values) < column < max(values) for column in candidates)
    return candidates if mixed and objects == "rows" else set()
