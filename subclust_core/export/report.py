"""A self-contained HTML report, which needs no network and runs no script."""

from base64 import b64encode
from collections.abc import Iterator
from html import escape

import numpy as np
import pandas as pd

from ..biology.matches import technical_warning
from ..methods.spec import Section
from ..plot_data.association_tables import (
    describe_associations,
    describe_at_risk,
    describe_columns,
    describe_survival,
)
from ..plot_data.enrichment import describe_test, set_rows
from ..plot_data.overview import Overview, enrichments_in, survival_in
from ..plot_data.summary import lone_members, summary_of
from ..plot_data.tables import (
    about_genes,
    describe_markers,
    describe_placement,
    describe_stability,
    gene_rows,
)
from ..runtime.cache import Cache
from ..runtime.progress import stage
from ..wording import counted, p_number
from . import tables
from .figures import FIGURES, draw, figures_of
from .methods_text import methods_paragraph, references, settings_table

_GENES, _SETS = 15, 8
_MOST_LABELS, _MOST_CLUSTERS = 1000, 30
_MOST_NODES = 61
_CELL_TYPES = (
    "Each type is suggested by marker genes that are higher in the cluster than in the others. The "
    "markers are Pegasus's (Li et al. 2020), unless you gave your own. The confidence is a score, "
    "not a probability."
)
_SUBTYPES = (
    "Each node's genes set it apart from its sibling. A small p means that there is a gap between "
    "the two, rather than one cloud or gradient cut in half. p is corrected for all the splits of "
    "the tree."
)
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #222; max-width: 980px; margin: 2em auto;
  padding: 0 1em; overflow-wrap: break-word }
h2 { display: inline; font-size: 18px }
body > details { padding: .5em 0; border-top: 1px solid #ddd }
summary { cursor: pointer }
.figures { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(420px, 100%), 1fr));
  gap: 1.5em; margin: 1.5em 0 }
