from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from subclust_core import DataError, analyse, enrich
from tests.core.analysed import DATA, EARLY, RESULT
from tests.core.examples import GENES


def test_enrichment_equals_scipys_tests_against_the_genes_analysed(tmp_path):
    random = np.random.default_rng(1)
    sets = {f"set {at}": random.choice(GENES[6:], 30, replace=False) for at in range(12)}
    sets |= {"early": [*GENES[6:20], "elsewhere"], "foreign": ["X", "Y"]}
    lines = ["\t".join([name, "na", *genes]).lower() for name, genes in sets.items()]
    (path := tmp_path / "sets.gmt").write_text("\r\n".join(lines))
    table = enrich(RESULT, EARLY, path, n_genes=20)
    assert (table["set"][0], table["overlap"][0], len(table)) == ("early", 14, 13)
    background, top = set(RESULT.feature_names), set(GENES[:20])
    for name, p_value in zip(table["set"], table["p"], strict=True):
        inside = background.intersection(sets[name])
        counts = [
            [len(a & b) for a in (top, background - top)] for b in (inside, background - inside)
        ]
        assert p_value == pytest.approx(stats.fisher_exact(counts, "greater").pvalue)
    raw = table["p"] * len(table) / np.arange(1, len(table) + 1)
    np.testing.assert_allclose(table["q"], raw[::-1].cummin()[::-1].clip(upper=1))


def test_enrichment_matches_other_ids_counts_probes_once_and_explains_a_mismatch(tmp_path):
    by_id = enrich(RESULT, EARLY, {"early": range(500, 520)}, n_genes=20)
    assert (by_id.attrs["matched_by"], by_id["overlap"][0]) == ("Entrez id", 20)
    symbols = pd.DataFrame({"symbol": [f"S{at // 2}" for at in range(240)]})
    doubled = analyse(replace(DATA, feature_annotations=symbols))
    assert enrich(doubled, 0, {"a": ["S1"]}).attrs["n_background"] == 120
    with pytest.raises(DataError, match="name none of the genes"):
        enrich(RESULT, 0, {"mouse": ["Xist"]})
    (path := tmp_path / "list.gmt").write_text("TP53\nMYC\n")
    with pytest.raises(DataError, match="has no gene sets"):
        enrich(RESULT, 0, path)
