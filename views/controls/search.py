"""A search box that completes on the server, so that no list of genes is sent to the browser."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from subclust_core import Dataset
from subclust_core.biology.gene_names import GeneIndex, NameIndex
from subclust_core.runtime.cache import Cache
from subclust_core.wording import shorten

from ..components.custom import Search
from ..state.store import Store

_MOST_SAMPLES = 6


OnFound = Callable[[Sequence[int], Sequence[str]], None]
OnSamples = Callable[[Sequence[int]], None]


def search_box(
    store: Store,
    on_found: OnFound,
    *,
    on_samples: OnSamples | None = None,
    of_axes: bool = False,
    **params: Any,
) -> Search:
    """A search box for features, and with `on_samples` for samples too.

    Names can be chosen, typed or pasted. `on_found` gets the matching features and the unmatched
    names. With `of_axes` the features are the clustering's: the samples, when genes are clustered.
    """
    return _Finder(store, on_found, on_samples, of_axes, **params).box


class _Finder:
    """Answers one search box."""

    def __init__(
        self,
        store: Store,
        on_found: OnFound,
        on_samples: OnSamples | None,
        of_axes: bool,
        **params: Any,
    ) -> None:
        self.box = Search(self._receive, **params)
        self._store, self._of_axes = store, of_axes
        self._on_found, self._on_samples = on_found, on_samples
        # Apart, so that typing on does not cancel a search.
        self._offering, self._finding = (store.new_runner(lambda *_: None) for _ in range(2))

    def _receive(self, message: dict[str, Any]) -> None:
        store = self._store
        where = store.state.dataset, store.cache
        if "typed" in message:
            self._offering.submit(
                partial(self._offers, *where, str(message["typed"])), self.box.send, store.refuse
            )
        elif "text" in message:
            work = partial(self._match, *where, str(message["text"]))
            self._finding.submit(
                work, lambda act: act() if where[0] is store.state.dataset else None, store.refuse
            )
        elif message["kind"] == "gene":
            self._on_found([int(message["at"])], [])
        elif self._on_samples:
            self._on_samples([int(message["at"])])

    def _indexes(self, dataset: Dataset, cache: Cache) -> tuple[NameIndex, NameIndex]:
        """The search indexes of the features and of the samples."""
        samples = cache.get((dataset, NameIndex), lambda: NameIndex.of(dataset.object_names))
        if self._of_axes and self._store.state.settings.preparation.cluster == "features":
            return samples, NameIndex.of([])
        genes = cache.get((dataset, GeneIndex), lambda: GeneIndex(dataset))
        return genes, samples if self._on_samples else NameIndex.of([])

    def _offers(self, dataset: Dataset, cache: Cache, typed: str) -> dict[str, Any]:
        genes, samples = self._indexes(dataset, cache)
        offers = [["gene", at, shorten(genes.title(at), 120)] for at in genes.complete(typed)]
        more = [
            ["sample", at, f"Sample {shorten(samples.title(at), 110)}"]
            for at in samples.complete(typed, _MOST_SAMPLES)
        ]
        return {
            "typed": typed,
            "offers": more + offers if samples.match(typed).genes else offers + more,
        }

    def _match(self, dataset: Dataset, cache: Cache, text: str) -> Callable[[], None]:
        """Look up `text`, and return a callback that reports the matches.

        Whole names come first. Part of a name takes the first completion.
        """
        genes, samples = self._indexes(dataset, cache)
        (found, unmatched), named = genes.match(text), samples.match(text).genes
        if unmatched and not named and (guess := genes.complete(text, 1)):
            return partial(self._on_found, guess, [])
        if self._on_samples and not found and (chosen := named or samples.complete(text, 1)):
            return partial(self._on_samples, chosen)
        return partial(self._on_found, found, unmatched)
