"""Plots for judging a result: normalisation, stability, structure and agreement."""

from typing import Any

import holoviews as hv
import numpy as np
import pandas as pd

from ..plot_data.colouring import by_cluster
from ..plot_data.palette import CONSENSUS_COLORS, NOISE_COLOR, UP_COLOR, cluster_colors
from ..preparation.summaries import some_rows
from ..result import Result
from ..validation.resampling import Stability
from ..validation.slider import ErrorCurve
from ..validation.structure import StructureCheck
from ..wording import short_names
from .description import (
    NO_AXIS,
    TEXT_SIZE,
    Axis,
    Layer,
    Plot,
    Scale,
    boxes,
    key_of,
    number_ticks,
    ticks,
)

_MOST_NAMES = 80


def distributions(result: Result, normalised: bool) -> Plot:
    """Each sample's median, quartiles, and 5th and 95th percentiles."""
    cleaned, names = result.prepared.cleaned, result.dataset.object_names
    quantiles = cleaned.after if normalised else cleaned.before
    x = np.flatnonzero(np.isfinite(quantiles).all(axis=1))
    low, lower, median, upper, high = quantiles[x].T
    shown = [names[row] for row in cleaned.rows[some_rows(len(cleaned.rows))[x]]]
    quartiles = boxes(x, (lower + upper) / 2, 0.7, upper - lower, name=shown, median=median)
    name = "After normalising" if normalised else "Before normalising"
    layers = [
        Layer(hv.Segments((x, low, x, high)), color=NOISE_COLOR),
        Layer(quartiles, name, "#7FA8C9", tooltip=["name", "median"]),
        Layer(hv.Points((x, median)), size=3),
    ]
    samples = Axis(result.dataset.nouns[0].capitalize(), (-1, len(quantiles)), (), line=False)
    return Plot(layers, samples, Axis("Value"))


def consensus(result: Result, found: Stability) -> Plot:
    """The consensus matrix, with the clusters along its top and each object's confidence below."""
    objects = found.consensus_objects
    size, confidence = len(objects), np.nan_to_num(found.confidence[objects])
    scale = Scale("Share of resamples in one cluster", CONSENSUS_COLORS, (0, 1))
    image = hv.Image(found.consensus.astype(np.float32), bounds=(0, 0, size, size))
    x, bar = np.arange(size) + 0.5, 0.15 * size * confidence
    columns: dict[str, Any] = {
        "color": cluster_colors(result.labels[objects]),
        "name": [result.prepared.objects.labels[at] for at in objects],
        "confidence": confidence,
    }
    strip = Layer(
        boxes(x, 1.02 * size, height=0.03 * size, **columns),
        color="color",
        outline="color",
        line_width=0.3,
        tooltip="@name: @confidence{0%}",
    )
    bars = boxes(x, bar / 2 - 0.17 * size, height=bar, **columns)
    names = short_names(columns["name"][::-1], 18) if size <= _MOST_NAMES else []
    noun = result.prepared.objects.noun.capitalize()
    return Plot(
        [
            Layer(image, "consensus", scale=scale),
            strip,
            strip._replace(element=bars, name="confidence"),
        ],
        Axis(noun, (0, size), (), line=False),
        Axis(
            noun,
            (-0.17 * size, 1.04 * size),
            [(-0.095 * size, "confidence"), *ticks(names, 18, 0.5)],
            min(TEXT_SIZE, max(5.5, 400 / size)) if names else TEXT_SIZE,
            line=False,
        ),
        [scale, key_of(by_cluster(result), "square")],
        width=430,
        height=520,
    )


def structure(found: StructureCheck) -> Plot:
    """The structure statistic: a grey dot per null data set, and a diamond for the real one."""
    jitter = np.random.default_rng(0).uniform(0.1, 0.6, len(found.null))
    scores = [found.observed, *found.null]
    layers = [
        Layer(hv.Points((found.null, jitter)), "null runs", NOISE_COLOR, size=7, opacity=0.7),
        Layer(hv.Points([(found.observed, 0.35)]), color=UP_COLOR, size=14, shape="diamond"),
        Layer(hv.Labels([(found.observed, 0.7, "your data")])),
    ]
    title = "Separation of the clusters (z-score among all runs)"
    x = Axis(title, (min(scores) - 0.8, max(scores) + 0.8))
    return Plot(layers, x, NO_AXIS._replace(limits=(0, 1)), height=100)


def agreement(table: pd.DataFrame) -> Plot:
    """A heatmap of the agreement between labellings. Row and column i lie at coordinate i."""
    scores = table.to_numpy().ravel()
    y, x = np.indices(table.shape).reshape(2, -1)
    texts = ["–" if np.isnan(score) else f"{score:z.2f}" for score in scores]
    if len(table) > 10:  # So that they fit a phone.
        texts = [text.replace("0.", ".").replace("1.00", "1") for text in texts]
    cells = boxes(x, y, 0.96, 0.96, opacity=0.04 + 0.76 * np.nan_to_num(scores).clip(0))
    layers = [
        Layer(cells, color="#3B9AD1", opacity="opacity"),
        Layer(hv.Labels((x, y, texts), vdims="text"), "agreement"),
    ]
    axis = Axis("", (-0.5, len(table) - 0.5), ticks(table, 16))
    return Plot(
        layers, axis._replace(opposite=True, rotation=60), axis._replace(inverted=True), height=400
    )


def errors(curve: ErrorCurve) -> Plot:
    """LAC's error against 1 / h, as in Domeniconi et al. (2007), with k-means as a dashed line."""
    x, y, level = curve.inverses, 100 * curve.errors, 100 * curve.of_k_means
    top, is_wide = 1.2 * max(y.max(), level, 1), bool(x.max() > 20 * x.min())
    baseline = hv.Curve((x, np.full(len(x), level)))
    layers = [
        Layer(baseline, color=NOISE_COLOR, dashed=True, line_width=2),
        Layer(hv.Labels([(x.max(), level + 0.05 * top, "k-means")]), align="right"),
        Layer(hv.Curve((x, y)), line_width=2),
        Layer(hv.Scatter((x, y)), "errors", size=5),
    ]
    powers = number_ticks(10.0 ** np.arange(-3, 4)) if is_wide else None
    return Plot(
        layers, Axis("1/h", ticks=powers, log=is_wide), Axis("Error (%)", (-0.05 * top, top))
    )
