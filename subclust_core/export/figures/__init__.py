"""Publication figures in matplotlib, from the same `Overview` and colours as the dashboard."""

import io
import textwrap
import threading
import warnings
from collections.abc import Callable
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.font_manager import get_font_names

from ...plot_data.adjustment import factor_maps
from ...plot_data.heatmap import heatmap_of
from ...plot_data.overview import Overview, enrichments_in
from ...runtime.cache import Cache
from . import biology, expression, genes, objects

_PLOTS = {
    "clusters": objects.cluster_map,
    "dendrogram": objects.dendrogram,
    "hidden_group_overlap": objects.hidden_groups,
    "consensus": objects.consensus,
    "weights": genes.weights,
    "importance": genes.importance,
    "dot_plot": genes.dot_plot,
    "gene_values": genes.values,
    "survival": biology.survival,
    "profile_curves": biology.profiles,
}
# Figures whose data takes a while, and so is computed before the lock is taken: data, then drawing.
_SLOW: dict[str, tuple[Callable[[Overview, Cache], Any], Callable[[Figure, Any], str]]] = {
    "heatmap": (heatmap_of, expression.draw),
    "enrichment_dots": (enrichments_in, biology.enrichment),
    "adjustment": (lambda shown, cache: factor_maps(shown.result, cache), biology.adjustment),
}
# These show only the clusters' numbers, so any names go under them.
_NUMBERED = ("weights", "heatmap", "enrichment_dots")
_CJK_FONTS = ("Noto Sans CJK JP", "Microsoft YaHei", "PingFang SC", "Arial Unicode MS")
_STYLE = {
    "font.size": 8,
    "legend.frameon": False,
    "legend.fontsize": 7,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "text.parse_math": False,  # Dollar signs in names are not mathematics.
    "svg.fonttype": "none",  # Text stays editable, as it does in the PDF's TrueType.
    "pdf.fonttype": 42,
    "svg.hashsalt": "subclust",
}
# matplotlib's style is global, and its fonts are not safe across threads.
_LOCK = threading.Lock()


def draw(name: str, suffix: str, shown: Overview, cache: Cache) -> tuple[str, bytes]:
    """The caption of the figure `name`, and its file in the format `suffix`."""
    compute, plot = _SLOW.get(name) or (lambda shown, cache: shown, _PLOTS[name])
    data = compute(shown, cache)
    fonts = ["DejaVu Sans", *sorted(set(_CJK_FONTS).intersection(get_font_names())), "sans-serif"]
    content = io.BytesIO()
    with _LOCK, matplotlib.rc_context(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        matplotlib.rcdefaults()
        matplotlib.rcParams.update({**_STYLE, "font.family": fonts})
        figure = Figure(figsize=(5, 3.6))
        caption = plot(figure, data)
        if name in _NUMBERED and (names := shown.result.cluster_names):
            key = " ".join(f"Cluster {at} is {each}." for at, each in enumerate(names) if each)
            bottom = (figure.get_tightbbox().y0 - 0.1) / figure.get_figheight()
            figure.text(0, bottom, textwrap.fill(key, 70), va="top")
        figure.savefig(content, format=suffix, dpi=300, bbox_inches="tight", pad_inches=0.08)
    return caption, content.getvalue()
