"""Draw the plots of `subclust_core.figures` with HoloViews' Bokeh back end.

HoloViews is slow to import, so import this module on first use.
"""

from functools import partial
from html import escape
from math import ceil
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # Registers the options that are used here.
from bokeh.core.properties import value
from bokeh.document import Document
from bokeh.models import ColorBar, GlyphRenderer, Legend, LegendItem, LinearColorMapper

from subclust_core.figures.description import INK, MARKERS, TEXT_SIZE, Axis, Key, Layer, Plot, Scale
from subclust_core.plot_data.palette import MISSING_COLOR, NOISE_COLOR

from ..components.markup import ramp_html, tag
from .card import AXIS_STYLE, axis_title


def notebook_plot(plot: Plot) -> Any:
    """`plot` as a HoloViews overlay of its own size, with its keys on the right."""
    return _overlay(plot, INK).opts(
        backend="bokeh",
        frame_width=round(plot.width),
        frame_height=round(plot.height),
        hooks=[partial(_add_keys, plot), partial(_style_figure, plot, INK)],
    )


def card_figure(plot: Plot, ink: str) -> Any:
    """`plot` as a Bokeh figure that fills a card of the page, without its keys."""
    overlay = _overlay(plot, ink).opts(
        backend="bokeh",
        responsive=True,
        min_width=plot.least_width or None,
        toolbar=None,
        hooks=[partial(_style_figure, plot, ink)],
    )
    # In any other mode HoloViews ignores `doc`, and changes the current page of any visitor.
    renderer = hv.renderer("bokeh").instance(mode="server")
    return renderer.get_plot(overlay, doc=Document()).state


def keys_html(plot: Plot, ink: str) -> str:
    """The keys of `plot` as HTML, which wraps under a card where a legend would squeeze it."""
    parts = []
    for key in plot.shown_keys:
        parts.append(tag("span", "key", f"{key.title}:"))
        if isinstance(key, Scale):
            parts.append(ramp_html(key.colors, *key.limits))
            continue
        for entry in key.printed:
            character = "○" if entry.hollow else MARKERS[entry.shape].character
            color = ink if entry.color == INK else entry.color
            look = f"color: {color}; font-size: {1.4 * entry.size:.0f}px; line-height: 0"
            marker = tag("span", "", character, style=look + "; vertical-align: middle")
            parts.append(f'<span class="key">{marker} {escape(entry.label)}</span>')
    return " ".join(parts)


def _overlay(plot: Plot, ink: str) -> Any:
    return hv.Overlay([_styled(layer, ink) for layer in plot.layers]).opts(
        backend="bokeh",
        **plot.axis_options(),
        xlabel=axis_title(plot.x.title, 60),
        ylabel=axis_title(plot.y.title, 60),
        xticks=_ticks(plot.x),
        yticks=_ticks(plot.y),
        xrotation=plot.x.rotation,
        show_grid=plot.grid,
        gridstyle={"grid_line_color": NOISE_COLOR, "grid_line_alpha": 0.25},
        active_tools=[],
        # These keep the axes of plots apart when a user puts them side by side.
        axiswise=True,
        shared_axes=False,
    )


def _ticks(axis: Axis) -> list[tuple[float, str]] | int | None:
    """The ticks of `axis` as HoloViews takes them: None for round numbers, and 0 for no ticks."""
    if axis.ticks is None:
        return None
    return [(at, axis_title(label, 44)) for at, label in axis.ticks] or 0


def _styled(layer: Layer, ink: str) -> Any:
    """A copy of the layer's element, with its look as Bokeh options."""

    def name_source(drawn: Any, element: Any) -> None:
        drawn.handles["source"].name = layer.name or None

    options = _look(layer, ink) | {"axiswise": True, "show_legend": False, "hooks": [name_source]}
    if layer.tooltip:
        options["hover_tooltips"] = layer.tooltip
    return layer.element.opts(backend="bokeh", clone=True, **options)


