"""Time and memory of reading a large text file, beside pandas. Writes docs/reading-speed.md.

Run `python -m benchmarks.reading`. Memory is measured through /proc, so it needs Linux.
"""

import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.report import Table, hardware, publish
from subclust_core import read_dataset

SHAPE = (60_000, 500)
READERS = {"subclust": read_dataset, "pandas": lambda path: pd.read_csv(path, index_col=0)}


def _resident(field: str) -> int:
    found = re.search(rf"{field}:\s+(\d+)", Path("/proc/self/status").read_text())
    assert found
    return 1024 * int(found[1])


def _measure_here(reader: str, path: str) -> None:
    before, start = _resident("VmRSS"), time.perf_counter()
    READERS[reader](path)
    print(time.perf_counter() - start, _resident("VmHWM") - before)


def _measure(reader: str, path: Path) -> list[float]:
    output = subprocess.check_output([sys.executable, "-m", "benchmarks.reading", reader, path])
    return list(map(float, output.split()))


def _write(path: Path, decimals: bool) -> None:
    random = np.random.default_rng(0)
    values = random.lognormal(3, 2, SHAPE)
    genes = pd.Index([f"ENSG{number:011}" for number in range(SHAPE[0])], name="gene")
    table = pd.DataFrame(values.round(4) if decimals else values.astype(int), genes)
    table.add_prefix("sample").to_csv(path)


def main() -> None:
    rows, misses = [], []
    with tempfile.TemporaryDirectory() as folder:
        for name in ("counts", "decimals"):
            path = Path(folder, f"{name}.csv")
            _write(path, name == "decimals")
            runs = [[_measure(reader, path) for reader in READERS] for _ in range(3)]
            (ours, memory), (theirs, _) = np.median(runs, axis=0)
            ratio, matrices = ours / theirs, memory / (8 * SHAPE[0] * SHAPE[1])
            size = f"{path.stat().st_size / 1e6:.0f} MB"
            rows.append(
                [name, size, f"{ours:.2f} s", f"{theirs:.2f} s", f"{ratio:.2f}", f"{matrices:.1f}"]
            )
            if ratio > 1.5 or matrices > 4:
                misses.append(f"{name}: at most 1.5 times the time and 4 times the memory.")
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
    introduction = (
        f"# Reading speed\n\n`python -m benchmarks.reading` writes this page. {hardware()}"
    )
    publish("reading-speed.md", introduction, {"Text files": [table]})


if __name__ == "__main__":
    _measure_here(*sys.argv[1:]) if sys.argv[1:] else main()
