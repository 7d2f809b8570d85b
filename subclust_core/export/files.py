"""List and render the exportable files, for both the dashboard and the command line."""

from collections.abc import Collection
from pathlib import PurePath

from ..dataset import Origin
from ..errors import check_choice
from ..plot_data.dendrogram import tree_rows
from ..plot_data.overview import Overview
from ..result import Result
from ..runtime.cache import Cache
from .figures import FIGURES, draw, figures_of
from .gct import as_gct
from .h5ad import as_h5ad
from .newick import as_newick
from .report import report
from .script import script
from .spreadsheets import as_csv, as_workbook
from .tables import TABLES, table_of, tables_of

IMAGE_FORMATS = ("svg", "pdf", "png")
FORMATS = ("csv", "xlsx", "nwk", "gct", "h5ad", *IMAGE_FORMATS, "html", "py")
OTHERS = {
    "report.html": "Report",
    "results.xlsx": "All tables, as an Excel workbook",
    "tree.nwk": "Tree, as Newick",
    "matrix.gct": "Annotated matrix, as GCT",
    "data.h5ad": "Data and result, as AnnData",
    "analysis.py": "Python script",
}


ALL_NAMES = (
    *(f"{table}.csv" for table in TABLES),
    *(f"{figure}.{suffix}" for figure in FIGURES for suffix in IMAGE_FORMATS),
    *OTHERS,
)


def file_names(shown: Overview | None, formats: Collection[str]) -> list[str]:
    """List the export files in `formats`; if `shown` is None, those that every result has."""
    wanted = {check_choice("format", each, FORMATS) for each in formats}
    absent = TABLES.keys() - tables_of(shown)
    absent |= FIGURES.keys() - figures_of(shown)
    paths = map(PurePath, ALL_NAMES)
    return [path.name for path in paths if path.suffix[1:] in wanted and path.stem not in absent]


def holds_hidden_groups(name: str) -> bool:
    """Whether the file `name` includes the hidden groups, if they have been searched for."""
    return name.startswith("hidden_") or name.endswith((".html", ".xlsx", ".gct", ".h5ad"))


def caveat(result: Result, name: str) -> str:
    """A warning if the file `name` holds only a subsample of the objects, or else ""."""
    n_held, n_objects = len(tree_rows(result)), len(result.labels)
    is_partial = n_held < n_objects and name in ("distances.csv", "tree.nwk")
    return f"{name} holds the dendrogram's {n_held:,} of {n_objects:,}." if is_partial else ""


def render(
    name: str, shown: Overview, origin: Origin, cache: Cache, *, exact_names: bool = False
) -> bytes:
    """Render the export file `name`, one of `file_names`, as bytes."""
    stem, _, suffix = name.partition(".")
    if suffix == "csv":
        return as_csv(table_of(stem, shown, cache), exact_names=exact_names)
    if suffix in IMAGE_FORMATS:
        return draw(stem, suffix, shown, cache)[1]
    if suffix == "html":
        return report(shown, cache)
    if suffix == "xlsx":
        return as_workbook(shown, cache)
    if suffix == "h5ad":
        return as_h5ad(shown, cache)
    if suffix == "py":
        return script(shown.result, origin).encode()
    if suffix == "gct":
        return as_gct(shown, exact_names=exact_names)
    return as_newick(shown)
