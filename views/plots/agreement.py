"""Agreement between every two labellings."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from bokeh.events import Tap
from panel.viewable import Viewable

from subclust_core.wording import shorten

from .card import Card, clear, set_range, source


class AgreementPlot(Card):
    """A click on a cell picks its row and column."""

    def __init__(self, on_pick: Callable[[int, int], None], *controls: Viewable) -> None:
        super().__init__("Agreement", *controls)
        self._cells = source("agreement", "x", "y", "text", "opacity")
        self._rows, self._columns = (
            source(f"agreement {name}", "x", "y", "text") for name in ("rows", "columns")
        )
        self.figure.rect(
            "x",
            "y",
            0.96,
            0.96,
            source=self._cells,
            color="#3B9AD1",
            fill_alpha="opacity",
            line_alpha=0.2,
        )
        self.write(self._cells, text_align="center")
        self.write(self._rows, text_align="right", text_font_size="12px")
        self.write(self._columns, angle=np.pi / 3, text_font_size="12px")
        self.figure.axis.visible = False
        self.figure.on_event(Tap, lambda event: on_pick(round(event.y), round(event.x)))

    def show(self, table: pd.DataFrame | None) -> None:
        """Draw a square table of scores."""
        if table is None:
            clear(self._cells, self._rows, self._columns)
            self.explain("", instead="Waiting for the other methods.")
            return
        size, scores = len(table), table.to_numpy().ravel()
        y, x = np.indices(table.shape).reshape(2, -1)
        texts = [f"{score:.2f}" if score == score else "–" for score in scores]
        self._cells.data = {
            "x": x,
            "y": y,
            "text": texts,
            "opacity": 0.8 * np.nan_to_num(scores).clip(0),
        }
        names, places, edge = (
            [shorten(name, 16) for name in table],
            np.arange(size),
            np.full(size, -0.62),
        )
        self._rows.data = {"x": edge, "y": places, "text": names}
        self._columns.data = {"x": places, "y": edge, "text": names}
        set_range(self.figure.x_range, -0.5 - 0.27 * size, size + 0.1)
        set_range(self.figure.y_range, size - 0.5, -0.5 - 0.22 * size)
        self.explain(
            "1 is the same grouping and 0 is chance. Click a cell for its confusion matrix."
        )
