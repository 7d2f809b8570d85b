"""Finding genes by id, symbol or description."""

import re
from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..dataset import Dataset
from ..metadata.names import gene_key
from ..metadata.symbols import GENE_SEPARATOR, look_up

_ID_TITLE = re.compile(r"entrez|id$", re.IGNORECASE)


class Matches(NamedTuple):
    """Columns of the dataset in the order asked for, and the names that matched none."""

    genes: tuple[int, ...]
    unmatched: list[str]


def gene_names(dataset: Dataset) -> dict[str, list[str]]:
    """Gene names by source (id or annotation column), with "" where a name is missing."""
    columns = {"id": dataset.feature_names}
    for title, column in dataset.feature_annotations.items():
        is_number = pd.api.types.is_numeric_dtype(column)
        # A number such as a gene's length could pass for an Entrez id.
        if not is_number or _ID_TITLE.search(str(title)):
            text = column.astype("string").fillna("").str.strip()
            columns[str(title)] = list(text.str.removesuffix(".0") if is_number else text)
    columns["gene symbol"] = dataset.gene_symbols.names
    # Older platforms have no symbols, but often begin a description with one.
    columns["the description's first word"] = [
        word if (word := label.partition(" ")[0]).isupper() else ""
        for label in dataset.given_labels
    ]
    return columns


class NameIndex:
    """A case-insensitive search over items that each have several names."""

    def __init__(self, rows: list[tuple[str, ...]]) -> None:
        self._rows = rows

    @staticmethod
    def of(names: list[str]) -> "NameIndex":
        """The index of things with one name each."""
        return NameIndex([(name,) for name in names])

    @cached_property
    def _texts(self) -> list[str]:
        return ["\n" + "\n".join(names).casefold() + "\n" for names in self._rows]

    @cached_property
    def _exact(self) -> dict[str, list[int]]:
        genes = defaultdict(list)
        for gene, names in enumerate(self._rows):
            forms = {form for name in names for form in (name, *GENE_SEPARATOR.split(name)) if form}
            for form in {
                spell(form.strip()) for form in forms for spell in (str.casefold, gene_key)
            }:
                genes[form].append(gene)
        return genes

    def title(self, gene: int) -> str:
        """The name under which `gene` is offered as a completion."""
        return self._rows[gene][0]

    def complete(self, text: str, most: int = 12) -> list[int]:
        """Genes with every word of `text`: whole names first, then those that start with it."""
        if not (words := text.casefold().split()):
            return []
        whole, longest = " ".join(words), max(words, key=len)
        found = [at for at, each in enumerate(self._texts) if longest in each]
        found = [at for at in found if all(word in self._texts[at] for word in words)]
        ranks = [
            (f"\n{whole}\n" not in self._texts[at]) + (f"\n{whole}" not in self._texts[at])
            for at in found
        ]
        return [found[at] for at in np.argsort(ranks, kind="stable")[:most]]

    def match(self, text: str) -> Matches:
        """Look up the genes in a pasted list, matching whole names only."""
        names = [text.strip()]
        # Descriptions hold commas and spaces, so only what matches nothing is split further.
        for separators in (r"[\n\r\t]", r"[,;]", r"\s"):
            names = [
                part.strip(" \"'")
                for name in names
                for part in ([name] if self._named(name) else re.split(separators, name))
            ]
        names = list(dict.fromkeys(filter(None, names)))
        genes = dict.fromkeys(gene for name in names for gene in self._named(name))
        return Matches(tuple(genes), [name for name in names if not self._named(name)])

    def _named(self, name: str) -> list[int]:
        return self._exact.get(name.casefold()) or self._exact.get(gene_key(name), [])


class GeneIndex(NameIndex):
    """Searches the features of one dataset by id, symbol or description."""

    def __init__(self, dataset: Dataset) -> None:
        super().__init__(list(zip(*gene_names(dataset).values(), strict=True)))
        self._dataset = dataset

    def title(self, gene: int) -> str:
        """The gene's display name, followed by its id if that differs."""
        label, name = self._dataset.feature_labels[gene], self._dataset.feature_names[gene]
        return label if label == name else f"{label} ({name})"

    def _named(self, name: str) -> list[int]:
        """The genes called `name`, or else those called by its current human symbol."""
        if found := super()._named(name):
            return found
        renamed = look_up("human", [name])[0] if self._dataset.expression else ""
        return self._exact.get(renamed.casefold(), [])