figure { margin: 0; break-inside: avoid }
figure.wide { grid-column: 1 / -1 }
img { width: 100%; max-height: 440px; object-fit: contain; object-position: left }
.wide img { max-height: 820px }
@media print { details::details-content { content-visibility: visible } }
figcaption { color: #555; font-size: 13.5px }
table { border-collapse: collapse; font-size: 13.5px; margin: .6em 0 }
th, td { text-align: left; padding: 2px 12px 2px 0; border-bottom: 1px solid #eee }
.table { overflow-x: auto; overflow-wrap: normal }
.warning { border-left: 4px solid #d55e00; padding-left: 10px }
"""


def report(shown: Overview, cache: Cache) -> bytes:
    """Render the HTML report on `shown`.

    The findings and the main figures come first. Everything else is folded.
    """
    result, methods = shown.result, methods_paragraph(shown, cache)
    title = f"{result.method.name} on {result.dataset.name}"
    warnings = [*result.warnings, lone_members(result), technical_warning(shown.associations)]
    main_figures, more_figures = _figures(shown, cache)
    groups = tables.groups(shown, cache).groupby("group", sort=False)
    cited = "".join(_tag("li", each) for each in references(result, methods))
    details = {
        "More figures": [_side_by_side(more_figures)],
        f"Top {result.dataset.nouns[1]}": _genes(shown, cache),
        "Suggested cell types": _optional_table("cell_types", _CELL_TYPES, shown, cache),
        "Tree of subtypes": _optional_table("subtypes", _SUBTYPES, shown, cache),
        "Enrichment of gene sets": _enrichment(shown, cache),
        "Annotations and survival": _annotations(shown),
        "How far to trust the clusters": _checks(shown),
        "Hidden groups": _hidden_groups(shown, cache),
        "Members": [_members(str(name), list(group["name"])) for name, group in groups],
        "Methods": [_tag("p", methods), f"<ul>{cited}</ul>"],
        "Settings and versions": [_table(settings_table(result))],
    }
    parts = [
        _tag("h1", title),
        *(f'<p class="warning">{escape(warning)}</p>' for warning in warnings if warning),
        *(
            f"<p><strong>{escape(lead)}.</strong> {escape(text)}</p>"
            for lead, text in summary_of(shown).items()
        ),
        f"<ul>{''.join(_clusters(shown))}</ul>",
        _side_by_side(main_figures),
        *(
            f"<details><summary>{_tag('h2', heading)}</summary>{''.join(contents)}</details>"
            for heading, contents in details.items()
            if contents
        ),
    ]
    head = (
        f'<meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"{_tag('title', title)}<style>{_STYLE}</style>"
    )
    body = "\n".join(parts)
    page = f'<!doctype html>\n<html lang="en"><head>{head}</head><body>\n{body}\n</body></html>\n'
    return page.encode(errors="replace")


def _clusters(shown: Overview) -> Iterator[str]:
    """A list item for each cluster, with its size, its known classes and its best genes."""
    result, rows = shown.result, describe_markers(shown.result, shown.classes).rows
    for cluster, row in enumerate(rows[:_MOST_CLUSTERS].to_dict("records")):
        name, (lead, genes) = result.cluster_name(cluster), list(row.items())[-1]
        text = counted(row["size"], result.prepared.objects.noun)
        text += f" ({row['make-up']})." if "make-up" in row else "."
        text += f" {str(lead).capitalize()}: {genes}." if genes else ""
        yield f"<li>{_tag('strong', name[0].upper() + name[1:])}: {escape(text)}</li>"
    if (n_more := len(rows) - _MOST_CLUSTERS) > 0:
        yield _tag("li", f"{counted(n_more, 'more clusters')} are listed under Members.")


def _optional_table(name: str, about: str, shown: Overview, cache: Cache) -> list[str]:
    """The paragraph `about` and the start of the table `name`, if the result has that table."""
    if name not in tables.tables_of(shown):
        return []
    return [_tag("p", about), _table(tables.table_of(name, shown, cache)[:_MOST_NODES])]


def _figures(shown: Overview, cache: Cache) -> tuple[list[str], list[str]]:
    """The HTML of the main figures and of the others, numbered in that order."""
    names = sorted(figures_of(shown), key=lambda name: not FIGURES[name].is_main)
    drawn = []
    for done, name in enumerate(names):
        with stage(done / len(names), (done + 1) / len(names)):
            caption, svg = draw(name, "svg", shown, cache)
        drawn.append(_figure(done + 1, caption, svg, FIGURES[name].is_wide))
    n_main = sum(FIGURES[name].is_main for name in names)
    return drawn[:n_main], drawn[n_main:]


def _side_by_side(figures: list[str]) -> str:
    return f'<div class="figures">{"".join(figures)}</div>'


def _section(section: Section) -> list[str]:
    return [
        _tag("h3", section.title),
        _tag("p", section.about),
        _table(section.rows[:_MOST_LABELS]) if len(section.rows.columns) else "",
    ]


def _annotations(shown: Overview) -> list[str]:
    """The tests against annotations, survival, the columns' roles, and any new samples."""
    sections = [describe_associations(shown.associations)] if len(shown.associations) else []
    if not isinstance(survival := survival_in(shown), str):
        sections += [
            describe(shown.result, survival) for describe in (describe_survival, describe_at_risk)
        ]
    elif survival:
        sections.append(Section("Survival", f"Not tested. {survival}", pd.DataFrame()))
    if len(columns := shown.result.prepared.objects.columns):
        sections.append(describe_columns(columns))
    if shown.placed and shown.placed.placement:
        sections.append(describe_placement(shown.result, shown.placed.placement))
    return [part for section in sections for part in _section(section)]


def _checks(shown: Overview) -> list[str]:
    """The outcomes of the checks that were run, and the names of the others."""
    stability, structure, sweeps = shown.checks
    parts = []
    if stability:
        parts += _section(describe_stability(shown.result, stability)._replace(title="Stability"))
    if structure:
        parts += [_tag("h3", "Is there any structure?"), _tag("p", structure.verdict)]
    for sweep in sweeps:
        rows = {
            "value": [str(value) for value in sweep.values],
            "clusters": sweep.labels.max(axis=1) + 1,
            "stability": sweep.stability,
            "": np.where(sweep.degenerate, "degenerate", ""),
        }
        parts += _section(Section(f"Tuning {sweep.parameter}", sweep.verdict, pd.DataFrame(rows)))
    names = "stability", "the check for structure", "a sweep of the settings"
    if absent := [name for name, outcome in zip(names, shown.checks, strict=True) if not outcome]:
        parts.append(_tag("p", f"Not run: {'; '.join(absent)}."))
    return parts


def _genes(shown: Overview, cache: Cache) -> list[str]:
    """A table of each group's best genes."""
    parts = []
    lists = tables.gene_lists(shown, cache)
    if shown.result.prepared.of_samples:
        parts.append(_tag("p", f"Ranked by: {shown.view.marker_ranking}. {about_genes(lists)}"))
    for name, genes in lists.groupby("group", sort=False):
        parts += [_tag("h3", str(name)), _table(gene_rows(genes[:_GENES]))]
    return parts


def _enrichment(shown: Overview, cache: Cache) -> list[str]:
    if "enrichment" not in tables.tables_of(shown):
        return []
    if isinstance(found := enrichments_in(shown, cache), str):
        return [_tag("p", found)]
    sections = (
        Section(
            shown.result.cluster_name(cluster),
            describe_test(table, found.title),
            set_rows(table, _SETS),
        )
        for cluster, table in enumerate(found.tables)
    )
    return [part for x in sections for part in _section(x)]


def _hidden_groups(shown: Overview, cache: Cache) -> list[str]:
    if shown.discovery is None:
        return []
    about = (
        "These groups are other ways to divide the samples, each on its own few genes. A weak "
        "group could be chance: it is no stronger than those that the same search finds in data "
        "without groups."
    )
    rows = tables.hidden_groups(shown, cache)
    floor = 1 / (shown.discovery.settings.n_null + 1)
    rows["p_value"] = [p_number(p, at_floor=p <= floor) for p in rows["p_value"]]
    return [_tag("p", about), _table(rows.rename(columns={"p_value": "p"}))]


def _tag(name: str, text: str) -> str:
    return f"<{name}>{escape(text)}</{name}>"


def _table(rows: pd.DataFrame) -> str:
    options = {"index": False, "border": 0, "justify": "left", "na_rep": "–", "escape": True}
    return f'<div class="table">{rows.to_html(float_format="{:.3g}".format, **options)}</div>'


def _figure(number: int, caption: str, svg: bytes, is_wide: bool) -> str:
    source = f"data:image/svg+xml;base64,{b64encode(svg).decode()}"
    image = f'<img src="{source}" alt="{escape(caption)}">'
    look = ' class="wide"' if is_wide else ""
    return f"<figure{look}>{image}{_tag('figcaption', f'Figure {number}. {caption}')}</figure>"


def _members(group: str, names: list[str]) -> str:
    rest = f", and {len(names) - _MOST_LABELS:,} more" if len(names) > _MOST_LABELS else ""
    summary = _tag("summary", f"{group} ({len(names):,})")
    listing = _tag("p", ", ".join(names[:_MOST_LABELS]) + rest)
    return f"<details{' open' if len(names) <= 100 else ''}>{summary}{listing}</details>"
