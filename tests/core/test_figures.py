"""Exported figures: their titles and keys, their bytes, and what drawing them leaves behind."""

import gc
import re
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import matplotlib
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

from subclust_core import Preparation, Session, Settings, analyse, discover, stability
from subclust_core.export.figures import FIGURES, draw, figures_of
from subclust_core.figures.description import Scale
from subclust_core.figures.paper import Paper
from subclust_core.plot_data.overview import overview
from subclust_core.plot_data.view_state import ViewState
from subclust_core.runtime.cache import Cache
from subclust_core.validation.checks import Checks
from tests.core.cohort import cohort

LEVELS = ["$x^2$", "_<b>"]
CACHE = Cache()


@pytest.fixture(scope="module")
def shown():
    """A result that has every figure but the profiles."""
    data = cohort(batch_effect=3)
    data.object_annotations["site"] = [LEVELS[row // 2 % 2] for row in range(36)]
    result = analyse(data, Settings(preparation=Preparation(adjust_for=("site",))))
    return overview(result, ViewState(genes=(3,), group=("cluster", 1)), CACHE)._replace(
        checks=Checks(stability(result, n_resamples=2)),
        discovery=discover(data, n_groups=2, n_null=19),
    )


def texts(svg):
    return ["".join(each.itertext()) for each in ElementTree.fromstring(svg).findall(".//{*}text")]


@pytest.mark.parametrize("name", FIGURES)
def test_every_figure_prints_the_titles_of_its_axes_and_its_keys(name, shown):
    if name == "profile_curves":
        genes = analyse(cohort(), Settings(preparation=Preparation(cluster="features")))
        shown = overview(genes, ViewState(), CACHE)
    assert name in figures_of(shown)
    printed = " ".join(texts(draw(name, "svg", shown, CACHE)[1]))
    plot = FIGURES[name].build(shown, CACHE).rows[0][-1]
    wanted = [plot.x.title, plot.y.title]
    for key in plot.shown_keys:
        wanted += [key.title] if isinstance(key, Scale) else [x.label for x in key.printed]
    assert all(wanted)
    assert [text for text in wanted if text not in printed] == []
    assert plot.shown_keys or name in ("gene_values", "profile_curves")  # These name their rows.


def test_names_are_not_read_as_mathematics_or_markup(shown):
    assert set(LEVELS) <= set(texts(draw("adjustment", "svg", shown, CACHE)[1]))


@pytest.mark.parametrize("suffix", ["svg", "pdf", "png"])
def test_a_figure_has_the_same_bytes_in_any_thread_and_under_any_style(suffix, shown):
    def content(name):
        return draw(name, suffix, shown, CACHE)[1]

    names = ["clusters", "survival"]
    alone = list(map(content, names))
    with matplotlib.rc_context({"font.size": 30}), ThreadPoolExecutor(4) as pool:
        assert list(pool.map(content, names * 2)) == alone * 2
        assert matplotlib.rcParams["font.size"] == 30
    assert not re.search(rb"CreationDate|dc:date|/Type3", alone[0])


def test_exporting_leaves_no_figure_behind_and_pyplot_as_it_was(shown, tmp_path):
    def n_figures():
        gc.collect()
        return sum(type(each) is Figure for each in gc.get_objects())

    before = n_figures()
    with pyplot.ion():
        Session(shown.result).export(tmp_path, ["svg"])
        assert pyplot.isinteractive()
    assert not pyplot.get_fignums()
    assert n_figures() == before


def test_the_paper_sets_the_size_and_the_font(shown):
    rows = FIGURES["clusters"].build(shown, CACHE).rows

    def measured(paper):
        svg = paper.render(rows, "svg")
        width = float(ElementTree.fromstring(svg).get("width").removesuffix("pt"))
        return width, max(map(float, re.findall(rb"font-size: ([\d.]+)px", svg)))

    usual, narrow = measured(Paper()), measured(Paper(pixels_per_inch=224, font_size=6))
    assert (usual[1], narrow[1]) == (8, 6)
    assert narrow[0] < 0.7 * usual[0]
