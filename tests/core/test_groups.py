"""Every kind of group goes wherever one group is wanted."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from subclust_core import (
    Group,
    Preparation,
    Session,
    Settings,
    analyse,
    associate,
    discover,
    enrich,
    gene_table,
    hierarchy,
)
from subclust_core.biology.survival import log_rank
from subclust_core.groups import SELECTION
from subclust_core.plot_data.overview import overview, selected_survival
from subclust_core.plot_data.view_state import ViewState
from subclust_core.runtime.cache import Cache
from subclust_views import plot
from tests.core.cohort import cohort

DATA = cohort(60)
# With samples left out, places in the dataset are not rows of the result.
RESULT = analyse(DATA, Settings("lac", {"n_clusters": 3}, Preparation(excluded=(0, 1, 7))))
KINDS = {
    "hidden": lambda: discover(DATA, 3, n_null=19)[0],
    "node": lambda: hierarchy(DATA).nodes[1],
    "selection": lambda: Group("mine", range(5, 25)),
}


@pytest.fixture(params=KINDS, scope="module")
def group(request):
    return KINDS[request.param]()


def mask_of(group):
    members = {DATA.object_names[at] for at in group.members}
    return np.array([name in members for name in RESULT.object_names])


def test_tables_tests_and_plots_take_any_group(group):
    mask, sets = mask_of(group), {"first": DATA.feature_names[:20]}
    pd.testing.assert_frame_equal(gene_table(RESULT, group), gene_table(RESULT, mask))
    pd.testing.assert_frame_equal(associate(RESULT, group=group), associate(RESULT, group=mask))
    pd.testing.assert_frame_equal(enrich(RESULT, group, sets), enrich(RESULT, mask, sets))
    assert len(plot.importance(RESULT, group)) == len(plot.importance(RESULT, mask)) > 1
    assert len(plot.survival(RESULT, "os_months", "os_status", group).Curve) == 2


def test_a_selected_group_has_its_own_curves_exports_and_place_in_a_session(group, tmp_path):
    view = ViewState(group=SELECTION, selection=group)
    found, mask = selected_survival(overview(RESULT, view, Cache())), mask_of(group)
    assert [curve.n_samples for curve in found.curves] == [(~mask).sum(), mask.sum()]
    rows = RESULT.prepared.objects.indices
    outcome = found.endpoint.times, found.endpoint.events == 1
    assert len(outcome[0]) == len(rows)
    assert found.statistic == pytest.approx(log_rank(*outcome, mask)[0])

    paths = Session(RESULT, focus=view).export(tmp_path, ["csv", "svg"])
    assert group.name in (tmp_path / "group_survival.svg").read_text(encoding="utf-8")
    assert (pd.read_csv(tmp_path / "groups.csv")["group"] == group.name).sum() == mask.sum()
    assert group.name in set(pd.read_csv(tmp_path / "gene_lists.csv")["group"])
    back = Session.load(paths[0]).focus.selection
    assert (back, back.n_alike, list(back.features)) == (group, group.n_alike, list(group.features))


def test_a_group_of_genes_is_refused_where_samples_were_clustered():
    with pytest.raises(ValueError, match="is not a group of those"):
        gene_table(RESULT, replace(Group("genes", [1, 2]), of="features"))
