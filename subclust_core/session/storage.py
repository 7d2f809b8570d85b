"""The `.subclust` file: a zip of `session.json` and the arrays that it names.

Every release must open what any earlier one saved. So the fields are listed here by name, and not
taken from the classes: a change to these lists is a new version, with a step in `migrations`.

The server's saved work keeps each large `Part` in a zip of the same kind beside the session's, so
that a change rewrites only what it changed.
"""

import io
import json
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..analysis.fitting import fit
from ..arrays import Integers
from ..biology.gene_sets import GeneSets
from ..dataset import Dataset
from ..discovery import Discovery, SearchSettings
from ..discovery.data import Found
from ..errors import DataError
from ..io import Source, limits
from ..io.reading import as_data_error
from ..methods.registry import method_named
from ..plot_data.view_state import ViewState, with_names
from ..preparation import Prepared, restore_prepared
from ..result import Details, Result
from ..runtime.cache import Cache
from ..runtime.progress import Cancelled, stage
from ..settings import Preparation, Settings
from ..validation.checks import Check, Checks
from ..validation.resampling import Stability
from ..validation.structure import StructureCheck
from ..validation.sweeping import Sweep
from ..version import __version__
from .codec import Arrays, Part, decode, encode
from .migrations import migrated

VERSION = 4
SUFFIX, PART_SUFFIX = limits.SESSION_SUFFIXES
_FORMAT, _INDEX, _ABOUT = "subclust session", "session.json", "about.json"
# A limit against zip bombs. At the compression level used here, even zeros shrink only 230-fold.
_FREE_BYTES, _MOST_EXPANSION = 2**25, 256
_DAMAGED = "is damaged, or is no subclust session. Use another copy, or open the original data."
_UNFIT = (
    "was unpacked, but its analysis could not be restored. Either it was damaged by editing, or "
    "subclust has a fault. Keep the file, and open the original data."
)
_VALUES = ("values", "rest_of_h5ad")
_DATASET = (
    *("object_names", "feature_names", "object_annotations", "feature_annotations"),
    *("levels", "expression", "notes", "name", "symbols", "doubts", "treated", "maps"),
    "declared_kind",
)
_RESULT = ("labels", "weights", "memberships", "notes", "warnings", "degenerate", "seconds")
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
            "present",
        ),
    ),
}


class Parent(NamedTuple):
    """An analysis of which a part was then clustered on its own."""

    settings: Settings
    focus: ViewState
    labels: Integers
    """The cluster of each of the dataset's samples, or genes if those were clustered, or -1."""


def recognises(source: Source) -> bool:
    """Whether `source` is a session, by its name or, if that was changed, by its first member."""
    return source.suffix == SUFFIX or source.head(42)[30:] == b"arrays/0.npy"


def as_bytes(
    contents: Mapping[str, Any],
    file_of: Callable[[Part], str] | None = None,
    about: Mapping[str, Any] | None = None,
) -> bytes:
    """Pack `contents`, which come from `contents_of` or are the fields of a `Part`.

    With `file_of`, each `Part` is only named. `about` holds plain values for `read_about`.
    """
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        header = {"format": _FORMAT, "version": VERSION, "written by": __version__}
        encoded = {name: encode(value, archive, file_of) for name, value in contents.items()}
        archive.writestr(_INDEX, json.dumps(header | {"contents": encoded}))
        if about:
            archive.writestr(_ABOUT, json.dumps(about))
    return file.getvalue()


def read_about(path: Path) -> dict[str, Any]:
    """The `about` of the session file at `path`. Empty if it has none, or is no session."""
    try:
        with zipfile.ZipFile(path) as archive:
            return dict(json.loads(archive.read(_ABOUT)))
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError):
        return {}


def contents_of(session: Any) -> dict[str, Any]:
    """What is saved of a `Session`, in the newest version of the format."""
    found, sets, new = session.discovery, session.gene_sets, session.new_samples
    result, checks = session.result, Checks.of(session.result, session.checks)
    outcomes = [("stability", checks.stability), ("structure", checks.structure)]
    return {
        "dataset": _saved_dataset(result.dataset),
        "settings": result.settings.to_dict(),
        "result": _saved_result(result),
        "focus": _fields(session.focus, _VIEW),
        "checks": [
            (kind, Part((outcome,), _fields(outcome, _CHECKS[kind][1])))
            for kind, outcome in (*outcomes, *(("sweep", each) for each in checks.sweeps))
            if outcome
        ],
        "parents": [
            (settings.to_dict(), _fields(focus, _VIEW), labels)
            for settings, focus, labels in session.parents
        ],
        "tab": session.tab,
        "discovery": None if found is None else _saved_discovery(found),
        "gene_sets": None if sets is None else _saved_sets(sets),
        "new_samples": None if new is None else _saved_dataset(new),
    }


