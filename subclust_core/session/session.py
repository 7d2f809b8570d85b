"""`Session`: save, load and export an analysis."""

import hashlib
import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import Self

from ..biology.gene_sets import GeneSets
from ..dataset import Dataset, Origin
from ..discovery import Discovery
from ..errors import RefusalError
from ..export.files import file_names, render
from ..io import Source
from ..io.reading import as_data_error
from ..plot_data.overview import Overview, overview
from ..plot_data.view_state import ViewState
from ..result import Result
from ..runtime.cache import Cache
from ..runtime.files import write_atomically
from ..runtime.progress import stage
from ..validation.checks import Check, Checks
from . import storage

SESSION_NAME = "session.subclust"
PathLike = str | os.PathLike[str]


@dataclass(frozen=True, eq=False)
class Session:
    """A result with its data, settings and checks, which can be saved, reopened and exported.

    `Session(result)` is all that a script needs. Whatever else it is given is saved too, and
    included in the report and the tables. Each parameter is also an attribute.

    Parameters
    ----------
    result : Result
        The outcome of `analyse`, which holds the dataset and the settings.
    tab : str, default="Overview"
        The tab on which the dashboard opens the session.
    discovery : Discovery, optional
        The outcome of `discover` on the same `Dataset` object as `result`.
    checks : sequence, default=()
        Outcomes of `stability`, `check_structure` and `sweep` on `result`.
    gene_sets : dict, optional
        Maps each set's name to its genes. They are tested in place of the Gene Ontology.
    new_samples : Dataset, optional
        Samples to place in the clusters, as `assign` does.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from subclust_core import Session, analyse, load_sample
    >>> result = analyse(load_sample("penguins"))
    >>> with TemporaryDirectory() as folder:
    ...     Session(result).save(Path(folder, "penguins.subclust"))
    ...     reopened = Session.load(Path(folder, "penguins.subclust"))
    ...     paths = reopened.export(Path(folder, "tables"), ["csv"])
    >>> reopened.result.labels.tolist() == result.labels.tolist()
    True
    >>> paths[0].name
    'session.subclust'
    """

    result: Result
    _: KW_ONLY
    focus: ViewState = field(default_factory=ViewState)
    """The dashboard's view of the result, with its selection and the groups that were kept."""
    tab: str = "Overview"
    origin: Origin = field(default_factory=Origin)
    """Where the data came from, so that an exported script can read it again."""
    discovery: Discovery | None = None
    checks: Sequence[Check] = ()
    gene_sets: Mapping[str, Collection[str]] | None = None
    new_samples: Dataset | None = None
    parents: Sequence[storage.Parent] = ()
    """If a part of the data was clustered on its own, the analyses that Back returns to."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "checks", tuple(self.checks))
        Checks.of(self.result, self.checks)
        if self.gene_sets is not None:
            object.__setattr__(self, "gene_sets", GeneSets.of(self.gene_sets))
        if self.discovery is not None and self.discovery.dataset is not self.result.dataset:
            raise RefusalError(
                "The groups and the result are of different data. Give both one Dataset."
            )

    @property
    def groups(self) -> dict[str, list[str]]:
        """The groups of samples or genes that were selected and kept in the dashboard.

        Returns
        -------
        dict
            Maps each group's name to the names of its members.
        """
        dataset = self.result.dataset
        names = {"objects": dataset.object_names, "features": dataset.feature_names}
        return {x.name: [names[x.of][at] for at in x.members] for x in self.focus.kept}

    @classmethod
    def load(cls, path: PathLike | Source) -> Self:
        """Open a `.subclust` file.

        Parameters
        ----------
        path : str or path-like
            A file written by `save`, by `export` or by the dashboard.

        Returns
        -------
        Session
            The session as it was saved.

        Raises
        ------
        DataError
            If the file is missing or damaged, or was written in a later release's format.
        """
        name = path.name if isinstance(path, Source) else os.fspath(path)
        with as_data_error(name):
            source = path if isinstance(path, Source) else Source.of_path(Path(path))
        folder = None if isinstance(path, Source) else Path(path).parent
        return cls(**storage.read(source, folder), origin=Origin(session=name))

    def save(self, path: PathLike) -> None:
        """Write a `.subclust` file, replacing any existing one atomically.

        Parameters
        ----------
        path : str or path-like
            The file to write. It holds the data as well as the result.
        """
        write_atomically(Path(path), bytes(self))

    def __bytes__(self) -> bytes:
        return storage.as_bytes(storage.contents_of(self))

    def export(
        self,
        folder: PathLike,
        formats: Collection[str] = ("csv",),
        *,
        overwrite: bool = False,
        exact_names: bool = False,
    ) -> list[Path]:
        """Write the session and its exports into `folder`, and return their paths.

        Parameters
        ----------
        folder : str or path-like
            Where to write. It is created if it does not exist.
        formats : collection of str, default=("csv",)
            Any of "csv", "xlsx", "nwk", "gct", "h5ad", "svg", "pdf", "png", "html" and "py".
        overwrite : bool, default=False
            Whether existing files of the same names may be replaced. The other files of an earlier
            export to `folder` are then deleted, unless they have been changed since.
        exact_names : bool, default=False
            By default, a CSV has an apostrophe before each name that a spreadsheet would take for a
            formula or a date. True writes the names as they are.

        Returns
        -------
        list of Path
            The files written, starting with `session.subclust`.

        Raises
        ------
        FileExistsError
            If any of the files exists and `overwrite` is False. Nothing is then written.
        """
        if not overwrite:  # Before the work, and again when the files are written.
            refuse_overwriting(Path(folder), [SESSION_NAME])
        files = rendered(self, formats, exact_names=exact_names)
        return write_exports(self, Path(folder), files, overwrite=overwrite)


def rendered(session: Session, formats: Collection[str], *, exact_names: bool) -> dict[str, bytes]:
    """The content of each of the session's export files in `formats`, by name."""
    cache, files = Cache(), {}
    with stage(0, 0.1):
        shown = overview(session.result, session.focus, cache, session.new_samples)
        shown = with_contents(shown, session)
    names = file_names(shown, [formats] if isinstance(formats, str) else formats)
    if session.discovery is not None:
        session.discovery.null_strengths()  # So that the session holds the p-values too.
    for done, name in enumerate(names, 1):
        start, end = (at / (len(names) + 1) for at in (done, done + 1))
        with stage(start, end, f"Writing {name}", final=True):
            files[name] = render(name, shown, session.origin, cache, exact_names=exact_names)
    return files


