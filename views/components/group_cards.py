"""The hidden groups as HTML cards."""

import io
from base64 import b64encode

from PIL import Image

from subclust_core.arrays import Floats
from subclust_core.discovery import Discovery
from subclust_core.plot_data import palette
from subclust_core.plot_data.hidden_groups import GroupCard, stated_p_of, strength_in_words
from subclust_core.wording import counted, shorten

from .markup import colored, tag

_NAMED = 4
_HINTS = {
    "strong": "This group stands out more than those that the same search finds in data without "
    "groups",
    "weak": "No clear gap sets this group apart: it may be one end of a gradient, or chance",
}


def cards_html(found: Discovery, cards: list[GroupCard], chosen: int | None) -> str:
    """HTML for the cards. A click reports the card's position, and on a button its action too."""
    html = (_card(found, card, at, at == chosen) for at, card in enumerate(cards))
    return f'<div class="cards">{"".join(html)}</div>'


def _arrow(sign: float) -> str:
    """HTML for a gene's direction."""
    return colored("▲", palette.UP_COLOR) if sign > 0 else colored("▼", palette.DOWN_COLOR)


def _card(found: Discovery, card: GroupCard, at: int, is_chosen: bool) -> str:
    group, (samples, genes) = card.group, found.dataset.nouns
    word = strength_in_words(found, group)
    verdict = f"{word}, {stated_p_of(found, group)}" if found.is_tested else word
    names = " ".join(
        f"<span>{_arrow(sign)}{tag('span', '', shorten(name, 18), title=name)}</span>"
        for name, sign in zip(card.names[:_NAMED], group.directions, strict=False)
    )
    more = f" and\xa0{len(card.names) - _NAMED}\xa0more" if len(card.names) > _NAMED else ""
    buttons = "".join(
        tag("button", "", label, title=hint, **{"data-row": str(at), "data-action": action})
        for action, label, hint in (
            ("cluster", f"Cluster on these {genes}", f"Run the method on these {genes} alone"),
            (
                "past",
                "Look past this",
                "Subtract this group's effect from the data, and cluster again",
            ),
        )
    )
    return (
        f'<section class="card{" chosen" if is_chosen else ""}" data-row="{at}" tabindex="0">'
        f"<header><span><b>Group {card.number}</b> · {counted(len(group.members), samples)}</span>"
        f"{tag('span', f'strength {word}', verdict, title=_HINTS.get(word, ''))}</header>"
        f"{tag('div', 'match', str(card.match))}"
        f'<div class="members" style="width: {card.n_inside / card.cells.shape[1]:.1%}"></div>'
        f'<img src="{_picture(card.cells)}" alt="Heatmap of its top {genes}, members first">'
        f'<div class="genes">{names}{more}</div><footer>{buttons}</footer></section>'
    )


def _picture(scores: Floats) -> str:
    """z-scores as a PNG with a pixel for each, in a data URL."""
    pixels = bytes.fromhex(
        "".join(palette.z_score_colors(scores).ravel().tolist()).replace("#", "")
    )
    Image.frombytes("RGB", scores.shape[::-1], pixels).save(content := io.BytesIO(), "png")
    return f"data:image/png;base64,{b64encode(content.getvalue()).decode()}"
