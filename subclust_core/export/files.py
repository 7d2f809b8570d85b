"""List and render the exportable files, for both the dashboard and the command line."""

from collections.abc import Collection
from pathlib import PurePath

import pandas as pd

from ..dataset import Origin
from ..errors import check_choice
from ..plot_data.cells import has_cell_types
from ..plot_data.dendrogram import tree_rows
from ..plot_data.overview import Overview, survival_in
from ..result import Result
from ..runtime.cache import Cache
from ..runtime.progress import stage
from .gct import as_gct
from .h5ad import as_h5ad
from .methods_text import methods_paragraph, settings_table
from .newick import as_newick
from .report import report
from .script import script
from .spreadsheets import MOST_ROWS, as_csv, as_workbook
from .tables import TABLES, table_of, tables_of

IMAGE_FORMATS = ("svg", "pdf", "png")
FORMATS = ("csv", "xlsx", "nwk", "gct", "h5ad", *IMAGE_FORMATS, "html", "py")
FIGURES = {
    "clusters": "Cluster map",
    "weights": "Weight heatmap",
    "importance": "Importance curves",
    "dendrogram": "Dendrogram",
    "heatmap": "Expression heatmap",
    "dot_plot": "Dot plot",
    "gene_values": "Values by cluster",
    "hidden_group_overlap": "Hidden groups",
    "enrichment_dots": "Enriched gene sets",
    "consensus": "Consensus matrix",
    "survival": "Survival",
    "profile_curves": "Cluster profiles",
    "adjustment": "Before and after setting aside",
}
OTHERS = {
    "report.html": "Report",
    "results.xlsx": "All tables, as an Excel workbook",
    "tree.nwk": "Tree, as Newick",
    "matrix.gct": "Annotated matrix, as GCT",
    "data.h5ad": "Data and result, as AnnData",
    "analysis.py": "Python script",
}
# Beyond this, the distances would be most of a workbook, and take most of a minute to write.
_MOST_DISTANCES = 500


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


def figures_of(shown: Overview | None) -> dict[str, str]:
    """The title of each figure that `shown` has. Values by cluster need a gene search."""
    needs = {
        "dot_plot": shown
        and (has_cell_types(shown.result) or shown.signal)
        and shown.result.n_clusters,
        "gene_values": shown and shown.signal,
        "hidden_group_overlap": shown and shown.discovery,
        "enrichment_dots": "enrichment" in tables_of(shown),
        "consensus": shown and shown.checks.stability,
        "survival": shown and not isinstance(survival_in(shown), str),
        "profile_curves": "profiles" in tables_of(shown),
        "adjustment": shown and shown.result.settings.preparation.adjust_for,
    }
    return {name: title for name, title in FIGURES.items() if needs.get(name, True)}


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
        return _figure(stem, suffix, shown, cache)[1]
    if suffix == "html":
        return report(shown, _report_figures(shown, cache), cache)
    if suffix == "xlsx":
        return as_workbook(_sheets(shown, cache))
    if suffix == "h5ad":
        return as_h5ad(shown, cache)
    if suffix == "py":
        return script(shown.result, origin).encode()
    if suffix == "gct":
        return as_gct(shown, exact_names=exact_names)
    return as_newick(shown)


def _figure(name: str, suffix: str, shown: Overview, cache: Cache) -> tuple[str, bytes]:
    # matplotlib takes a while to import, and most runs never need it.
    from .figures import draw

    return draw(name, suffix, shown, cache)


def _report_figures(shown: Overview, cache: Cache) -> dict[str, tuple[str, bytes]]:
    names, figures = figures_of(shown), {}
    for done, name in enumerate(names):
        with stage(done / len(names), (done + 1) / len(names)):
            figures[name] = _figure(name, "svg", shown, cache)
    return figures


def _sheets(shown: Overview, cache: Cache) -> dict[str, pd.DataFrame]:
    result = shown.result
    notes = [
        ("methods", methods_paragraph(shown, cache)),
        *(("warning", x) for x in result.warnings),
    ]
    sheets = {}
    for name in tables_of(shown):
        too_large = name == "distances" and len(result.labels) > _MOST_DISTANCES
        if too_large or len(table := table_of(name, shown, cache)) > MOST_ROWS:
            notes.append((name, f"Too large for a workbook: export {name}.csv."))
        else:
            sheets[name] = table
    about = settings_table(result)
    return sheets | {"about": pd.concat([pd.DataFrame(notes, columns=about.columns), about])}
