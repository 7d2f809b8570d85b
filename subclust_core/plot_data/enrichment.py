"""The gene sets that are enriched in each cluster, side by side."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Booleans, Floats
from ..biology.enrichment import LEAST_Q, EnrichmentTest, chosen_sets, tested_genes
from ..biology.gene_sets import ONTOLOGY, ONTOLOGY_RELEASE, GeneSets
from ..dataset import Dataset
from ..metadata.symbols import share_of_symbols
from ..result import Result
from ..runtime.cache import Cache
from ..runtime.progress import stage
from ..wording import counted, p_number, shorten, stated_p
from .palette import MISSING_COLOR, SIGNIFICANCE_COLORS
from .view_state import ViewState

LEVEL = 0.05
CIRCULAR = (
    "Clusters and their top genes come from the same values, so these sets describe a cluster and "
    "do not confirm it."
)
_ROWS = 20
_LEAST_OVERLAP = 2


class Dots(NamedTuple):
    """Each cluster's best sets, with their tests in every cluster: sets x clusters."""

    names: list[str]
    overlaps: Floats
    q_values: Floats
    are_upper_bounds: Booleans
    tested_genes: str

    @property
    def points(self) -> pd.DataFrame:
        """A row for each dot. `size` runs from 0 to 1, and `color` is grey if not significant."""
        row, cluster = np.nonzero(self.overlaps)
        overlap, q_value = self.overlaps[row, cluster], self.q_values[row, cluster]
        is_bound = self.are_upper_bounds[row, cluster]
        columns = {
            "row": row,
            "cluster": cluster,
            "set": np.array(self.names, dtype=object)[row],
            "overlap": overlap,
            "q": [stated_p(q, "q", at_floor=x) for q, x in zip(q_value, is_bound, strict=True)],
            "size": np.sqrt(overlap / overlap.max(initial=1)),
            "color": significance_colors(q_value),
        }
        return pd.DataFrame(columns)

    @property
    def axis_title(self) -> str:
        """The title under the clusters' numbers."""
        return f"Cluster (its {self.tested_genes})"

    @property
    def caption(self) -> str:
        """What the dots mean."""
        return (
            f"The dots show the most enriched gene sets among each cluster's {self.tested_genes}. "
            "A dot's size is the number of the tested genes in the set, at most "
            f"{self.overlaps.max(initial=0):.0f}. Darker is more significant, and darkest is "
            f"q ≤ {LEAST_Q:g}; a grey dot has q > {LEVEL}, and could be chance."
        )


class Enrichments(NamedTuple):
    """The `enrich` table of each cluster, and the dot plot of them all."""

    title: str
    tables: list[pd.DataFrame]
    dots: Dots


def significance_colors(q_values: Floats) -> np.ndarray:
    """The colour of each dot: darker for a smaller q, and grey if it is not significant."""
    shades = np.minimum(np.log(q_values) / np.log(LEAST_Q), 1)
    colors = np.array(SIGNIFICANCE_COLORS)[(shades * (len(SIGNIFICANCE_COLORS) - 1)).astype(int)]
    return np.where(q_values <= LEVEL, colors, MISSING_COLOR)


def has_gene_sets(dataset: Dataset, given: GeneSets | None) -> bool:
    """Whether there are sets to test against: the user's, or GO for genes that have symbols."""
    if given is not None or dataset.gene_symbols.n_matched:
        return True
    return bool(dataset.expression) and share_of_symbols(dataset.feature_names) >= 0.1


def findings_of(
    result: Result, group: object, sets: GeneSets | None, view: ViewState, cache: Cache
) -> pd.DataFrame:
    """The `enrich` table of one group, as the page and the exports make it."""
    test = EnrichmentTest(result, chosen_sets(sets), cache)
    return test.findings(test.tests(group, view.marker_ranking, view.n_tested))


def enrichments_of(
    result: Result, sets: GeneSets | None, view: ViewState, cache: Cache
) -> Enrichments:
    """Test every cluster against `sets`, or else against the Gene Ontology."""
    chosen = chosen_sets(sets)
    key = result, chosen, view.marker_ranking, view.n_tested
    return cache.get(key, lambda: _enrichments(result, chosen, view, cache))


def _enrichments(result: Result, sets: GeneSets, view: ViewState, cache: Cache) -> Enrichments:
    test, count = EnrichmentTest(result, sets, cache), result.n_clusters
    tables, tests = [], []
    rows: dict[Hashable, str] = {}
    for cluster in range(count):
        with stage(cluster / count, (cluster + 1) / count, "Testing gene sets"):
            tested = test.tests(cluster, view.marker_ranking, view.n_tested)
        tables.append(table := test.findings(tested))
        tests.append(tested.table)
        best = table[table["overlap"] >= np.minimum(_LEAST_OVERLAP, table["size"])]
        rows |= best["set"][: min(6, max(1, _ROWS // count))].to_dict()
    overlaps, q_values, are_bounds = (
        np.array([each[column][list(rows)] for each in tests]).reshape(count, len(rows)).T
        for column in ("overlap", "q", "q_is_upper_bound")
    )
    genes = tested_genes(result, view.marker_ranking)
    dots = Dots(list(rows.values()), overlaps, q_values, are_bounds, genes)
    return Enrichments(sets.title, tables, dots)


def describe_test(table: pd.DataFrame, title: str) -> str:
    """What an `enrich` table was tested against, and how its genes were matched."""
    about = table.attrs
    sets = f"the {title} of {ONTOLOGY_RELEASE}, CC BY 4.0" if title == ONTOLOGY else title
    return (
        f"The top {about['n_tested']:,} {about['tested_genes']} were tested against a background "
        f"of {about['n_background']:,}, of which {about['n_matched']:,} are in {sets} (matched by "
        f"{about['matched_by']}). {describe_q(table)} {CIRCULAR} {about['remark']}"
    ).strip()


def describe_q(table: pd.DataFrame) -> str:
    """How the p and q of an `enrich` table were computed."""
    sets, n_groups = counted(table.attrs["n_sets"], "sets"), table.attrs["n_random_groups"]
    if not n_groups:
        return (
            f"p is hypergeometric, and q is Benjamini-Hochberg over {sets}. Small values show "
            "that a set's genes rise and fall together, not that they follow any condition."
        )
    return (
        f"p is hypergeometric. Go by q, the false discovery rate over {sets}, which is calibrated "
        f"on {n_groups} random groups of samples because a set's genes are correlated. "
        f"q ≤ {LEAST_Q:g} means that none of them did as well."
    )


def set_rows(table: pd.DataFrame, count: int) -> pd.DataFrame:
    """The first sets of an `enrich` table that have any of the genes, as text."""
    top = table[table["overlap"] > 0][:count]
    n_similar = [len(x.split("; ")) if x else 0 for x in top.get("similar", [""] * len(top))]
    names = [
        shorten(name, 70).replace("_", "_\N{ZERO WIDTH SPACE}") + (f" (+{n} similar)" if n else "")
        for name, n in zip(top["set"], n_similar, strict=True)
    ]
    rows = {
        "set": names,
        "overlap": [f"{a}\xa0of\xa0{b}" for a, b in zip(top["overlap"], top["size"], strict=True)],
        "p": [p_number(p) for p in top["p"]],
        "q": [p_number(q, at_floor=x) for q, x in top[["q", "q_is_upper_bound"]].to_numpy()],
        "genes": [shorten(genes, 70) for genes in top["genes"]],
    }
    return pd.DataFrame(rows)
