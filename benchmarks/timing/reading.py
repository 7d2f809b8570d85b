"""Reading a large text file, beside pandas."""

import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.report import Table
from subclust_core import read_dataset

from .memory import in_fresh_process, usage

SHAPE = (60_000, 500)


READERS: dict[str, Callable[[Path], object]] = {
    "subclust": read_dataset,
    "pandas": lambda path: pd.read_csv(path, index_col=0),
}


def _measure(reader: str, path: Path) -> tuple[float, int]:
    seconds, before, peak = usage(lambda: READERS[reader](path))
    return seconds, peak - before


def _write(path: Path, decimals: bool) -> None:
    random = np.random.default_rng(0)
    values = random.lognormal(3, 2, SHAPE)
    genes = pd.Index([f"ENSG{number:011}" for number in range(SHAPE[0])], name="gene")
    table = pd.DataFrame(values.round(4) if decimals else values.astype(int), genes)
    table.add_prefix("sample").to_csv(path)


def tables() -> list[Table]:
    rows, misses = [], []
    with tempfile.TemporaryDirectory() as folder:
        for name in ("counts", "decimals"):
            path = Path(folder, f"{name}.csv")
            _write(path, name == "decimals")
            runs = [
                [in_fresh_process(_measure, reader, path) for reader in READERS] for _ in range(3)
            ]
            (ours, memory), (theirs, _) = np.median(runs, axis=0)
            ratio, matrices = ours / theirs, memory / (8 * SHAPE[0] * SHAPE[1])
            size = f"{path.stat().st_size / 1e6:.0f} MB"
            rows.append(
                [
                    name,
                    size,
                    f"{ours:.2f} s",
                    f"{theirs:.2f} s",
                    f"{ratio:.2f}",
                    f"{matrices:.1f}",
                ]
            )
            if ratio > 1.7 or matrices > 4:
                misses.append(f"{name}: at most 1.7 times the time and 4 times the memory.")
    table = Table(
        "A 60,000 x 500 CSV",
        "Medians of three fresh processes each. Memory is the growth of the peak resident size.",
        pd.DataFrame(
            rows,
            columns=[
                "values",
                "file",
                "read_dataset",
                "pandas.read_csv",
                "time ratio",
                "memory / matrix",
            ],
        ),
        misses=tuple(misses),
    )
    return [table]