def _look(layer: Layer, ink: str) -> dict[str, Any]:
    element = layer.element
    color, outline = (ink if each == INK else each for each in (layer.color, layer.outline))
    if layer.scale:
        colors, limits = list(layer.scale.colors), layer.scale.limits
        return {"cmap": colors, "clim": limits, "clipping_colors": {"NaN": MISSING_COLOR}}
    if isinstance(element, hv.RGB):
        return {}
    if isinstance(element, hv.Labels):
        size = f"{layer.size or TEXT_SIZE}px"
        text = {"text_color": color, "text_font_size": size, "text_align": layer.align}
        if layer.prominent:
            text |= {"text_color": INK, "text_font_style": "bold"}
            return text | {"background_fill_color": "white", "background_fill_alpha": 0.8}
        return text
    line = {"line_width": layer.line_width, "line_dash": "dashed" if layer.dashed else "solid"}
    if type(element) in (hv.Curve, hv.Path, hv.Segments):
        return line | {"color": color, "alpha": layer.opacity}
    area = line | {"color": color, "fill_alpha": layer.opacity}
    if outline != color:
        area["line_color"] = outline
    if isinstance(element, hv.Points | hv.Scatter):
        return area | {"size": layer.size, "marker": layer.shape}
    return area


def _style_figure(plot: Plot, ink: str, drawn: Any, element: Any) -> None:
    """Give the figure a clear background, and `ink` for the text of its axes."""
    figure = drawn.state
    figure.update(background_fill_color=None, border_fill_color=None, outline_line_color=None)
    # Bokeh shares one WebGL context among all plots. Two that start together each make one, and
    # then draw on the first while they copy from the second, which is blank.
    figure.output_backend = "canvas"
    figure.frame_align = False  # In a layout, aligning frames of a fixed size crops them.
    figure.toolbar.update(logo=None, autohide=True)
    _style_axis(figure.xaxis[0], plot.x, ink)
    _style_axis(figure.yaxis[0], plot.y, ink)
    for renderer in figure.select(GlyphRenderer):
        # For any of these that is "auto" or None the browser copies the glyph, and BokehJS 3.9
        # now and then wraps a colour of the copy twice, which raises a TypeError.
        glyph = renderer.glyph
        renderer.update(selection_glyph=glyph, nonselection_glyph=glyph, muted_glyph=glyph)


def _style_axis(drawn: Any, axis: Axis, ink: str) -> None:
    drawn.update(**AXIS_STYLE, axis_label_text_color=ink, major_label_text_color=ink)
    drawn.major_label_text_font_size = f"{axis.text_size:g}px"
    if not axis.line:
        drawn.update(axis_line_color=None, major_tick_line_color=None, major_tick_out=0)


def _add_keys(plot: Plot, drawn: Any, element: Any) -> None:
    """Add a legend or a colour bar for each key, unless the user has turned `show_legend` off."""
    figure, items = drawn.state, []
    for key in plot.shown_keys if drawn.show_legend else ():
        if isinstance(key, Scale):
            low, high = key.limits
            colors = LinearColorMapper(palette=list(key.colors), low=low, high=high)
            bar = ColorBar(color_mapper=colors, title=axis_title(key.title), width=10)
            bar.update(title_text_font_style="normal", title_text_font_size="11px")
            figure.add_layout(bar, "right")
        elif not key.of_sizes:  # Bokeh's legends draw all markers at one size.
            items += _legend_items(figure, key)
    if items:
        n_columns = ceil(len(items) * 16 / max(plot.height, 240))
        legend = Legend(items=items, ncols=n_columns, location="top", border_line_color=None)
        legend.update(label_text_font_size="11px", label_height=16, glyph_height=16, spacing=0)
        figure.add_layout(legend, "right")


def _legend_items(figure: Any, key: Key) -> list[Any]:
    """A heading and the entries of `key`. Each needs an unseen point, whose look it takes."""
    items = [LegendItem(label=value(f"{axis_title(key.title, 28)}:"))]
    for entry in key.printed:
        point = figure.scatter(
            [float("nan")],
            [float("nan")],
            marker=entry.shape,
            line_color=entry.color,
            fill_color=None if entry.hollow else entry.color,
        )
        items.append(LegendItem(label=value(entry.label), renderers=[point]))
    return items
