"""The plots. Those here follow a slider: each is a Bokeh figure, built once and given new data.

Those in `static` follow none, and are HoloViews objects.
"""
