"""Shortcuts for many objects: sketches, races and sums taken in blocks."""

import subprocess
import sys
import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from sklearn.metrics import adjusted_rand_score

from subclust_core import FPC, LAC, Dataset, Session, Settings, analyse, discover, recommend
from subclust_core.io import Source
from subclust_core.methods.centroid import restarts
from subclust_core.methods.centroid.points import Points
from subclust_core.methods.centroid.sketch import sketch_rows
from subclust_core.plot_data.overview import overview
from subclust_core.plot_data.view_state import ViewState
from subclust_core.preparation import summaries
from subclust_core.runtime.cache import Cache
from subclust_core.runtime.progress import Cancelled, watched
from subclust_core.runtime.threads import abandonable
from subclust_core.simulations.planted import marked_clusters, spread_clusters

LABELS = np.random.default_rng(0).permutation(np.repeat([0, 1, 2], [4500, 1470, 30]))
VALUES = np.random.default_rng(1).normal(size=(6000, 120))
VALUES += 5 * (LABELS[:, np.newaxis] == np.arange(120) // 15)


def test_a_sketch_keeps_a_group_of_one_in_two_hundred():
    rows = sketch_rows(Points(VALUES), 300, 0)
    assert len(set(rows)) == 300
    assert (LABELS[rows] == 2).sum() >= 8


def test_the_recommendation_and_the_search_find_it():
    dataset = Dataset(VALUES, expression=True)
    assert (
        adjusted_rand_score(LABELS, analyse(dataset, recommend(dataset, "lac", 3)).labels) > 0.999
    )
    assert np.flatnonzero(LABELS == 2).tolist() in [x.members.tolist() for x in discover(dataset)]


def test_cosa_on_a_sketch_places_every_object_and_keeps_its_tree_and_curves():
    values = VALUES.copy()
    values[::7, 100] = np.nan
    parameters = {"n_clusters": 3, "sketch_size": 300, "min_cluster_size": 2}
    result = analyse(Dataset(values), Settings("cosa", parameters))
    assert adjusted_rand_score(LABELS, result.labels) > 0.999
    assert "sketch of 300" in " ".join(result.notes)
    back = Session.load(Source.of_bytes("a.subclust", bytes(Session(result)))).result
    shown = overview(back, ViewState(projection="weighted"), Cache())
    assert sorted(shown.dendrogram.leaves) == result.details["sketch"].tolist()
    assert len(shown.curves.importance) == 100
    assert np.isfinite(shown.map.positions).all(axis=1).sum() == 6000


@pytest.mark.parametrize("method", [LAC, FPC])
@pytest.mark.parametrize("is_rivalled", [False, True])
def test_the_race_changes_no_label(method, is_rivalled, monkeypatch):
    shape = (4000, 12, 3)
    values = (
        spread_clusters(*shape, n_tight=4, tightness=0.1)
        if is_rivalled
        else marked_clusters(*shape, n_markers=4)
    )[0]
    in_full, verdicts = method(3, random_state=0).fit(values).labels_, []
    race = restarts._is_unrivalled
    monkeypatch.setattr(restarts, "_LEAST_RACING", 500)
    monkeypatch.setattr(
        restarts, "_is_unrivalled", lambda *x: verdicts.append(race(*x)) or verdicts[-1]
    )
    assert method(3, random_state=0).fit(values).labels_.tolist() == in_full.tolist()
    assert is_rivalled or verdicts == [True]


@given(st.integers(0, 1000), st.booleans())
def test_moments_in_blocks_are_numpys(seed, is_sparse):
    random = np.random.default_rng(seed)
    values = random.choice([0, 0, 0, 1.5, 7, np.nan], (40, 5))
    values[0], values[:, 0] = 1, 2
    before, given = values.copy(), sparse.csr_array(values) if is_sparse else values
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(summaries, "_BLOCK_CELLS", 1)
        found = summaries.column_moments(given), summaries.row_moments(given)
    for axis, (_, means, variances) in enumerate(found):
        np.testing.assert_allclose(means, np.nanmean(values, axis=axis))
        np.testing.assert_allclose(variances, np.nanvar(values, axis=axis))
    np.testing.assert_equal(given.toarray() if is_sparse else given, before)


def test_work_without_checkpoints_can_be_abandoned():
    has_started, never = threading.Event(), threading.Event()

    def cancel(stage, done):
        if has_started.is_set():
            raise Cancelled

    with watched(cancel), pytest.raises(Cancelled):
        abandonable(lambda: has_started.set() or never.wait())
    never.set()


def test_the_commands_help_imports_no_scientific_library():
    code = "import sys, subclust_views.command as c\ntry: c.main()\nfinally: print(*sys.modules)"
    words = subprocess.check_output([sys.executable, "-c", code, "--help"], text=True).split()
    assert "serve" in words
    assert not {"numpy", "pandas", "panel"} & set(words)
