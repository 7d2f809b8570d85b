"""A small dataset with two clear groups, gaps, and names that other programs would misread."""

import numpy as np
import pandas as pd

from subclust_core import Dataset

GENES = ["=1+1", "SEPT2", "<img src=x onerror=alert(1)>", "$a_b$ \\frac", "2310009E13", "Müller's"]
GENES += [f"G{at}" for at in range(len(GENES), 240)]
SAMPLES = ["@cmd", "1-Mar", "<b>bold</b>", "a (b), c:d", "_x"]
SAMPLES += [f"s{at}" for at in range(len(SAMPLES), 24)]


def awkward():
    values = np.random.default_rng(0).normal(8, 1, (24, 240)).round(3)
    values[:10, :20] += 5
    values[10:, 20:40] += 5
    values[3, 1] = np.nan
    samples = {
        "class": ["<i>early</i>"] * 10 + ["late"] * 13 + [None],
        "age": np.arange(24) + 30.5,
        "batch": pd.Categorical(["z", "a"] * 12, ["z", "a"]),
    }
    genes = {"note": [f"about gene {at}" for at in range(240)], "Entrez id": np.arange(240) + 500}
    tables = map(pd.DataFrame, (samples, genes))
    return Dataset(values, SAMPLES, GENES, *tables, name="<script>alert(2)</script>.csv")


def _with_empty_rows(random):
    values = random.normal(size=(12, 4))
    values[random.permutation(12)[:3]] = np.nan
    return values


HARD = {
    "two objects": lambda random: random.normal(size=(2, 5)),
    "one feature": lambda random: random.normal(size=(15, 1)),
    "identical rows": lambda random: np.tile(random.normal(size=4), (10, 1)),
    "two distinct rows": lambda random: np.tile(random.normal(size=(2, 4)), (12, 1)),
    "heavy ties": lambda random: 1.0 * (random.random((25, 5)) < 0.2),
    "tiny values": lambda random: 1e-12 * random.normal(size=(22, 4)),
    "huge values": lambda random: 1e12 * random.normal(size=(22, 4)),
    "tiny and huge": lambda random: random.normal([0, 1e12, 0], [1e-12, 1, 1e12], (22, 3)),
    "all-missing rows": _with_empty_rows,
}


def hard_values(kind, seed):
    return HARD[kind](np.random.default_rng(seed))
