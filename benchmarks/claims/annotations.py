"""Tests against annotations, the cards of hidden groups, and the warning of a technical split."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse

from benchmarks.reference import reference_h5ad, reference_path
from benchmarks.report import Table
from subclust_core import Dataset, analyse, associate, discover, read_dataset, recommend
from subclust_core.arrays import Integers
from subclust_core.biology.associations import associations
from subclust_core.biology.matches import best_matches, describe_match, technical_warning
from subclust_core.metadata.columns import Columns

from .rates import LEVEL, of, too_many

_TRIALS, _CARD_TRIALS = 400, 100
_COHORTS = ("tcga_gbm", "bullinger_aml")
_CELLS = ("pbmc3k", "cbmc", "kang_ifnb", "han_bladder", "paul_myeloid")
Random = np.random.Generator


def _tests() -> Table:
    patients, random = (
        read_dataset(reference_path("all_chiaretti.csv.gz")),
        np.random.default_rng(0),
    )
    labels = analyse(patients).labels
    sheet = pd.read_csv(reference_path("all_chiaretti.samples.csv.gz"), index_col=0)
    first = labels == np.bincount(labels).argmin()
    outcomes = reference_h5ad("cohorts", "bullinger_aml").object_annotations

    def shuffled(table: pd.DataFrame, random: Random) -> pd.DataFrame:
        return table.iloc[np.resize(random.permutation(len(table)), len(labels))]

    def sooner(table: pd.DataFrame) -> pd.DataFrame:
        return table.assign(time=table["time"] / np.where(first, 3, 1))

    def commoner(table: pd.DataFrame) -> pd.DataFrame:
        is_set = first & (random.random(len(first)) < 0.5)
        return table.mask(is_set[:, np.newaxis], table.dropna().iloc[0, 0])

    cases: dict[str, tuple[pd.DataFrame, Callable[[pd.DataFrame], pd.DataFrame]]] = {
        "two categories": (sheet[["sex"]], commoner),
        "many small categories": (sheet[["BT"]], commoner),
        "a number": (sheet[["age"]], lambda x: x.add(first * sheet["age"].std() * 0.75, axis=0)),
        "survival": (outcomes, sooner),
    }

    def is_found(table: pd.DataFrame) -> bool:
        return bool(associations(labels, Columns(table), None, 0)["q"].min() <= LEVEL)

    alarms, power = (
        {
            name: [
                is_found(plant(x) if is_real else x)
                for x in (shuffled(table, random) for _ in range(_TRIALS))
            ]
            for name, (table, plant) in cases.items()
        }
        for is_real in (False, True)
    )
    alarms["the sentence on the best match"], power["the sentence on the best match"] = (
        ["best match" in describe_match(associations(labels, Columns(x), None, 0)) for x in sheets]
        for sheets in ([shuffled(sheet, random) for _ in range(_TRIALS)], [sheet])
    )
    rows = [(name, of(alarms[name]), of(power[name])) for name in alarms]
    return Table(
        "Clusters against annotations",
        "The clusters of ALL against shuffled columns of its own sheet, and the shuffled "
        "outcomes of Bullinger et al. (2004), at q ≤ 0.05. For power, the smallest cluster then "
        "has half of its members moved to one category, its ages raised by 0.75 standard "
        "deviations, or its times cut to a third. The last row takes the whole sheet, shuffled "
        "and as it is.",
        pd.DataFrame(rows, columns=["annotation", "false alarms", "power"]),
        misses=too_many(alarms),
    )


def _donors() -> Table:
    cells, random = reference_h5ad("donors", "eight_donors"), np.random.default_rng(0)
    labels, names = analyse(cells, recommend(cells)).labels, cells.object_annotations["donor"]
    largest = np.argsort(-np.bincount(labels))[:3]

    def is_found(n_each: int, fold: int) -> bool:
        places = random.permutation(names.nunique())[pd.factorize(names)[0]]
        is_thinned = (places < n_each) & (labels == random.choice(largest))
        kept = (places < 2 * n_each) & ~(is_thinned & (random.random(len(labels)) > 1 / fold))
        sheet = pd.DataFrame({"x": names.to_numpy(), "y": places < n_each})[kept]
        table = associations(labels[kept], Columns(sheet, are_cells=True), None, 0)
        return bool(table.set_index("annotation")["p"]["y"] <= LEVEL)

    found = {
        f"{n_each} against {n_each}": [
            [is_found(n_each, fold) for _ in range(_CARD_TRIALS)] for fold in (1, 3, 10)
        ]
        for n_each in (4, 3, 2)
    }
    return Table(
        "A condition of donors",
        "The recommended clusters of 4,000 cells of eight donors (Kang et al. 2018), against a "
        "random condition, at p ≤ 0.05. Neither column has a telling title. For power, one of the "
        "three largest clusters loses cells in one condition. The donors' own shares of these "
        "clusters already differ severalfold.",
        pd.DataFrame(
            [(name, *map(of, each)) for name, each in found.items()],
            columns=["donors", "false alarms", "power, a third left", "power, a tenth left"],
        ),
        misses=too_many({name: each[0] for name, each in found.items()}),
    )


def _cards() -> Table:
    alarms, rows, random = {}, [], np.random.default_rng(0)
    for name in _COHORTS:
        cohort = reference_h5ad("cohorts", name)
        groups, sheet = discover(cohort).memberships, cohort.object_annotations
        sheets = (sheet.iloc[random.permutation(len(sheet))] for _ in range(_CARD_TRIALS))
        alarms[name] = [any(x.survival for x in best_matches(groups, Columns(y))) for y in sheets]
        matches = enumerate(best_matches(groups, cohort.object_columns), 1)
        found = "; ".join(f"group {number}: {x}" for number, x in matches if x.survival)
        rows.append((name, of(alarms[name]), found or "none"))
    return Table(
        "Hidden groups against survival",
        "Trials in which any of the 20 cards names survival, with the outcomes shuffled.",
        pd.DataFrame(rows, columns=["cohort", "false alarms", "with the real outcomes"]),
        misses=too_many(alarms),
    )


def _warns(cells: Dataset, group: Integers) -> bool:
    result = analyse(cells, recommend(cells, n_clusters=2))
    return bool(technical_warning(associate(result, group=group)))


def _technical() -> Table:
    rows, alarms, random = [], [], np.random.default_rng(0)
    for name in _CELLS:
        cells = reference_h5ad("cells", name)
        types = cells.object_annotations["label"].to_numpy(str)
        cells = replace(cells, object_annotations=pd.DataFrame())
        result = analyse(cells, recommend(cells, n_clusters=2))
        groups = [None, *(types == each for each in np.unique(types))]
        warned = [bool(technical_warning(associate(result, group=x))) for x in groups]
        counts, is_thinned = (
            sparse.csr_array(cells.values, copy=True),
            random.random(len(types)) < 0.5,
        )
        kept = np.repeat(np.where(is_thinned, 0.25, 1), np.diff(counts.indptr))
        counts.data = random.binomial(counts.data.astype(int), kept).astype(float)
        is_found = _warns(replace(cells, values=counts), np.flatnonzero(is_thinned))
        rows.append((name, of(warned), "yes" if is_found else "no"))
        alarms += warned
    return Table(
        "The warning that a split looks technical",
        "On real cells: two recommended clusters, and each known type against the rest. For power, "
        "a random half of the cells keeps a quarter of its reads.",
        pd.DataFrame(rows, columns=["cells", "false alarms", "warns of the shallow half"]),
        misses=too_many({"The technical warning": alarms}),
    )


def tables() -> list[Table]:
    return [_tests(), _donors(), _cards(), _technical()]
