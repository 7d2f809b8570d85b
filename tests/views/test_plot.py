"""The HoloViews plots of `subclust_views.plot`."""

import subprocess
import sys

import holoviews as hv
import numpy as np
import pytest
from bokeh.document import Document
from bokeh.io.doc import patch_curdoc
from bokeh.models import Scatter

from subclust_core import (
    Dataset,
    Preparation,
    Settings,
    analyse,
    check_structure,
    compare,
    discover,
    stability,
)
from subclust_core.errors import RefusalError
from subclust_core.methods.registry import METHODS
from subclust_core.plot_data.cluster_map import factor_maps
from subclust_core.runtime.cache import Cache
from subclust_views import plot
from subclust_views.plots.card import Plot, source
from subclust_views.plots.static_card import _figure
from tests.core.analysed import RESULT, seen
from tests.core.cohort import cohort
from tests.core.examples import awkward

OF_A_RESULT = (plot.clusters, plot.weights, plot.importance, plot.dendrogram, plot.heatmap)
NOISE = Dataset(np.random.default_rng(0).normal(size=(30, 400)))


@pytest.mark.parametrize(
    ("dataset", "settings"),
    [
        *((awkward(), Settings(method)) for method in METHODS),
        (awkward(), Settings(preparation=Preparation(cluster="features"))),
        (NOISE, Settings("cosa", {"cut_height": 0.0})),
        (Dataset(np.arange(4.0)[:, np.newaxis]), Settings()),
    ],
)
def test_every_plot_renders_for_any_result(dataset, settings):
    result = analyse(dataset, settings)
    for draw in (*OF_A_RESULT, plot.distributions):
        assert hv.render(draw(result)).renderers


def test_they_hold_the_pages_numbers():
    page = seen()
    np.testing.assert_array_equal(plot.clusters(RESULT).get(0).array([0, 1]), page.map.positions)
    np.testing.assert_array_equal(plot.weights(RESULT).get(0)["weight"], page.top.weights.ravel())
    np.testing.assert_array_equal(
        plot.importance(RESULT).get(3)["importance"], page.curves.importance
    )
    leaves = [RESULT.object_names[at] for at in page.dendrogram.leaves]
    assert list(plot.dendrogram(RESULT).get(1)["name"]) == leaves
    image = plot.heatmap(RESULT).get(0).data
    assert (
        image[:20, : RESULT.sizes[0]].mean() > 0.5 > -0.5 > image[:20, RESULT.sizes[0] :][-1].mean()
    )


def test_the_checks_render_and_plots_side_by_side_keep_their_own_axes():
    plots = [
        plot.consensus(RESULT, stability(RESULT, n_resamples=2)),
        plot.structure(check_structure(RESULT, n_null=20)),
        plot.agreement(compare(RESULT), "NMI"),
        plot.groups(discover(Dataset(RESULT.dataset.values[:20]), n_null=19)),
    ]
    figures = [child[0] for child in hv.render(hv.Layout(plots)).children]
    assert len({figure.x_range.end for figure in figures}) == 4


def test_a_wrong_option_names_the_choices():
    with pytest.raises(RefusalError, match="projection must be one of 'pca'"):
        plot.clusters(RESULT, projection="sphere")


def test_holoviews_is_not_loaded_until_a_plot_needs_it():
    code = (
        "import sys; from subclust_views import contents, plot; print('holoviews' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


def test_the_plots_that_interpret_the_clusters_render():
    result = analyse(cohort(batch_effect=3), Settings(preparation=Preparation(adjust_for="batch")))
    genes = analyse(cohort(), Settings(preparation=Preparation(cluster="features")))
    dots, placed = plot.enrichment(result), plot.clusters(result, new_samples=cohort(3, seed=1))
    assert "T cell receptor signaling pathway" in dots.get(0)["set"]
    assert list(placed.get(2)["sample"]) == ["p1_0", "p1_1", "p1_2"]
    for each in (
        dots,
        placed,
        plot.survival(result, "os_months", "os_status"),
        plot.profiles(genes),
    ):
        assert hv.render(each).renderers
    assert len(hv.render(plot.adjustment(result)).children) == 2


def test_drawing_in_the_background_leaves_the_current_page_alone():
    genes = analyse(awkward(), Settings(preparation=Preparation(cluster="features")))
    theme = (page := Document()).theme
    with patch_curdoc(page):
        assert _figure("biology.profiles", (genes,), "black")[0].renderers
    assert page.theme is theme
    assert not page.session_destroyed_callbacks


def test_no_renderer_leaves_the_browser_to_copy_its_glyph():
    """BokehJS copies the glyph for a mode that is "auto" or None, and the copy can fail."""
    card, _ = _figure("checks.distributions", (RESULT, True), "black")
    for figure in (card, hv.render(plot.clusters(RESULT))):
        for each in figure.renderers:
            assert each.selection_glyph is each.nonselection_glyph is each.muted_glyph is each.glyph


def test_a_notebook_plot_has_keys_and_takes_a_users_options():
    (legend,) = hv.render(plot.clusters(RESULT)).legend
    assert [item.label.value for item in legend.items][:2] == ["Cluster:", "cluster 0"]
    figure = hv.render(plot.dendrogram(RESULT).opts(show_legend=False, xrotation=0, ylabel="d"))
    assert not figure.legend
    assert (figure.xaxis.major_label_orientation, figure.yaxis.axis_label) == ("horizontal", "d")


def test_the_keys_under_a_card_keep_names_as_text():
    data = cohort()
    data.object_annotations["<i>site"] = ["<b>a", "b", "c"] * 12
    result = analyse(data, Settings(preparation=Preparation(adjust_for=("<i>site",))))
    _, keys = _figure("biology.factor_map", factor_maps(result, Cache())[:1], "black")
    assert "&lt;i&gt;site" in keys
    assert "&lt;b&gt;a" in keys


def test_no_live_plot_leaves_a_glyph_for_the_browser_to_copy():
    live = Plot()
    renderers = live.figure.scatter([1], [2]), live.draw(Scatter, source("points", "x", "y"))
    for each in renderers:
        for glyph in (each.selection_glyph, each.nonselection_glyph, each.muted_glyph):
            assert isinstance(glyph, Scatter)
