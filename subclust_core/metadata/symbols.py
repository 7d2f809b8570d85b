"""Gene symbols for a dataset's ids, from its own annotations or from the built-in tables."""

import re
from collections.abc import Callable, Sequence
from functools import cache, partial
from importlib import resources
from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from ..arrays import Booleans, evenly_spaced

SYMBOL_TITLE = re.compile(
    r"(.*[ _.])?((gene[ _.]?)?symbols?|gene[ _.]?names?)|identifier|ilmn_gene"
    r"|(pg\.)?genes|gene_short_name|feature[ _.]?name",
    re.I,
)
_ID_TITLE = re.compile(r"entrez|ensembl|gene.?ids?$|accession|gb_acc|refseq|uniprot", re.I)
# Platform tables put several genes of one probe into a cell.
GENE_SEPARATOR = re.compile(r"\s*///\s*|;")
_ONE_GENE = r"^(?!(?:.*\bgenes?\b){2}|.* from )[^(]+ \(([A-Z][A-Z\d]{2,})\) gene\b"
_N_TRIED = 300
_LEAST_KNOWN = 0.25  # The rest of a column of symbols can be clone names or of former years.
_OLD_PROBES = "HG-U95 probes"


class Symbols(NamedTuple):
    """A symbol for each feature, or "", and the kind of id that they were found by."""

    names: list[str]
    source: str = ""
    looked_up: bool = False

    @property
    def n_matched(self) -> int:
        """How many features have a symbol."""
        return sum(map(bool, self.names))

    @property
    def summary(self) -> str:
        """A sentence on what was looked up; empty if nothing was."""
        if not self.looked_up:
            return ""
        text = f"Found symbols for {self.n_matched:,} of {len(self.names):,} {self.source}"
        if self.source == _OLD_PROBES:
            text += ", in an old table of the array: some probes have since been reassigned"
        return f"{text}."


@cache
def gene_data(name: str) -> dict[str, np.ndarray]:
    """The arrays of one of the files that `sample_data/build_gene_data.py` writes."""
    with (resources.files(__package__) / "gene_data" / f"{name}.npz").open("rb") as file:
        return dict(np.load(file, allow_pickle=False))


def look_up(table: str, ids: Sequence[str]) -> list[str]:
    """The symbol of each id in a built-in table, ignoring case, or ""."""
    data = gene_data(table)
    longest = data["ids"].itemsize
    keys = np.array([each[: longest + 1].upper().encode("ascii", "replace") for each in ids], bytes)
    places = np.searchsorted(data["ids"], keys).clip(max=len(data["ids"]) - 1)
    found = np.where(data["ids"][places] == keys, data["symbols"][data["codes"][places]], b"")
    return found.astype(str).tolist()


def share_of_symbols(names: Sequence[str]) -> float:
    """The share of `names` that are current human or mouse symbols, from a sample of them."""
    tried = [names[at] for at in evenly_spaced(len(names), _N_TRIED)]
    if not any(re.search("[A-Za-z]{2}", name) for name in tried):
        return 0.0
    return float(are_symbols(tried).mean())


def are_symbols(names: Sequence[str]) -> Booleans:
    """Which of `names` are current human or mouse symbols."""
    found = zip(names, look_up("human", names), look_up("mouse", names), strict=True)
    return np.array([bool(name) and name in (human, mouse) for name, human, mouse in found], bool)


def _from_entrez(ids: Sequence[str]) -> list[str]:
    """The symbols of Entrez ids; all "" unless they match far better than chance.

    Row numbers and other numeric ids match some Entrez ids by chance.
    """
    symbols = look_up("entrez", ids)
    numbers = np.array([int(each) for each in ids if each])
    nearby = look_up("entrez", list(map(str, np.concatenate([numbers + 7, numbers + 101]))))
    n_missed, by_chance = len(numbers) - sum(map(bool, symbols)), nearby.count("") / len(nearby)
    is_far_better = n_missed < by_chance * len(numbers) / 2
    is_a_count = np.ptp(numbers) < 1.1 * len(numbers)
    is_sure = special.bdtr(n_missed, len(numbers), by_chance) < 0.01
    return symbols if is_far_better and is_sure and not is_a_count else [""] * len(ids)


def _strip_entrez_suffix(ids: Sequence[str]) -> list[str]:
    pairs = [each.partition("|")[::2] for each in ids]
    unnamed = iter(look_up("entrez", [number for symbol, number in pairs if symbol == "?"]))
    return [next(unnamed) if symbol == "?" else symbol for symbol, _ in pairs]


class _Kind(NamedTuple):
    """A kind of id. `least` is the share of a column that must match for it to be of this kind."""

    name: str
    pattern: str  # its first group is the id
    symbols_of: Callable[[Sequence[str]], list[str]]
    least: float


