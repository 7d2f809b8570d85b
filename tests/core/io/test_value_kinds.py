"""The kind of values is told from the values, where the file does not say."""

import numpy as np
import pytest
from scipy import sparse

from subclust_core import Dataset

RANDOM = np.random.default_rng(0)
BULK = RANDOM.poisson(RANDOM.lognormal(3, 2, 900), (8, 900)).astype(float)
SHARED_OUT = BULK * np.where(RANDOM.random(900) < 0.5, 1, RANDOM.uniform(0.5, 1, BULK.shape))
PER_LENGTH = BULK / RANDOM.uniform(0.5, 5, 900)
CELLS = RANDOM.poisson(RANDOM.gamma(0.5, 1, 400), (80, 400)).astype(float)


@pytest.mark.parametrize(
    ("values", "key"),
    [
        (BULK, "counts"),
        (SHARED_OUT.round(3), "counts"),
        (1e6 * PER_LENGTH / PER_LENGTH.sum(axis=1, keepdims=True), "abundances"),
        (PER_LENGTH.round(1), "abundances"),
        (sparse.csr_array(CELLS[:12]), "cell counts"),
        (np.log1p(1e4 * CELLS / CELLS.sum(axis=1, keepdims=True)), "ln"),
        (np.log2(1 + 1e4 * CELLS / CELLS.sum(axis=1, keepdims=True)), "log2"),
        (RANDOM.normal(8, 2, (80, 400)), "normalised"),
    ],
)
def test_kinds(values, key):
    assert Dataset(values).value_kind.key == key


def test_maxquants_decoys_are_found_under_the_titles_that_r_makes(read):
    dataset = read(
        "Protein.IDs\tLFQ.intensity.A\tLFQ.intensity.B\tReverse\tPotential.contaminant\n"
        "P1\t5e6\t6e6\t\t\nREV__P2\t1e6\t0\t+\t\nCON__P3\t2e7\t3e7\t\t+\nP4\t9e6\t8e6\t\t\n"
    )
    assert list(dataset.maxquant_flags) == [False, True, True, False]
