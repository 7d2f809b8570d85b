"""Questions about a file, above the plots: what it is, and whether it was read right."""

from collections.abc import Mapping

from subclust_core.wording import shorten

from ..components.custom import ClickableHtml
from ..components.markup import action_html, tag
from ..state.store import Store
from ..state.uploads import correct, dismiss, use_as

_ROLES = {
    "new_samples": "New samples, to place in these clusters",
    "sample_sheet": "A sample sheet",
    "id_table": "A table of gene ids",
    "data": "A data set of its own",
}
_QUESTION = -1


class Doubts:
    """A line for each question, with a button for each answer."""

    def __init__(self, store: Store) -> None:
        self.panel = ClickableHtml(self._act, css_classes=["doubts"], margin=(0, 4, 4, 4))
        self._store = store
        store.watch(self._follow, "dataset", "files.question")
        self._follow()

    def _follow(self) -> None:
        state = self._store.state
        lines = [
            _line(at, f"⚠ {x.message}", {"correct": x.remedy, "dismiss": "It was read right"})
            for at, x in enumerate(state.dataset.doubts)
        ]
        if question := state.files.question:
            answers = {role: _ROLES[role] for role in question.reading.roles} | {"": "Neither"}
            lines.append(
                _line(_QUESTION, f"What is {shorten(question.sources[0].name, 60)}?", answers)
            )
        self.panel.param.update(object="".join(lines), visible=bool(lines))

    def _act(self, at: int, action: str = "") -> None:
        store, question = self._store, self._store.state.files.question
        if at == _QUESTION and question and action in question.reading.roles:
            use_as(store, question, action)
        elif at == _QUESTION:
            store.set_files(question=None)
        elif 0 <= at < len(doubts := store.state.dataset.doubts):
            (correct if action == "correct" else dismiss)(store, doubts[at])


def _line(row: int, text: str, answers: Mapping[str, str]) -> str:
    buttons = "".join(
        action_html(label, row, action, "" if at else "filled")
        for at, (action, label) in enumerate(answers.items())
    )
    return f'<div class="error doubt" role="alert">{tag("span", "", text)}{buttons}</div>'