def _fields(holder: object, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: getattr(holder, name) for name in names}


def _saved_dataset(dataset: Dataset) -> tuple[Part, Part]:
    """The values apart from the rest, which changes whenever an annotation is added or treated."""
    array = dataset.values.data if sparse.issparse(dataset.values) else dataset.values
    return (
        Part((array, dataset.rest_of_h5ad), _fields(dataset, _VALUES)),
        Part((dataset,), _fields(dataset, _DATASET)),
    )


def _saved_result(result: Result) -> Part:
    """The prepared matrices and the large details are left out: they follow from the rest."""
    prepared, large = result.prepared, result.details.large
    places = {"objects": prepared.objects.indices, "features": prepared.features.indices}
    fields = _fields(result, _RESULT) | {
        "prepared": places | {"steps": prepared.steps},
        "details": {name: x for name, x in result.details.held.items() if name not in large},
        "large": large,
    }
    return Part((result.labels, result.weights), fields)


def _saved_discovery(found: Discovery) -> dict[str, Any]:
    return {
        "settings": found.settings._asdict() | {"preparation": vars(found.settings.preparation)},
        "groups": [(x.members, x.features, x.directions, x.strength) for x in found],
        "null": found.null_strengths() if found.is_tested else None,
        "seconds": found.seconds,
    }


def _saved_sets(sets: GeneSets) -> Part:
    arrays = {"sizes": np.diff(sets.members.indptr), "codes": sets.members.indices}
    return Part((sets,), _fields(sets, ("names", "genes", "title")) | arrays)


def unpacked_size(source: Source) -> int:
    """The bytes that the session `source` unpacks to."""
    with (
        _errors_as(f"{source.name} {_DAMAGED}"),
        source.open() as stream,
        zipfile.ZipFile(stream) as archive,
    ):
        return sum(each.file_size for each in archive.infolist())


def read(
    source: Source, folder: Path | None = None, dataset: Dataset | None = None
) -> dict[str, Any]:
    """Read a `.subclust` file of this or an earlier version, as the arguments of a `Session`.

    Parts that are kept apart are looked for in `folder`. A `dataset` that is known to be the file's
    own is used in place of a new copy.
    """
    with as_data_error(source.name):
        with _errors_as(f"{source.name} {_DAMAGED}"):
            version, parts = _unpacked(source, folder, with_dataset=dataset is None)
        with _errors_as(f"{source.name} {_UNFIT}"):
            if version < VERSION:
                _check_shape(parts["dataset"])
                parts = migrated(version, parts)
            return _contents(parts, dataset or _dataset(*parts["dataset"]))


def read_extra(source: Source, name: str) -> Any:
    """The entry `name`, which the file's writer added to those of `contents_of`."""
    with _errors_as(f"{source.name} {_DAMAGED}"):
        return _unpacked(source, None, with_dataset=False)[1][name]


def _unpacked(
    source: Source, folder: Path | None, *, with_dataset: bool = True
) -> tuple[int, dict[str, Any]]:
    """The version of the format, and the decoded contents."""

    def read_part(name: str) -> dict[str, Any]:
        _require(re.fullmatch(rf"[0-9a-f]+\{PART_SUFFIX}", name), "the name of a part")
        if not (folder and (folder / name).is_file()):
            raise _Unreadable(
                f"{source.name} is part of the server's saved work, and its data is in other files "
                "of that folder. Open it where it was saved, or reopen it on the page and press "
                "Save session."
            )
        return _unpacked(Source.of_path(folder / name), None)[1]

    _require(unpacked_size(source) <= _FREE_BYTES + _MOST_EXPANSION * source.size, "the size")
    with source.open() as stream, zipfile.ZipFile(stream) as archive:
        index = json.loads(archive.read(_INDEX))
        _require(index["format"] == _FORMAT and index["version"] >= 1, "the format")
        if index["version"] > VERSION:
            raise _Unreadable(
                f"{source.name} was saved by a newer subclust, in version {index['version']} of "
                f"the format; this one reads up to {VERSION}. Update subclust to open it."
            )
        arrays = Arrays(archive, read_part)
        if not with_dataset:
            del index["contents"]["dataset"]
        return index["version"], {name: decode(x, arrays) for name, x in index["contents"].items()}


