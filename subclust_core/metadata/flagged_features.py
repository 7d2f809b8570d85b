"""Features that quality control singles out: mitochondrial genes, and MaxQuant's decoys."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..arrays import Booleans, Integers
from .titles import words_of

_CORE = r"nd[1-6]|nd4l|cox?[123]|cox?i{1,3}|cytb|cyb|atp[68]"
_PREFIXED = re.compile(
    # Cell Ranger puts the genome's name first if there are several, as in GRCh38_MT-ND1.
    rf"([\w.]+[-_|]+)?mt[-:._].+|mt({_CORE}|rnr[12])"
    r"|atmg\d{5}|q0\d{3}"  # Arabidopsis and yeast
    r"|mtce\.\d+|nduo-[1-6]|ndfl-4|ctc-[123]|ctb-1|atp-6",  # C. elegans
    re.IGNORECASE,
)
_BARE = re.compile(_CORE, re.IGNORECASE)
_LEAST_BARE = 3
_CHROMOSOME_TITLE = re.compile(r"chr|chrom|chromosome(.?name)?|seq.?names?", re.IGNORECASE)
_CHROMOSOME = r"(chr)?mt?|mito.*"

_FLAGS = ("reverse", "decoy", "potential contaminant", "contaminant", "only identified by site")


def mitochondrial_genes(
    ids: Sequence[str], symbols: Sequence[str], annotations: pd.DataFrame
) -> Integers:
    """The positions of the mitochondrial genes: by a column of chromosomes, or else by name."""
    for title, column in annotations.items():
        if _CHROMOSOME_TITLE.fullmatch(str(title)):
            is_on_it = column.astype(str).str.fullmatch(_CHROMOSOME, case=False, na=False)
            if is_on_it.any():
                return np.flatnonzero(is_on_it)

    def named_like(pattern: re.Pattern[str]) -> Integers:
        names = zip(ids, symbols, strict=True)
        return np.flatnonzero([any(map(pattern.fullmatch, pair)) for pair in names])

    if len(prefixed := named_like(_PREFIXED)):
        return prefixed
    # Pig, cow and chicken have no prefix. COX1 and COX2 alone are old names of nuclear genes.
    bare = named_like(_BARE)
    return bare if len(bare) >= _LEAST_BARE else bare[:0]


def maxquant_flags(annotations: pd.DataFrame) -> Booleans | None:
    """Which proteins are flagged as decoys or contaminants; None if the table is not MaxQuant's."""
    titles = [words_of(str(title)) for title in annotations]
    flags = [at for at, title in enumerate(titles) if title in _FLAGS]
    # "IDs" may have been split in two, as by janitor's clean_names.
    if len(flags) < 2 and not any(title.startswith("majority protein i") for title in titles):
        return None
    return (annotations.iloc[:, flags].astype(object) == "+").any(axis=1).to_numpy()
