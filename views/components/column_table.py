"""The annotations' types and roles as an HTML table, with a list to correct each."""

from collections.abc import Mapping

from subclust_core.metadata.columns import ROLES, Columns
from subclust_core.metadata.types import TYPES
from subclust_core.plot_data.association_tables import describe_columns
from subclust_core.plot_data.glossary import help_for
from subclust_core.wording import shorten

from .markup import small, tag


def columns_html(columns: Columns) -> str:
    """HTML for the table of types and roles. A change reports the column's position and choice."""
    title, about, rows = describe_columns(columns)
    head = "".join(tag("th", "", x, title=help_for(x)) for x in ("annotation", "type", "role"))
    body = "".join(
        f"<tr>{tag('td', '', shorten(name, 40))}"
        f"<td>{_list_html('type', at, name, dict(zip(TYPES, TYPES, strict=True)), kind)}</td>"
        f"<td>{_list_html('role', at, name, ROLES, role)}</td>"
        f"{tag('td', '', f'{reason} ⚠ But {doubt}.' if doubt else reason)}</tr>"
        for at, (name, kind, role, reason, doubt) in enumerate(rows.itertuples(index=False))
    )
    return (
        f"{tag('h2', 'section', title)}{small(f'{about} Correct any that are wrong.')}"
        f'<div class="scroll"><table class="types"><tr>{head}<th>reason</th></tr>'
        f"{body}</table></div>"
    )


def _list_html(what: str, at: int, title: str, labels: Mapping[str, str], chosen: str) -> str:
    options = "".join(
        tag("option", "", label, value=word, **({"selected": ""} if word == chosen else {}))
        for word, label in labels.items()
    )
    attributes = {"id": f"{what}-{at}", "data-choice": str(at), "aria-label": f"{what} of {title}"}
    return tag("select", "", "", **attributes).replace("</select>", f"{options}</select>")