class _Unreadable(DataError):
    """A session that is not damaged, but cannot be read here."""


@contextmanager
def _errors_as(message: str) -> Iterator[None]:
    """Report any error as `message`, since corruption can raise any exception."""
    try:
        yield
    except (Cancelled, MemoryError, PermissionError, _Unreadable, Warning, ImportError, NameError):
        raise
    except Exception as error:
        raise DataError(message) from error


def _contents(parts: dict[str, Any], dataset: Dataset) -> dict[str, Any]:
    found, sets, new = parts["discovery"], parts["gene_sets"], parts["new_samples"]
    result = _result(parts["result"], dataset, Settings.from_dict(parts["settings"]))
    checks: list[Check] = [
        # Before version 3, the check for structure did not test for a gap.
        StructureCheck.of(result, **fields)
        if kind == "structure" and "shape" not in fields
        else _CHECKS[kind][0](**fields)
        for kind, fields in parts["checks"]
    ]
    Checks.of(result, checks)
    view = _view(parts["focus"], dataset)
    return {
        "result": with_names(result, view, Cache()),
        "focus": view,
        "tab": str(parts["tab"]),
        "discovery": found and _discovery(found, dataset),
        "checks": checks,
        "gene_sets": sets and GeneSets(**sets),
        "new_samples": new and _dataset(*new),
        "parents": tuple(
            Parent(Settings.from_dict(settings), _view(focus, dataset), labels)
            for settings, focus, labels in parts["parents"]
        ),
    }


def _dataset(*parts: dict[str, Any]) -> Dataset:
    fields = {name: value for part in parts for name, value in part.items()}
    _check_shape(fields)
    return Dataset(**fields)


def _check_shape(dataset: dict[str, Any]) -> None:
    """Check a sparse matrix's shape against the file's names, since it can declare any shape."""
    shape = len(dataset["object_names"]), len(dataset["feature_names"])
    _require(dataset["values"].shape == shape, "the matrix")


def _result(found: dict[str, Any], dataset: Dataset, settings: Settings) -> Result:
    saved = found.pop("prepared")
    places = saved["objects"], saved["features"]
    _require(all(each.min() >= 0 for each in places), "the rows analysed")
    method = method_named(settings.method)
    prepared = restore_prepared(dataset, settings.preparation, method, *places)
    prepared = replace(prepared, steps=saved["steps"])
    # Before version 4, a session held the matrices too.
    prepared = replace(prepared, **saved.get("matrices", {}))
    matrices = prepared.values, prepared.unscaled, prepared.complete
    held, large = found.pop("details"), found.pop("large")
    details = Details(held, large, partial(_fitted_again, prepared, settings))
    result = Result(dataset, settings, prepared, details=details, **found)

    (n, d), k, labels = map(len, places), result.n_clusters, result.labels
    _require(all(matrix.shape == (n, d) for matrix in matrices), "the matrix analysed")
    _require(labels.shape == (n,) and np.isin(labels, range(-1, k)).all(), "the labels")
    _require(result.weights.shape == (k, d) and np.isfinite(result.weights).all(), "the weights")
    _require(result.memberships is None or result.memberships.shape == (n, k), "the memberships")
    distances = result.details.held.get("distances")
    _require(
        distances is None or distances.shape == (len(result.fitted_rows),) * 2, "the distances"
    )
    _require(settings.parameters.keys() & result.method.defaults.keys(), "the settings")
    # A session from before the method gained a parameter ran with that parameter's default.
    return replace(
        result,
        settings=settings.with_parameters(**result.method.defaults | dict(settings.parameters)),
    )


def _fitted_again(prepared: Prepared, settings: Settings) -> dict[str, Any]:
    with stage(0, 1, "Computing what the session left out"):
        return fit(prepared, settings.unedited, Cache()).attributes()


def _view(fields: dict[str, Any], dataset: Dataset) -> ViewState:
    view = ViewState(**fields)
    counts = dict(zip(("objects", "features"), dataset.values.shape, strict=True))
    _require(all(0 <= at < counts["features"] for at in view.genes), "the genes searched for")
    for group in (*view.kept, *view.names):
        _require(np.isin(group.members, range(counts[group.of])).all(), "the groups")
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
