"""Which columns of numbers are the samples, where a table also has other quantities.

Titles sort the columns into families, such as counts, FPKM and p-values. The values then settle
what the titles leave open. One family is read, and the option `matrix` takes another.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Integers, evenly_spaced
from ...dataset import Doubt
from ...wording import listed
from ..likeness import Likeness
from ..options import Findings, ReadOptions
from ..vocabulary import words_of
from .quantities import Title, name_of, rank_of

ALL, PLAIN = "all columns", "the other columns"
_LONGEST_AFFIX = 3
# A family with far fewer columns than another is not one quantity for each sample.
_COMPARABLE = 0.6
# Two measurements of one sample, whose values are too alike to give them away. The first is read.
_CHANNELS = (
    ("grn", "red"),
    ("methylated", "unmethylated"),
    ("meth", "unmeth"),
    ("ch1", "ch2"),
    ("light", "heavy"),
    ("area", "height"),
    *((word, PLAIN) for word in ("normalized", "normalised", "corrected", "imputed")),
)
# Normalised forms of a protein's intensity. Beside one, a bare sample name is the raw intensity.
_NORMALISED = re.compile(
    r"lfq|intensity corrected|norm\w* (abundance|intensity)|(abundances?|intensity) norm"
)


class Family(NamedTuple):
    """Columns whose titles name the same quantity. `label` is "" if they name none."""

    label: str
    columns: Integers
    parts: list[Title]
    n_alike: int

    @property
    def name(self) -> str:
        """The family's name, as the option `matrix` takes it."""
        return name_of(self.label) or PLAIN

    @property
    def samples(self) -> set[str]:
        """The sample names in the titles: what remains once the quantity is removed."""
        return {part.sample for part in self.parts}

    @property
    def describes(self) -> bool:
        """Whether the titles name a statistic, such as a p-value, rather than a measurement."""
        return self.parts[0].describes


def sample_columns(
    titles: Sequence[str],
    values: Floats,
    aliases: Sequence[str],
    options: ReadOptions,
    findings: Findings,
) -> Integers:
    """The columns of `values` to read as samples. `matrix` may also name one by its alias."""
    parts, everything = _parts(titles), np.arange(len(titles))
    is_suspect = any(part.label or part.is_suspect for part in parts)
    grids = [] if options.annotation_columns is not None else _grids(titles)
    if len(titles) < 2 or not (is_suspect or grids):
        return everything
    likeness = Likeness(values)
    families = _ranked(_families(parts, likeness))
    offered = {
        x.name: _with_similar_columns(x, families, likeness, options) for x in families[::-1]
    }
    names = [x.name for x in families if x is families[0] or _is_per_sample(x, families[0])]
    if len(offered[names[0]]) == len(titles):
        offered = _by_unknown_words(grids, likeness)
        names = list(offered)
        if names and not options.matrix:
            message = (
                f"The columns hold unlike quantities, {listed(names)}, and only {names[0]!r} was "
                "read."
            )
            findings.doubts.append(Doubt(message, "Read them all as samples", "matrix", ALL))
    if not names:
        return everything
    offered[ALL] = everything
    if options.matrix and options.matrix not in names:
        for at, titled in enumerate(zip(titles, aliases, strict=True)):
            offered |= dict.fromkeys(set(titled) - set(offered), everything[[at]])
        names += [options.matrix] if options.matrix in set(offered) - {ALL} else []
    chosen = findings.choose("matrix", options.matrix, [*dict.fromkeys(names), ALL])
    if names[1:]:
        findings.notes.append(
            f"Took {chosen!r} of the quantities {listed(dict.fromkeys(names), 20)}."
        )
    return offered[chosen]


def feature_columns(titles: Sequence[str], options: ReadOptions, findings: Findings) -> Integers:
    """The columns to read where the samples are rows, and each feature may have two quantities.

    Features differ in level, so only the titles can tell.
    """
    everything = np.arange(len(titles))
    if not any(Title.of(titles[at]).label for at in evenly_spaced(len(titles), 199)):
        return everything
    parts = _parts(titles)
    features = defaultdict(set)
    for part in parts:
        if part.sample and not part.describes:
            features[part.label].add(part.sample)
    labels = sorted(
        (x for x in features if x and 4 * len(features[x]) >= len(titles) > 5), key=rank_of
    )
    shared = features[labels[0]] if labels else set()
    twins = [x for x in [*labels, ""] if 2 * len(features[x] & shared) > len(shared)]
    if len(twins) < 2:
        return everything
    if "" in twins and _is_bare_preferred(labels):
        twins.insert(0, twins.pop())
    by_name = {name_of(label) or PLAIN: label for label in twins}
    chosen = findings.choose("matrix", options.matrix, [*by_name, ALL])
    findings.notes.append(f"Took {chosen!r} of the quantities {listed(by_name, 20)}.")
    unwanted = set() if chosen == ALL else set(twins) - {by_name[chosen]}
    return np.flatnonzero([not (x.label in unwanted and x.sample in shared) for x in parts])


def _parts(titles: Sequence[str]) -> list[Title]:
    """Each title in parts. Beside a column "Total 1", that is the sample of "Total 1 LFQ"."""
    parts = list(map(Title.of, titles))
    bare = {part.sample for part in parts if not part.label}
    for at, part in enumerate(parts):
        if part.label and (sample := words_of(words_of(titles[at]).replace(part.core, ""))) in bare:
            parts[at] = part._replace(label=part.core, sample=sample, is_suspect=False)
    return parts


def _families(parts: list[Title], likeness: Likeness) -> list[Family]:
    by_label = defaultdict(list)
    for column, part in enumerate(parts):
        by_label[part.label].append(column)
    families = []
    for label, members in by_label.items():
        totals = _totals({parts[at].sample for at in members}) if label else set()
        columns = np.array([at for at in members if parts[at].sample not in totals])
        n_alike = len(likeness.typical(columns)[1])
        families.append(Family(label, columns, [parts[at] for at in columns], n_alike))
    return families


