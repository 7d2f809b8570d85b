"""A search box that completes on the server, so that no list of genes is sent to the browser."""

from collections.abc import Callable, Sequence
from typing import Any

import param

from subclust_core.biology.gene_names import GeneIndex
from subclust_core.wording import shorten

from ..components.widgets import Widget
from ..state.store import Store


class Search(Widget):
    """Tells `on_found` of the features chosen, typed or pasted, and of the names that are none.

    With `of_axes` it searches what the objects are clustered on, which may be the samples.
    """

    script = "search.js"
    label = param.String()
    placeholder = param.String()

    def __init__(
        self,
        store: Store,
        on_found: Callable[[Sequence[int], Sequence[str]], None],
        *,
        of_axes: bool = False,
        **params: Any,
    ) -> None:
        super().__init__(**params)
        self._store, self._on_found, self._of_axes = store, on_found, of_axes

    def _index(self) -> GeneIndex:
        dataset = self._store.state.dataset
        turned = self._of_axes and self._store.state.settings.preparation.cluster == "features"
        return self._store.cache.get(
            (dataset, GeneIndex, turned),
            lambda: GeneIndex(dataset.transposed() if turned else dataset),
        )

    def receive(self, message: dict[str, Any]) -> None:
        index = self._index()
        if "typed" in message:
            found = index.complete(str(message["typed"]))
            offers = [[gene, shorten(index.title(gene), 120)] for gene in found]
            self.send({"typed": message["typed"], "offers": offers})
        elif "gene" in message:
            self._on_found([int(message["gene"])], [])
        else:
            genes, unmatched = index.match(text := str(message["text"]))
            # Enter on part of a name takes the first completion.
            guess = index.complete(text, 1) if unmatched else []
            self._on_found(*((guess, []) if guess else (genes, unmatched)))
