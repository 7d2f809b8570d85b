"""Signs that the file was misread, above the plots, each with its correction."""

from panel.viewable import Viewable, Viewer

from ..components.markup import tag
from ..components.widgets import Html
from ..state.store import Store
from ..state.uploads import correct, dismiss


class Doubts(Viewer):
    """A line for each doubt, with a button that mends it and one that accepts the data as it is."""

    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self._html = Html(on_row=self._act, css_classes=["doubts"], margin=(0, 4, 4, 4))
        store.watch(self._follow, "dataset")
        self._follow()

    def __panel__(self) -> Viewable:
        return self._html

    def _follow(self) -> None:
        doubts = self._store.state.dataset.doubts
        lines = (
            tag("span", "", f"⚠ {doubt.message}")
            + tag(
                "button", "filled", doubt.remedy, **{"data-row": str(at), "data-action": "correct"}
            )
            + tag(
                "button", "", "It was read right", **{"data-row": str(at), "data-action": "dismiss"}
            )
            for at, doubt in enumerate(doubts)
        )
        html = "".join(f'<div class="error doubt" role="alert">{line}</div>' for line in lines)
        self._html.param.update(object=html, visible=bool(doubts))

    def _act(self, at: int, action: str) -> None:
        if 0 <= at < len(doubts := self._store.state.dataset.doubts):
            (correct if action == "correct" else dismiss)(self._store, doubts[at])
