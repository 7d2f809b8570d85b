"""A search box that completes on the server, so that no list of genes is sent to the browser."""

from collections.abc import Callable, Sequence
from typing import Any

import param

from subclust_core.biology.gene_names import GeneIndex
from subclust_core.wording import shorten

from ..components.widgets import Widget
from ..state.store import Store


class Search(Widget):
    """A feature search box. Calls `on_found` with the matching indices and the unmatched names.

    Names can be chosen, typed or pasted. With `of_axes` it searches the features of the clustering,
    which are the samples when genes are clustered.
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
        is_transposed = (
            self._of_axes and self._store.state.settings.preparation.cluster == "features"
        )
        return self._store.cache.get(
            (dataset, GeneIndex, is_transposed),
            lambda: GeneIndex(dataset.transposed() if is_transposed else dataset),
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
