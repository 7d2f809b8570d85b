"""Tables of measurements, written as a Markdown page."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Table:
    """One table: how it was measured, its rows, and the required figures that it missed."""

    title: str
    method: str
    rows: pd.DataFrame
    remarks: str = ""
    misses: tuple[str, ...] = ()

    def markdown(self, level: int = 3) -> str:
        """The table as a section with a heading of the given level."""
        rows = self.rows if isinstance(self.rows.index, pd.RangeIndex) else self.rows.reset_index()
        lines = [rows.columns, ["---"] * rows.shape[1], *rows.itertuples(index=False)]
        grid = "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)
        misses = "\n".join(f"- **Not reached:** {miss}" for miss in self.misses)
        parts = (f"{'#' * level} {self.title}", self.method, grid, self.remarks, misses)
        return "\n\n".join(part for part in parts if part)
