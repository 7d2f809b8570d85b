"""The plots. Those here update live: each is a Bokeh figure, built once and given new data.

Those in `static` are HoloViews objects, which are rebuilt for each drawing.
"""
