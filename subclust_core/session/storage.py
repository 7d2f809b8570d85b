"""The `.subclust` file: a zip of `session.json` and the arrays that it names.

Every release must open what any earlier one saved. So the fields are listed here by name, and not
taken from the classes: a change to these lists is a new version, with a migration in `read`.
"""

import json
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from types import MappingProxyType
from typing import IO, Any

import numpy as np

from ..annotation.columns import Corrections
from ..annotation.value_kinds import KINDS, Declaration
from ..biology.gene_sets import GeneSets
from ..dataset import Dataset
from ..discovery import Discovery, SearchSettings
from ..discovery.data import Found
from ..errors import DataError
from ..io import Source, limits
from ..io.reading import as_data_error
from ..plot_data.cluster_names import with_names
from ..plot_data.view_state import ViewState
from ..preparation.categories import with_categories
from ..preparation.cleaning import clean
from ..preparation.expressed import Expressed
from ..preparation.pipeline import axes_of
from ..preparation.prepared import Prepared
from ..result import Result
from ..runtime.cache import Cache
from ..runtime.progress import Cancelled
from ..settings import Preparation, Settings
from ..validation.checks import Checks
from ..validation.resampling import Stability
from ..validation.structure import StructureCheck
from ..validation.sweeping import Sweep
from ..version import __version__
from .codec import Arrays, decode, encode

VERSION = 3
# Version 1 lacks these parts. The fields that it lacks elsewhere all have defaults.
_ADDED_IN_VERSION_2 = {"discovery": None, "checks": (), "gene_sets": None, "new_samples": None}
_FORMAT, _INDEX = "subclust session", "session.json"
_DATASET = (
    *("values", "object_names", "feature_names", "object_annotations", "feature_annotations"),
    *("levels", "expression", "notes", "name", "symbols", "doubts", "treated", "maps"),
    "declared_kind",
)
# What was clustered is saved too, so that a later change of the preparation cannot alter it.
_PREPARED = ("values", "measured", "complete", "levels", "steps")
_RESULT = (
    *("labels", "weights", "memberships", "distances", "details"),
    *("notes", "warnings", "degenerate", "seconds"),
)
_VIEW = (
    *("group", "selection", "kept", "names", "genes", "classes", "ranking", "marker_ranking"),
    *("projection", "axes", "color", "heatmap", "sample_order", "cut_off", "n_tested", "survival"),
    *("own_markers", "exports_tree"),
)
_CHECKS: dict[str, tuple[type, tuple[str, ...]]] = {
    "stability": (
        Stability,
        ("clusters", "confidence", "consensus", "consensus_objects", "on_top", "on_top_of_all"),
    ),
    "structure": (StructureCheck, ("p_value", "observed", "null", "gap_p_value", "shape")),
    "sweep": (
        Sweep,
        (
            "parameter",
            "values",
            "labels",
            "effective_features",
            "stability",
            "degenerate",
            "suggested",
            "is_by_evidence",
        ),
    ),
}


def recognises(source: Source) -> bool:
    """Whether `source` is a session, by its name or, if that was changed, by its first member."""
    return source.suffix == ".subclust" or source.head(42)[30:] == b"arrays/0.npy"


def write(file: IO[bytes], session: Mapping[str, Any]) -> None:
    """Write the arguments of a `Session`, in the newest version of the format."""

    def fields(holder: object, names: tuple[str, ...]) -> dict[str, Any]:
        return {name: getattr(holder, name) for name in names}

    result, found, new = session["result"], session["discovery"], session["new_samples"]
    prepared, checks = result.prepared, Checks.of(result, session["checks"])
    places = {"objects": prepared.objects.indices, "features": prepared.features.indices}
    parts = {
        "dataset": fields(result.dataset, _DATASET),
        "settings": result.settings.to_dict(),
        "prepared": fields(prepared, _PREPARED) | places,
        "result": fields(result, _RESULT),
        "focus": fields(session["focus"], _VIEW),
        "tab": session["tab"],
        "discovery": None if found is None else _saved_discovery(found),
        "checks": [
            (kind, fields(outcome, _CHECKS[kind][1]))
            for kind, outcome in (
                ("stability", checks.stability),
                ("structure", checks.structure),
                *(("sweep", each) for each in checks.sweeps),
            )
            if outcome
        ],
        "gene_sets": None
        if session["gene_sets"] is None
        else _saved_sets(GeneSets.of(session["gene_sets"])),
        "new_samples": None if new is None else fields(new, _DATASET),
    }
    if np.array_equal(prepared.values, prepared.complete):
        parts["prepared"] = fields(prepared, _PREPARED[1:]) | places
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        header = {"format": _FORMAT, "version": VERSION, "written by": __version__}
        contents = {name: encode(part, archive) for name, part in parts.items()}
        archive.writestr(_INDEX, json.dumps(header | {"contents": contents}))
        _check_size("The session", archive)  # Or it could never be opened again.


