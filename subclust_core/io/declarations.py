"""What a file says about the kind of its values. `Dataset.value_kind` checks that against them."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..dataset import Dataset, Doubt
from ..metadata.value_kinds import AS_GIVEN, Declaration, logarithms_to, some_values
from .options import Findings, ReadOptions

# The name of a layer, an assay or a quantity: the kind of values that it stands for.
_NAMED = {
    r"((raw|umi|read|est|expected)[ _.]?)?counts?(\..+)?|umis?|(un)?spliced|unstranded": "counts",
    r"[tc]pm|[fr]pkm": "abundances",
    r"logcounts|log2.*|logcpm": "log2",
    r"log1p.*|log_?norm.*": "ln",
    r"scaled?([_.]data)?|z_?scores?": "z-scores",
}
_UNSCALED = (r"count|umi", r"raw", r"log|norm|(?<!scale\.)data$")


def declared_by_name(name: str, *, is_seurat: bool = False) -> Declaration | None:
    """What the name of a matrix says. Seurat keeps natural logarithms under the name "data"."""
    named = _NAMED | ({r"data(\..+)?": "ln"} if is_seurat else {})
    key = next((key for x, key in named.items() if re.fullmatch(x, name, re.IGNORECASE)), None)
    return Declaration(key, f"the file calls them {name!r}") if key else None


def names_counts(name: str) -> bool:
    """Whether a matrix's name says that it holds the genes' counts, as 10x's own name does."""
    declared = declared_by_name(name)
    return name == "Gene Expression" or (declared is not None and declared.key == "counts")


def declared_by_anndata(
    name: str, log1p: Mapping[str, Any] | None, gene_columns: Sequence[str]
) -> list[Declaration]:
    """What an AnnData says about its matrix `name`, the last step of scanpy's first."""
    found = [declared_by_name(name.removeprefix("layers/"))]
    if name == "X" and {"mean", "std"} <= set(gene_columns):
        found.append(Declaration("z-scores", "scanpy has recorded that it scaled them"))
    if name in ("X", "raw") and log1p is not None:
        kind = logarithms_to(float(log1p.get("base") or math.e))
        if kind.log_base:
            found.append(Declaration(kind.key, "scanpy has recorded its log1p"))
    return list(filter(None, found))


def with_first_that_holds(dataset: Dataset, declarations: Sequence[Declaration]) -> Dataset:
    """`dataset` with the first of `declarations` that its values do not contradict."""
    tried = (replace(dataset, declared_kind=each) for each in declarations)
    return next((x for x in tried if _is_as_declared(x)), dataset)


def with_value_kind(dataset: Dataset, options: ReadOptions, findings: Findings) -> Dataset:
    """Settle the option `value_kind`, and offer another matrix in place of scaled values."""
    if options.value_kind:
        dataset = replace(dataset, declared_kind=Declaration(options.value_kind, AS_GIVEN, True))
    elif not dataset.declared_kind and (name := findings.used.get("matrix")):
        dataset = replace(dataset, declared_kind=declared_by_name(name))
    kind = dataset.value_kind
    if dataset.expression:
        findings.used["value_kind"] = kind.key
    if _is_as_declared(dataset):
        findings.notes.append(f"Took the values for {kind.name}, because {kind.reason}.")
    others = [x for x in findings.choices.get("matrix", ()) if x != findings.used["matrix"]]
    unscaled = (x for pattern in _UNSCALED for x in others if re.search(pattern, x, re.IGNORECASE))
    if options.matrix or not (other := next(unscaled, None)):
        return dataset
    if kind.key == "z-scores":
        held = "z-scores, which give no fold changes"
    elif kind.key == "normalised" and _are_centred(dataset) and re.search("(?i)count|raw", other):
        held = "values that were centred or corrected"
    else:
        return dataset
    message = f"The matrix holds {held}. The file also has {other!r}."
    findings.doubts.append(Doubt(message, f"Read {other}", "matrix", other))
    return dataset


def _are_centred(dataset: Dataset) -> bool:
    cells = some_values(dataset.values)
    return bool(4 * (cells < 0).sum() > len(cells))


def _is_as_declared(dataset: Dataset) -> bool:
    declared = dataset.declared_kind
    return declared is not None and dataset.value_kind.reason == declared.reason