def _totals(samples: set[str]) -> set[str]:
    """Find the names that denote totals: "" ("Intensity" by "Intensity A"), or "1" by "1 A"."""
    starts = {start for sample in samples if (start := sample.partition(" ")[0]) != sample}
    channels = {sample for sample in samples & starts if sample.isdecimal()}
    return channels | ({""} if len(samples) > 1 else set())


def _ranked(families: list[Family]) -> list[Family]:
    """Sort `families` so that the one most likely to hold the samples comes first."""
    labelled = [x for x in families if x.label and not x.describes]
    plain = [x for x in families if not x.label and 2 * x.n_alike >= len(x.columns)]
    largest = max((x.n_alike for x in labelled + plain), default=0)

    def key(family: Family) -> tuple[object, ...]:
        # A title vouches for its column, though a channel be empty.
        size = len(family.columns) if family.label and family.n_alike else family.n_alike
        if family.describes or size < max(_COMPARABLE * largest, 1):
            return 3, -family.n_alike, family.describes, rank_of(family.label)
        if family.label:
            return 1, rank_of(family.label)
        if not plain or (family.n_alike == 1 and max(x.n_alike for x in families) > 1):
            return 3, -family.n_alike, False, rank_of("")
        twins = [x.label for x in labelled if family.samples & x.samples]
        return (0,) if _is_bare_preferred(twins) else (2,)

    return sorted(families, key=key)


def _is_bare_preferred(labels: list[str]) -> bool:
    """Whether to read "A" rather than "A" with one of `labels`: beside "A TPM", but not "A LFQ"."""
    return bool(labels) and not any(map(_NORMALISED.search, labels))


def _is_per_sample(family: Family, main: Family) -> bool:
    """Whether `family` could be read in place of `main`."""
    return family.n_alike >= min(2, len(main.columns)) and (
        bool(family.label) or len(main.columns) > 1
    )


def _with_similar_columns(
    main: Family, families: list[Family], likeness: Likeness, options: ReadOptions
) -> Integers:
    """The columns of `main`, minus gene annotations, plus similar samples of other families."""
    others = [family for family in families if family is not main]
    if options.annotation_columns is not None:  # Then only a second quantity is left out.
        kept = [x for x in others if x.samples != main.samples or not (x.label and main.label)]
        return np.sort(np.concatenate([family.columns for family in (main, *kept)]))
    columns = main.columns
    is_suspect = np.array([part.is_suspect and not part.label for part in main.parts])
    if is_suspect.any() and not is_suspect.all():
        odd = likeness.oddities(columns[is_suspect], columns[~is_suspect], strict=True)
        columns = np.setdiff1d(columns, columns[is_suspect][np.array(odd) != ""])
    more = [x.columns for x in others if _may_be_more_samples(x, main)]
    more = [x for x in more if not any(likeness.oddities(x, columns, strict=len(x) < 2))]
    return np.sort(np.concatenate([columns, *more]))


def _may_be_more_samples(family: Family, main: Family) -> bool:
    """Whether `family` could be more samples of `main`, as "Total 1 count" beside "A count"."""
    if family.describes or main.describes or "" in family.samples | main.samples:
        return False
    if not family.label and len(family.columns) < 2:
        return False
    ours, theirs = family.parts[0], main.parts[0]
    is_same_quantity = ours.core == theirs.core and ours.is_suspect and theirs.is_suspect
    return is_same_quantity or not family.samples & main.samples


def _grids(titles: Sequence[str]) -> list[dict[str, list[int]]]:
    """Group the columns by a title prefix or suffix, in each way that forms a complete grid.

    For example, "A x", "A y", "B x" and "B y" group by A and B, or by x and y. "A", "A x",
    "B" and "B x" group by whether they have the x.
    """
    split, grids = [words_of(title).split() for title in titles], []
    bare = {" ".join(words) for words in split}
    for length in range(1, _LONGEST_AFFIX + 1):
        for affix, rest in (
            (slice(-length, None), slice(-length)),
            (slice(length), slice(length, None)),
        ):
            groups = defaultdict(list)
            for column, words in enumerate(split):
                groups[" ".join(words[affix])].append(column)
            rests = {frozenset(" ".join(split[at][rest]) for at in x) for x in groups.values()}
            is_grid = len(rests) == 1 < len(groups) and len(next(iter(rests))) > 1
            if is_grid and not any(map(str.isdecimal, groups)):
                grids.append(dict(groups))
            for word, columns in groups.items():
                is_half = 2 * len(columns) == len(titles) > 2 and not word.isdecimal()
                if is_half and all(" ".join(split[at][rest]) in bare for at in columns):
                    others = sorted(set(range(len(titles))) - set(columns))
                    grids.append({PLAIN: others, word: columns})
    return grids


def _by_unknown_words(grids: list[dict[str, list[int]]], likeness: Likeness) -> dict[str, Integers]:
    """The column groups of the first grid whose groups differ in kind, largest values first."""
    for grid in grids:
        if channels := next((x for x in _CHANNELS if set(x) == set(grid)), None):
            return {word: np.array(grid[word]) for word in channels}
        typical = {word: likeness.typical(np.array(columns)) for word, columns in grid.items()}
        if all(len(typical[word][1]) >= 0.8 * len(columns) for word, columns in grid.items()):
            references = np.array([reference for reference, _ in typical.values()])
            if any(likeness.differences(references, references[0])):
                words = sorted(grid, key=lambda word: -likeness.levels[typical[word][0]])
                return {word: np.array(grid[word]) for word in words}
    return {}
