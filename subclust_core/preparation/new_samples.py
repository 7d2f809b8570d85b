"""Prepare new samples as the fitted ones were, each without regard to the others."""

from collections import defaultdict, deque
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Booleans, Floats, Integers, Matrix
from ..dataset import Dataset
from ..errors import DataError
from ..metadata.names import GENE_RULES, match_names
from ..metadata.value_kinds import raw_kind
from ..runtime.progress import checkpoint
from ..settings import Preparation
from ..wording import listed
from .adjustment import Effects
from .cleaning import with_categories
from .pipeline import scalings_of
from .prepared import Prepared
from .scaling import sample_moments, scale, standardised_samples
from .sparse_view import dense

_LEAST_SHARE = 0.1
_MOST_LOGGED = 30
_BLOCK_ROWS, _BLOCK_CELLS = 1000, 2**22


class NewSamples:
    """The samples of `new`, matched by gene to `prepared`, which was made from `fitted`."""

    def __init__(
        self, new: Dataset, fitted: Dataset, prepared: Prepared, preparation: Preparation, raw: bool
    ) -> None:
        self._fitted, self._prepared = with_categories(fitted, preparation.categorical), prepared
        self._preparation, self._scaling = preparation, scalings_of(fitted, preparation, raw)[1]
        self.notes: list[str] = []
        in_rows, in_columns = (
            match_names(names, fitted.feature_names, GENE_RULES).n_matched
            for names in (new.object_names, new.feature_names)
        )
        if in_rows > in_columns:
            new = new.transposed()  # A file of one or two samples gives the reader little to go by.
        self.dataset, recipe = new, prepared.cleaned.recipe
        self._sources = matching_columns(fitted, new)[recipe.inputs]
        present = (self._sources >= 0)[np.newaxis]
        self._present = (present if recipe.merging is None else present @ recipe.merging > 0)[0]
        self._chosen = prepared.expressed.positions(prepared.features.indices)
        self._check_genes()
        self._check_kind()
        self._design = prepared.expressed.design.rows_for(new.object_annotations)
        if n_unknown := int(np.isnan(self._design).any(axis=1).sum()):
            self.notes.append(
                f"For {n_unknown:,} of them, what was set aside is unknown or of a new level, so "
                "its effect was estimated from each one's own values."
            )

    def blocks(self) -> Iterator[tuple[Floats, Floats]]:
        """Yield blocks of new samples, prepared as `Prepared.complete` and as `Expressed.adjusted`.

        Both have NaN if missing.
        """
        return (self._block(rows) for rows in self._row_blocks())

    def measured(self, genes: Integers) -> Floats:
        """The new samples on `genes`, prepared as `Expressed.measured`."""
        return np.vstack([self._cleaned(rows)[:, genes] for rows in self._row_blocks()])

    def _row_blocks(self) -> Iterator[slice]:
        count = len(self.dataset.object_names)
        step = max(1, min(_BLOCK_ROWS, _BLOCK_CELLS // len(self._sources)))
        for start in range(0, count, step):
            checkpoint(start / count)
            yield slice(start, start + step)

    def _cleaned(self, rows: slice) -> Floats:
        return self._prepared.cleaned.recipe.applied_to(self._inputs(rows), self._sources >= 0)

    def _block(self, rows: slice) -> tuple[Floats, Floats]:
        cleaned, effects = self._cleaned(rows), self._prepared.expressed.adjusted.effects
        adjusted, design = cleaned, self._design[rows]
        if effects:
            design = np.array([*map(self._estimated_design_row, design, cleaned)])
            adjusted = cleaned - design @ effects.coefficients
        values, (like, again) = adjusted[:, self._chosen], self._unscaled
        if self._preparation.standardise_samples:
            means, deviations = self._moments(cleaned)
            values = (values - means) / deviations - (design @ again.coefficients if again else 0)
        return scale(values, self._scaling, like), adjusted

    @cached_property
    def _unscaled(self) -> tuple[Floats, Effects | None]:
        """The fitted samples just before scaling, and any effects removed on the way there."""
        prepared = self._prepared
        if not self._preparation.standardise_samples:
            return prepared.unscaled_rows(), None
        return standardised_samples(
            prepared.unscaled_rows(), prepared.expressed, prepared.categorical
        )

    def _inputs(self, rows: slice) -> Floats:
        """The values as read, in the fitted order of genes, with categories in the fitted codes."""
        given = self.dataset.values[rows][:, self._sources]
        given = dense(given)
        values = np.where((self._sources >= 0) & np.isfinite(given), given, np.nan)
        for at, column in enumerate(self._prepared.cleaned.recipe.inputs.tolist()):
            if levels := self._fitted.levels.get(column):
                own = self.dataset.levels.get(self._sources[at])
                names = [own[int(x)] if own and x == x else f"{x:g}" for x in values[:, at]]
                values[:, at] = [levels.index(x) if x in levels else np.nan for x in names]
        return values

    def _estimated_design_row(self, row: Floats, values: Floats) -> Floats:
        """One sample's row of the design, with the unknown entries estimated by least squares."""
        adjusted, unknown = self._prepared.expressed.adjusted, np.isnan(row)
        if not (adjusted.effects and unknown.any()):
            return row
        coefficients, overall = adjusted.effects.coefficients, adjusted.overall
        left = values - overall.means - np.nan_to_num(row) @ coefficients
        variances = overall.scatter / np.maximum(overall.counts, 1)
        spreads, known = np.sqrt(variances + (np.median(variances) or 1)), ~np.isnan(left)
        terms = (coefficients[unknown] / spreads)[:, known].T
        row = row.copy()
        row[unknown] = np.linalg.lstsq(terms, (left / spreads)[known])[0]
        return row

    def _moments(self, cleaned: Floats) -> tuple[Floats, Floats]:
        """Each sample's mean and standard deviation, allowing for the genes that its file lacks."""
        means, deviations = sample_moments(cleaned)
        shift, ratio = self._correction_for_absent_genes
        return means + shift, deviations * ratio

    @cached_property
    def _correction_for_absent_genes(self) -> tuple[float, float]:
        """The mean offset and spread ratio that correct for genes absent from the new data."""
        if self._present.all():
            return 0.0, 1.0
        counts, sums, squares = self._prepared.expressed.measured.overall

        def pooled(genes: Booleans | slice) -> tuple[float, float]:
            mean = sums[genes].sum() / counts[genes].sum()
            return mean, (squares[genes].sum() / counts[genes].sum() - mean**2) ** 0.5

        (mean, spread), (part_mean, part_spread) = pooled(slice(None)), pooled(self._present)
        return mean - part_mean, spread / part_spread

    def _check_genes(self) -> None:
        found, features = self._present[self._chosen], self._prepared.features
        counts = f"{found.sum():,} of the {len(found):,} {features.noun} that were clustered on"
        if found.mean() < _LEAST_SHARE:
            absent = np.array(features.names)[~found]
            raise DataError(
                f"{self.dataset.name} has only {counts}. It names "
                f"{listed(self.dataset.feature_names, 3)}, and lacks {listed(absent, 3)}. Give the "
                "new samples the same kind of ids."
            )
        self.notes.append(f"The new {self._prepared.objects.noun} have {counts}.")

    def _check_kind(self) -> None:
        """Refuse logged values where the fitted ones were raw, and the reverse."""
        if not self._fitted.expression or self._fitted.levels:
            return
        both = self._fitted.values, self.dataset.values
        fitted = self._fitted.value_kind
        # A few new samples may not have been taken for expression data.
        kinds = [fitted if fitted.is_raw else None, raw_kind(self.dataset.values)]
        tops = [np.nanmax(x.data if sparse.issparse(x) else x, initial=1) for x in both]
        if (
            kinds.count(None) == 1
            and _seems_logged(both[kinds.index(None)])
            and max(tops) > 3 * min(tops)
        ):
            old, new = (kind.name if kind else "normalised values" for kind in kinds)
            raise DataError(
                f"{self.dataset.name} seems to hold {new}, but the clusters were fitted to {old}. "
                "Give the new samples in the same units."
            )


def _seems_logged(values: Matrix) -> bool:
    """Whether the values look logged: small and fractional.

    An empty sample, or one with few counts, is neither raw nor logged.
    """
    cells = values.data if sparse.issparse(values) else values
    cells = cells[np.isfinite(cells)]
    return bool(cells.max(initial=0) < _MOST_LOGGED and (cells % 1).any())


def matching_columns(fitted: Dataset, new: Dataset) -> Integers:
    """The column of `new` for each feature of `fitted`, or -1: by id, or else by gene symbol."""
    columns = np.full(len(fitted.feature_names), -1)
    for names_of in (lambda data: data.feature_names, _symbols):
        wanted = np.flatnonzero(columns < 0).tolist()
        free = np.setdiff1d(np.arange(len(new.feature_names)), columns).tolist()
        if not (wanted and free):
            break
        ours, theirs = names_of(fitted), names_of(new)
        offered = [theirs[at] for at in free]
        unused: dict[str, deque[int]] = defaultdict(deque)  # Repeats of a name pair off in order.
        for column, name in zip(free, offered, strict=True):
            unused[name].append(column)
        places = match_names([ours[at] for at in wanted], offered, GENE_RULES).places
        for column, place in zip(wanted, places.tolist(), strict=True):
            if place >= 0 and unused[offered[place]]:
                columns[column] = unused[offered[place]].popleft()
    return columns


def _symbols(dataset: Dataset) -> list[str]:
    pairs = zip(dataset.gene_symbols.names, dataset.feature_names, strict=True)
    return [(symbol or name).upper() for symbol, name in pairs]