def _saved_discovery(found: Discovery) -> dict[str, Any]:
    return {
        "settings": found.settings._asdict() | {"preparation": vars(found.settings.preparation)},
        "groups": [(x.members, x.features, x.directions, x.strength) for x in found],
        "null": found.null_strengths() if found.is_tested else None,
        "seconds": found.seconds,
    }


def _saved_sets(sets: GeneSets) -> dict[str, Any]:
    arrays = {"sizes": np.diff(sets.members.indptr), "codes": sets.members.indices}
    return {"names": sets.names, "genes": sets.genes, "title": sets.title, **arrays}


def _check_size(name: str, archive: zipfile.ZipFile) -> None:
    limits.check_bytes(name, sum(each.file_size for each in archive.infolist()), unpacked=True)


def read(source: Source) -> dict[str, Any]:
    """Read a `.subclust` file of this or an earlier version, as the arguments of a `Session`."""
    with (
        as_data_error(source.name),
        _reported_as_damaged(source),
        source.open() as stream,
        zipfile.ZipFile(stream) as archive,
    ):
        _check_size(source.name, archive)
        index = json.loads(archive.read(_INDEX))
        _require(index["format"] == _FORMAT and index["version"] >= 1, "the format")
        if index["version"] <= VERSION:
            arrays = Arrays(archive)
            parts = {name: decode(spec, arrays) for name, spec in index["contents"].items()}
            if index["version"] < 3:
                parts["dataset"]["treated"] = _types_as_set_aside(parts)
            if "declared_kind" not in parts["dataset"]:
                parts["dataset"]["declared_kind"] = _kind_as_prepared(parts)
            return _contents(_ADDED_IN_VERSION_2 | parts)
    raise DataError(
        f"{source.name} was saved by a newer subclust, in version {index['version']} of the "
        f"format; this one reads up to {VERSION}. Update subclust to open it."
    )


def _types_as_set_aside(parts: dict[str, Any]) -> Corrections:
    """Recover the types of a version 2 session's adjustment factors, where today's guess differs.

    That version saved no types, but its log of the preparation names them.
    """
    columns, log = _dataset(parts["dataset"]).object_columns, " ".join(parts["prepared"]["steps"])
    saved = {
        title: "numeric" if f"“{title}” (as a number)" in log else "categorical"
        for title in Settings.from_dict(parts["settings"]).preparation.adjust_for
        if f"“{title}” (" in log
    }
    return tuple((title, x) for title, x in saved.items() if x != columns[title].type.value)


def _kind_as_prepared(parts: dict[str, Any]) -> Declaration | None:
    """Recover the kind of values of a session that saved none, where today's guess differs.

    The log of its preparation names the kind.
    """
    now, log = _dataset(parts["dataset"]).value_kind, parts["prepared"]["steps"]
    then = next((x.key for x in KINDS.values() if f"The values look like {x.name}." in log), None)
    if then == "abundances" and not any(
        step.startswith(("Divided", "Scaled each")) for step in log
    ):
        then = "cell abundances"
    if now.is_raw and "The values look normalised already." in log:
        then = "normalised"
    if then is None or then == now.key:
        return None
    return Declaration(then, "the saved session took them for that", is_binding=True)


@contextmanager
def _reported_as_damaged(source: Source) -> Iterator[None]:
    """Report any error as a damaged session, since corruption can raise any exception."""
    try:
        yield
    except (Cancelled, MemoryError):
        raise
    except Exception as error:
        raise DataError(
            f"{source.name} is damaged, or is no subclust session. Use another copy, or open the "
            "original data."
        ) from error


