"""Removing the effect of given factors from every feature, by least squares."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Booleans, Floats, Integers, Matrix
from ..dataset import Dataset
from ..errors import check_positions
from ..settings import Preparation


class Effects(NamedTuple):
    """A linear model of samples x features."""

    design: Floats  # samples x factors, centred
    coefficients: Floats  # factors x features
    variances: Floats  # features: the variance that the model explains

    def removed_from(self, values: Floats, columns: Integers) -> Floats:
        """The dense `values`, which are the features `columns`, less the fitted effects."""
        return values - self.design @ self.coefficients[:, columns]


def design_of(dataset: Dataset, preparation: Preparation, rows: Integers) -> Floats:
    """A centred column over the samples `rows` for each factor that `preparation` removes."""
    if not isinstance(preparation.look_past, tuple):
        raise ValueError("look_past must be a list of groups, each a list of row numbers.")
    design = np.zeros((len(rows), len(preparation.look_past)))
    for column, group in zip(design.T, preparation.look_past, strict=True):
        members = check_positions("Each group of look_past", group, dataset.values.shape[0])
        column[:] = np.isin(rows, members)
    return design - design.mean(axis=0)


def fit_effects(values: Matrix, design: Floats, skipped: Booleans) -> Effects:
    """Fit each feature, but the `skipped`, on its measured values. Sparse data stays sparse."""
    terms = np.column_stack([np.ones(len(design)), design])
    if sparse.issparse(values):
        missing, known = values.copy(), values.copy()
        missing.data, known.data = np.isnan(values.data).astype(float), np.nan_to_num(values.data)
    else:
        missing, known = sparse.csr_array(np.isnan(values), dtype=float), np.nan_to_num(values)
    # Each feature's normal equations are those of all samples, less those where it is missing.
    products = np.einsum("ij,ik->ijk", terms, terms).reshape(len(terms), -1)
    grams = (products.sum(axis=0) - missing.T @ products).reshape(-1, *terms.shape[1:] * 2)
    sums = known.T @ terms
    # Centring on the measured samples leaves the intercept out of what is removed.
    counts = np.maximum(grams[:, :1, 0], 1)
    means = grams[:, 0, 1:] / counts
    centred = grams[:, 1:, 1:] - means[:, :, np.newaxis] * grams[:, :1, 1:]
    covariances = sums[:, 1:] - means * sums[:, :1]
    sizes, axes = np.linalg.eigh(centred)
    inverse = np.divide(1, sizes, out=np.zeros_like(sizes), where=sizes > 1e-9 * counts)
    coefficients = np.einsum("fij,fj,fkj,fk->fi", axes, inverse, axes, covariances)
    coefficients[skipped] = 0
    return Effects(design, coefficients.T, (coefficients * covariances).sum(axis=1) / counts[:, 0])