_KINDS = (
    _Kind("SYMBOL|id names", r"^((?:[A-Za-z\d][\w.@-]*|\?)\|\d+)$", _strip_entrez_suffix, 0.5),
    _Kind("Ensembl ids", r"(ENS(?:MUS)?G\d{11})(?!\d)", partial(look_up, "ensembl"), 0.02),
    _Kind("Entrez ids", r"^(\d{1,9})(?:\.0|_at)?$", _from_entrez, 0.8),
    _Kind(_OLD_PROBES, r"^X?(\d{3,5}_(?:[a-z]_)?at|AFFX.*)$", partial(look_up, "hgu95"), 0.7),
    _Kind(
        "accessions",
        # A second or later transcript of a genomic record may be of another gene.
        r"(?:^|^RC_|[/|])([A-Z]{1,2}\d{5,6}|N[MRP]_\d+|[A-Z]\d[A-Z\d]{3}\d(?:[A-Z][A-Z\d]{2}\d)?)"
        r"(?!_(?:rna|cds|xpt)(?!1_))(?:$|[._;|-])",
        partial(look_up, "accessions"),
        0.4,
    ),
)


def symbols_of_ids(ids: Sequence[str]) -> Symbols | None:
    """The symbols of `ids`, if they are of a known kind. A table is loaded only if they may be."""
    tried = [ids[at] for at in evenly_spaced(len(ids), _N_TRIED)]
    for kind in _KINDS:
        search = re.compile(kind.pattern, re.ASCII).search
        if sum(bool(search(each)) for each in tried) >= kind.least * len(tried):
            keys = [found[1] if (found := search(each)) else "" for each in ids]
            symbols = Symbols(kind.symbols_of(keys), kind.name, looked_up=True)
            if symbols.n_matched >= kind.least * len(ids):
                return symbols
    return None


def texts_of(column: pd.Series) -> list[str]:
    """The cells as text, with "" for those that are missing or only a placeholder."""
    text = column.astype("string").fillna("").str.strip()
    return list(text.mask(~text.str.contains(r"\w") | text.isin(["na", "NA"]), ""))


def _with_descriptions(found: Symbols, annotations: pd.DataFrame) -> Symbols:
    """Fill in the missing symbols of accessions, from descriptions that leave no doubt.

    Only "Thymopoietin (TMPO) gene", with a current symbol, is sure. The symbol in "PSMA3 Proteasome
    component C3" is that of a cluster of sequences, which can be another gene of the family.
    """
    columns = [x for title, x in annotations.items() if str(title).lower() == "description"]
    if found.source != "accessions" or not columns:
        return found
    texts = pd.Series(texts_of(columns[0]), dtype=object)
    words = texts.str.extract(_ONE_GENE)[0].fillna("").tolist()
    sure = [x if x == now else "" for x, now in zip(words, look_up("human", words), strict=True)]
    return found._replace(names=[x or y for x, y in zip(found.names, sure, strict=True)])


def _holds_symbols(column: pd.Series, looked_up: Symbols | None) -> bool:
    """Whether a column mostly agrees with the ids' symbols, or without those holds known ones."""
    if pd.api.types.is_numeric_dtype(column):
        return False
    rows = evenly_spaced(len(column), _N_TRIED)
    texts = texts_of(column.iloc[rows])
    if looked_up:
        pairs = zip(texts, (looked_up.names[row] for row in rows), strict=True)
        agree = [text.upper() == name.upper() for text, name in pairs if text and name]
        return 2 * sum(agree) > len(agree)
    firsts = list({GENE_SEPARATOR.split(text)[0] for text in texts if text})
    return 4 * len(firsts) > len(texts) and share_of_symbols(firsts) >= _LEAST_KNOWN


def find_symbols(ids: Sequence[str], annotations: pd.DataFrame, *, are_genes: bool) -> Symbols:
    """Find each feature's symbol: in a symbol column, else from its id, else from an id column.

    Gaps in a symbol column are looked up by id.
    """
    looked_up = symbols_of_ids(ids)
    if looked_up and looked_up.source == "Entrez ids" and not are_genes:
        looked_up = None
    ids_are_symbols = are_genes and annotations.shape[1] > 0 and share_of_symbols(ids) >= 0.5
    titled = (x for x in annotations.items() if SYMBOL_TITLE.fullmatch(str(x[0])))
    may_hold = are_genes and not ids_are_symbols
    untitled = (x for x in annotations.items() if may_hold and _holds_symbols(x[1], looked_up))
    for title, column in chain(titled, untitled):
        if any(given := texts_of(column)):
            others = looked_up.names if looked_up else given
            names = [own or other for own, other in zip(given, others, strict=True)]
            return Symbols(names, f"the column “{title}”")
    if "Fasta headers" in annotations:  # UniProt's name each protein's gene.
        named = annotations["Fasta headers"].astype("string").str.extract(r"\bGN=([^\s;]+)")[0]
        if named.notna().any():
            return Symbols(texts_of(named), "the column “Fasta headers”")
    if looked_up:
        return _with_descriptions(looked_up, annotations)
    if ids_are_symbols:
        return Symbols(list(ids), "the ids")
    for title, column in annotations.items():
        if _ID_TITLE.search(str(title)):
            texts = texts_of(column)
            if any(texts) and (found := symbols_of_ids([text for text in texts if text])):
                symbols = iter(found.names)
                return found._replace(names=[text and next(symbols) for text in texts])
    return Symbols([""] * len(ids))
