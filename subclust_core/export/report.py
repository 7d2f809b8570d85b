"""A self-contained HTML report, which needs no network and runs no script."""

from base64 import b64encode
from collections.abc import Mapping
from html import escape

import numpy as np
import pandas as pd

from ..biology.matches import technical_warning
from ..methods.tables import Section
from ..plot_data.annotations import (
    describe_associations,
    describe_at_risk,
    describe_columns,
    describe_survival,
)
from ..plot_data.enrichment import describe_test, set_rows
from ..plot_data.gene_rows import about_genes, gene_rows
from ..plot_data.overview import Overview, enrichments_in, survival_in
from ..plot_data.summary import lone_members, summary_of
from ..plot_data.tables import (
    describe_markers,
    describe_placement,
    describe_stability,
)
from ..runtime.cache import Cache
from . import hidden_groups, tables
from .methods_text import methods_paragraph, references, settings_table

_GENES, _SETS = 15, 8
_MOST_LABELS = 1000
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #222; max-width: 980px; margin: 2em auto;
  padding: 0 1em; overflow-wrap: break-word }
h2 { margin-top: 1.8em; border-bottom: 1px solid #ddd }
figure { margin: 1.5em 0; break-inside: avoid }
img { width: 100%; max-width: 820px; max-height: 1100px;
  object-fit: contain; object-position: left }
figcaption { color: #555; font-size: 13.5px }
table { border-collapse: collapse; font-size: 13.5px; margin: .6em 0 }
th, td { text-align: left; padding: 2px 12px 2px 0; border-bottom: 1px solid #eee }
.table { overflow-x: auto; overflow-wrap: normal }
.warning { border-left: 4px solid #d55e00; padding-left: 10px }
"""


def report(shown: Overview, figures: Mapping[str, bytes], cache: Cache) -> bytes:
    """Render the HTML report on `shown`. `figures` maps each caption to its SVG."""
    result = shown.result
    title, methods = (
        f"{result.method.name} on {result.dataset.name}",
        methods_paragraph(shown, cache),
    )
    warnings = filter(
        None, [*result.warnings, lone_members(result), technical_warning(shown.associations)]
    )
    parts = [
        _tag("h1", title),
        *(
            f"<p><strong>{escape(lead)}.</strong> {escape(text)}</p>"
            for lead, text in summary_of(shown).items()
        ),
        *(f'<p class="warning">{escape(warning)}</p>' for warning in warnings),
        _tag("h2", "Clusters"),
        _table(describe_markers(result, shown.classes).rows),
        *_annotations(shown),
        *_checks(shown),
        *_hidden_groups(shown, cache),
        _tag("h2", "Figures"),
        *(_figure(number, *item) for number, item in enumerate(figures.items(), 1)),
        *_genes(shown, cache),
        *_enrichment(shown, cache),
    ]
    members = tables.groups(shown, cache)
    parts += [
        _tag("h2", "Members"),
        *(
            _members(str(name), list(group["name"]))
            for name, group in members.groupby("group", sort=False)
        ),
        _tag("h2", "Methods"),
        _tag("p", methods),
        f"<ul>{''.join(_tag('li', each) for each in references(result, methods))}</ul>",
        _tag("h2", "Settings and versions"),
        _table(settings_table(result)),
    ]
    head = (
        f'<meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"{_tag('title', title)}<style>{_STYLE}</style>"
    )
    body = "\n".join(parts)
    page = f'<!doctype html>\n<html lang="en"><head>{head}</head><body>\n{body}\n</body></html>\n'
    return page.encode(errors="replace")


def _section(section: Section, level: str = "h2") -> list[str]:
    return [
        _tag(level, section.title),
        _tag("p", section.about),
        _table(section.rows[:_MOST_LABELS]) if len(section.rows.columns) else "",
    ]


def _annotations(shown: Overview) -> list[str]:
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
    stability, structure, sweeps = shown.checks
    parts = [_tag("h2", "How far to trust them")]
    if stability:
        parts += _section(
            describe_stability(shown.result, stability)._replace(title="Stability"), "h3"
        )
    if structure:
        parts += [_tag("h3", "Is there any structure?"), _tag("p", structure.verdict)]
    for sweep in sweeps:
        rows = {
            "value": [str(value) for value in sweep.values],
            "clusters": sweep.labels.max(axis=1) + 1,
            "stability": sweep.stability,
            "": np.where(sweep.degenerate, "degenerate", ""),
        }
        parts += _section(
            Section(f"Tuning {sweep.parameter}", sweep.verdict, pd.DataFrame(rows)), "h3"
        )
    names = "stability", "the check for structure", "a sweep of the settings"
    if absent := [name for name, outcome in zip(names, shown.checks, strict=True) if not outcome]:
        parts.append(_tag("p", f"Not run: {'; '.join(absent)}."))
    return parts


def _genes(shown: Overview, cache: Cache) -> list[str]:
    parts = [_tag("h2", f"Top {shown.result.dataset.nouns[1]}")]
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
        return [_tag("h2", "Enrichment"), _tag("p", found)]
    sections = (
        Section(
            shown.result.cluster_name(cluster),
            describe_test(table, found.title),
            set_rows(table, _SETS),
        )
        for cluster, table in enumerate(found.tables)
    )
    return [_tag("h2", "Enrichment"), *(part for x in sections for part in _section(x, "h3"))]


def _hidden_groups(shown: Overview, cache: Cache) -> list[str]:
    if shown.discovery is None:
        return []
    about = (
        "Other ways to divide the samples, each on its own few genes. A weak group is no stronger "
        "than the same search finds in data without groups."
    )
    rows = hidden_groups.summary(shown.discovery, shown.view, cache)
    return [_tag("h2", "Hidden groups"), _tag("p", about), _table(rows)]


def _tag(name: str, text: str) -> str:
    return f"<{name}>{escape(text)}</{name}>"


def _table(rows: pd.DataFrame) -> str:
    options = {"index": False, "border": 0, "justify": "left", "na_rep": "–", "escape": True}
    return f'<div class="table">{rows.to_html(float_format="{:.3g}".format, **options)}</div>'


def _figure(number: int, caption: str, svg: bytes) -> str:
    source = f"data:image/svg+xml;base64,{b64encode(svg).decode()}"
    image = f'<img src="{source}" alt="{escape(caption)}">'
    return f"<figure>{image}{_tag('figcaption', f'Figure {number}. {caption}')}</figure>"


def _members(group: str, names: list[str]) -> str:
    rest = f", and {len(names) - _MOST_LABELS:,} more" if len(names) > _MOST_LABELS else ""
    summary = _tag("summary", f"{group} ({len(names):,})")
    listing = _tag("p", ", ".join(names[:_MOST_LABELS]) + rest)
    return f"<details{' open' if len(names) <= 100 else ''}>{summary}{listing}</details>"