def _contents(parts: dict[str, Any]) -> dict[str, Any]:
    result, found, sets, new = (
        _result(parts),
        *map(parts.get, ("discovery", "gene_sets", "new_samples")),
    )
    checks = [
        # Before version 3, the check for structure did not test for a gap.
        StructureCheck.of(result, **fields)
        if kind == "structure" and "shape" not in fields
        else _CHECKS[kind][0](**fields)
        for kind, fields in parts["checks"]
    ]
    Checks.of(result, checks)
    view = _view(parts["focus"], result.dataset)
    return {
        "result": with_names(result, view, Cache()),
        "focus": view,
        "tab": str(parts["tab"]),
        "discovery": found and _discovery(found, result.dataset),
        "checks": checks,
        "gene_sets": sets and GeneSets(**sets),
        "new_samples": new and _dataset(new),
    }


def _dataset(fields: dict[str, Any]) -> Dataset:
    # The names are in the file, so they bound a sparse matrix's shape, which costs nothing to
    # declare.
    shape = len(fields["object_names"]), len(fields["feature_names"])
    _require(fields["values"].shape == shape, "the matrix")
    return Dataset(**fields)


def _result(parts: dict[str, Any]) -> Result:
    dataset, settings = _dataset(parts["dataset"]), Settings.from_dict(parts["settings"])
    saved, found, preparation = parts["prepared"], parts["result"], settings.preparation
    places = [saved["objects"], saved["features"]]
    _require(all(each.min() >= 0 for each in places), "the rows analysed")
    of_features = preparation.cluster == "features"
    samples, genes = axes_of(dataset, *places[:: -1 if of_features else 1])
    axes = (genes, samples) if of_features else (samples, genes)
    matrices = saved.get("values", saved["complete"]), saved["measured"], saved["complete"]
    cleaned = clean(with_categories(dataset, preparation.categorical), preparation, genes.indices)
    expressed = Expressed.of(dataset, cleaned, preparation, samples.indices)
    prepared = Prepared(
        *matrices, *axes, saved["levels"], saved["steps"], expressed, not of_features
    )
    found["details"] = MappingProxyType(found["details"])
    result = Result(dataset, settings, prepared, **found)

    (n, d), k, labels = map(len, places), result.n_clusters, result.labels
    _require(all(matrix.shape == (n, d) for matrix in matrices), "the matrix analysed")
    _require(labels.shape == (n,) and np.isin(labels, range(-1, k)).all(), "the labels")
    _require(result.weights.shape == (k, d) and np.isfinite(result.weights).all(), "the weights")
    _require(result.memberships is None or result.memberships.shape == (n, k), "the memberships")
    _require(result.distances is None or result.distances.shape == (n, n), "the distances")
    _require(settings.parameters.keys() & result.method.defaults.keys(), "the settings")
    # A session from before the method gained a parameter ran with that parameter's default.
    return replace(
        result,
        settings=settings.with_parameters(**result.method.defaults | dict(settings.parameters)),
    )


def _view(fields: dict[str, Any], dataset: Dataset) -> ViewState:
    view = ViewState(**fields)
    counts = dict(zip(("objects", "features"), dataset.values.shape, strict=True))
    for members, of in [
        (view.genes, "features"),
        *((x.members, x.of) for x in (*view.kept, *view.names)),
    ]:
        _require(all(0 <= at < counts[of] for at in members), "the groups")
    return view


def _discovery(saved: dict[str, Any], dataset: Dataset) -> Discovery:
    fields = saved["settings"] | {"preparation": Preparation(**saved["settings"]["preparation"])}
    groups = [Found(*group) for group in saved["groups"]]
    for group in groups:
        for places, count in zip(group[:2], dataset.values.shape, strict=True):
            _require(np.isin(places, range(count)).all() and len(places), "the hidden groups")
        _require(group.directions.shape == group.features.shape, "the hidden groups")
    return Discovery(dataset, SearchSettings(**fields), groups, saved["seconds"], saved["null"])


def _require(condition: Any, part: str) -> None:
    if not condition:
        raise ValueError(f"a fault in {part}")