def write_exports(
    session: Session, folder: Path, files: Mapping[str, bytes], *, overwrite: bool
) -> list[Path]:
    """Write `session` and `files` into `folder`, and delete what is left of an earlier export.

    The session records each file's checksum, by which the next export tells them from the user's.
    """
    if not overwrite:
        refuse_overwriting(folder, [SESSION_NAME, *files])
    stale = [x for x in _earlier_exports(folder) if x.name not in {*files, *_inputs_of(session)}]
    checksums = {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
    packed = storage.as_bytes(storage.contents_of(session), about={"exports": checksums})
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in {SESSION_NAME: packed, **files}.items():
        write_atomically(folder / name, content)
    for path in stale:
        path.unlink()
    return [folder / name for name in (SESSION_NAME, *files)]


def _earlier_exports(folder: Path) -> list[Path]:
    """The files that were exported with the session in `folder`, and are still as written."""
    if not (folder / SESSION_NAME).is_file():
        return []
    checksums = storage.read_about(folder / SESSION_NAME).get("exports", {})
    return [
        path
        for path in folder.iterdir()
        if path.name in checksums
        and path.is_file()
        and hashlib.sha256(path.read_bytes()).hexdigest() == checksums[path.name]
    ]


def _inputs_of(session: Session) -> set[str]:
    """The names of the files that the data was read from, which may be earlier exports."""
    tables = (session.origin.options.get(kind, "") for kind in ("sample_sheet", "id_table"))
    paths = session.result.dataset.name, *session.origin.files, *tables
    return {Path(path).name for path in paths}


def with_contents(shown: Overview, session: Session) -> Overview:
    """Add the session's hidden groups, gene sets and checks to `shown`, for the exports."""
    sets = None if session.gene_sets is None else GeneSets.of(session.gene_sets)
    checks = Checks.of(session.result, session.checks)
    return shown._replace(discovery=session.discovery, gene_sets=sets, checks=checks)


def refuse_overwriting(folder: Path, names: Iterable[str]) -> None:
    """Raise `FileExistsError` if `folder` already holds a file of these `names`."""
    if taken := next((name for name in names if (folder / name).exists()), None):
        raise FileExistsError(
            f"{folder / taken} exists. Choose another folder, or ask to overwrite (--overwrite)."
        )
