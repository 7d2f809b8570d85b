"""`subclust run`: cluster a file or rerun a session, and write the results."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

from tqdm import tqdm

from ..analysis.defaults import Defaults, with_defaults
from ..analysis.forecast import forecast, settings_for_random_subset
from ..analysis.running import analyse, prepared_for
from ..analysis.verdict import MEANINGS, SEPARATE, shown_shape
from ..biology.associations import survival_between
from ..biology.cell_types import UNKNOWN, annotate
from ..biology.enrichment import EnrichmentTest
from ..biology.gene_sets import GeneSets
from ..biology.matches import describe_match, technical_warning
from ..biology.survival import survival_of
from ..dataset import Dataset, Origin, reading_notes
from ..discovery import Discovery, SearchSettings
from ..discovery.groups import run_search
from ..errors import RefusalError, check_integer
from ..export.files import ALL_NAMES, FORMATS, caveat, file_names
from ..export.spreadsheets import as_csv
from ..io.gene_set_files import read_gene_sets
from ..plot_data.cluster_map import opening_map
from ..plot_data.overview import associations_of
from ..plot_data.view_state import ViewState, renamed, with_names
from ..recommendation import explained
from ..result import Result
from ..runtime.cache import Cache
from ..runtime.jobs import connected
from ..runtime.progress import progress_bar, stage
from ..session import SESSION_NAME, Session, refuse_overwriting, rendered, write_exports
from ..settings import Settings
from ..validation.checks import CHECKS
from ..wording import counted
from .reading_flags import add_reading_flags, open_given, treated_as_given
from .settings_flags import add_settings_flags, settings_from


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the flags of `run`."""
    parser.add_argument("files", nargs="+", metavar="FILE")
    parser.add_argument("--out", required=True, type=Path, metavar="DIR")
    parser.add_argument(
        "--export",
        nargs="+",
        default=[],
        choices=(*FORMATS, "all"),
        metavar="FORMAT",
        help=f"besides the CSV tables and the session: {', '.join(FORMATS[1:])}, or all",
    )
    parser.add_argument(
        "--check",
        nargs="+",
        default=[],
        choices=CHECKS,
        help="run these checks, and write a table of each",
    )
    parser.add_argument(
        "--discover", action="store_true", help="also search for hidden groups, and write them"
    )
    parser.add_argument(
        "--gene-sets", type=Path, metavar="GMT", help="test these in place of the Gene Ontology"
    )
    parser.add_argument("--tree", action="store_true", help="also write the tree of subtypes")
    parser.add_argument(
        "--annotate",
        action="store_true",
        help="name the clusters by suggested cell types; --gene-sets gives your own markers",
    )
    parser.add_argument(
        "--survival", nargs="+", metavar="TITLE", help="a time, and its event unless that is plain"
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="spread such fits over Dask")
    parser.add_argument("--subsample", type=int, metavar="N", help="cluster a random N objects")
    parser.add_argument("--overwrite", action="store_true", help="replace earlier results")
    parser.add_argument(
        "--exact-names",
        action="store_true",
        help="in a CSV, put no apostrophe before names that look like formulas or dates",
    )
    parser.add_argument("--progress", action=argparse.BooleanOptionalAction)
    parser.add_argument(
        "--recommend", action="store_true", help="choose a session's method and parameters anew"
    )
    add_settings_flags(parser)
    add_reading_flags(parser)
    parser.set_defaults(run=_run)


def _run(given: argparse.Namespace) -> None:
    formats = FORMATS if "all" in given.export else ["csv", *given.export]
    _check_writable(given.out)
    if not given.overwrite:  # Before the work, and again when the files are written.
        names = file_names(None, formats)
        refuse_overwriting(given.out, [*names, SESSION_NAME, *map("{}.csv".format, given.check)])
    with connected(given.scheduler), progress_bar(given.progress):
        with stage(0, 0.15, "Reading"):
            opened, origin = open_given(given)
            sets = given.gene_sets and GeneSets.of(
                read_gene_sets(given.gene_sets, given.encoding), given.gene_sets.name
            )
        fitted = 0.25 if given.check or given.discover else 0.8
        with stage(0.15, fitted):
            session = _with_gene_sets_and_survival(
                _analysed_session(opened, origin, given), sets, given.survival
            )
            session = _with_types_and_tree(session, given)
        searched = (0.5 if given.check else 0.8) if given.discover else fitted
        with stage(fitted, searched):
            session = _with_hidden_groups(session, given.discover)
        with stage(searched, 0.8):
            checks = {name: CHECKS[name][0](session.result) for name in given.check}
            session = replace(session, checks=[*session.checks, *checks.values()])
        with stage(0.8, 1):
            files = rendered(session, formats, exact_names=given.exact_names)
            for name, outcome in checks.items():
                table = CHECKS[name][1](session.result, outcome)
                files[f"{name}.csv"] = as_csv(table, exact_names=given.exact_names)
            paths = write_exports(session, given.out, files, overwrite=given.overwrite)
    result = session.result
    sizes = ", ".join(f"{size:,}" for size in result.sizes)
    n_unclustered = (result.labels < 0).sum()
    unclustered = f"; {n_unclustered:,} {result.method.unclustered}" if n_unclustered else ""
    associations = associations_of(result, session.focus, Cache())
    warnings = filter(None, [*result.warnings, technical_warning(associations)])
    lines = [
        *reading_notes(result.dataset),
        *result.prepared.steps,
        f"{result.method.name}: {counted(result.n_clusters, 'clusters')} of "
        f"{result.prepared.objects.noun} ({sizes}{unclustered}).",
        *_describe_gap(result),
        *_describe_groups(session.discovery),
        *filter(None, [describe_match(associations)]),
        *_describe_survival(result, session.focus),
        *(f"Warning: {warning}" for warning in warnings),
        *filter(None, (caveat(result, path.name) for path in paths)),
        *_stale_file_warnings(given.out, paths),
        f"Wrote {', '.join(path.name for path in paths)} to {given.out}.",
    ]
    print("\n".join(lines))


def _check_writable(out: Path) -> None:
    """Refuse a folder that cannot take the results before the work, and not after it."""
    nearest = next(each for each in (out, *out.absolute().parents) if each.exists())
    try:
        TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise RefusalError(
            f"Cannot write in {nearest}: {error.strerror}. Give another folder for --out."
        ) from None


def _with_gene_sets_and_survival(
    session: Session, sets: GeneSets | None, survival: list[str] | None
) -> Session:
    """Add gene sets and survival columns to `session`, refusing any that do not fit the data."""
    if sets:
        EnrichmentTest(session.result, sets, Cache())
        session = replace(session, gene_sets=sets)
    if survival:
        endpoint = survival_of(session.result, survival).endpoint
        titles = endpoint.time_titles[0], endpoint.event_title
        session = replace(session, focus=replace(session.focus, survival=titles))
    return session


def _with_types_and_tree(session: Session, given: argparse.Namespace) -> Session:
    """Ask for the tree in the exports, and accept cell types as names, as the flags say."""
    result = session.result
    view = replace(session.focus, exports_tree=given.tree or session.focus.exports_tree)
    if given.annotate:
        view = replace(view, own_markers=bool(given.gene_sets))
        result = with_names(result, view, Cache())
        table = annotate(result, session.gene_sets if given.gene_sets else None)
        for label, name in enumerate(table["cell_type"]):
            if name != UNKNOWN and not (result.cluster_names and result.cluster_names[label]):
                view = replace(view, names=renamed(result, view, label, name))
    return replace(session, focus=view)


def _with_hidden_groups(session: Session, wanted: bool) -> Session:
    """Add hidden groups to `session`, searching for them if `wanted`.

    Saved groups are dropped if the samples or their normalisation have changed.
    """
    found, settings = session.discovery, SearchSettings.of(session.result.settings)
    if found is not None and found.settings.preparation != settings.preparation:
        found = None
    if wanted and (found is None or found.settings != settings):
        with stage(0, 0.05):
            found = run_search(session.result.dataset, settings, Cache())
    if found is not None:
        with stage(0.05, 1):
            found.null_strengths()
    return replace(session, discovery=found)


def _describe_survival(result: Result, view: ViewState) -> list[str]:
    found = survival_between(result.labels, result.prepared.objects.columns, view.survival)
    if isinstance(found, str):
        return [f"Survival was not tested. {found}"] if found else []
    return [f"Survival, by “{found.time}”: {found.summary}"]


def _describe_gap(result: Result) -> list[str]:
    """The verdict on clusters that are separate groups. Any other verdict is a warning."""
    shape = shown_shape(result.prepared, result.settings, result.labels, Cache())
    return [MEANINGS[shape]] if shape == SEPARATE else []


def _describe_groups(found: Discovery | None) -> list[str]:
    if found is None:
        return []
    n_strong = sum(group.is_strong for group in found)
    return [f"Found {counted(len(found), 'hidden groups')}, {n_strong} of them strong."]


def _stale_file_warnings(folder: Path, written: list[Path]) -> list[str]:
    """Name the files that look like exports but were kept, since they may be the user's own."""
    known = [*ALL_NAMES, *map("{}.csv".format, CHECKS)]
    stale = [name for name in known if (folder / name).exists() and folder / name not in written]
    return [f"Not of this run, and left as they were: {', '.join(stale)}."] if stale else []


def _analysed_session(opened: Any, origin: Origin, given: argparse.Namespace) -> Session:
    cache = Cache()
    if not isinstance(opened, Session):
        settings = _settings(opened, given, None, cache)
        result = _fit(opened, settings, given.subsample, cache)
        view = (
            ViewState(projection=opening_map(opened)) if "tree" in result.details else ViewState()
        )
        return Session(result, focus=view, origin=origin)
    before, dataset = opened.result.settings, treated_as_given(opened.result.dataset, given)
    settings = _settings(dataset, given, before, cache)
    same_axis = settings.preparation.cluster == before.preparation.cluster
    view = opened.focus if same_axis else ViewState(kept=opened.focus.kept)
    result = _fit(dataset, settings, given.subsample, cache)
    if dataset is not opened.result.dataset:  # Types can change what is set aside.
        opened = replace(opened, checks=(), discovery=None)
    if result.settings.preparation.subset != before.preparation.subset or not same_axis:
        opened = replace(opened, parents=())
    checks = opened.checks if result.settings == before else ()
    return replace(opened, result=result, focus=view, origin=origin, checks=checks)


def _settings(
    dataset: Dataset, given: argparse.Namespace, saved: Settings | None, cache: Cache
) -> Settings:
    """The flags over the `saved` settings of a session, with the rest chosen from the data."""
    start = saved or Settings()
    if given.recommend:
        start = Settings(preparation=start.preparation, seed=start.seed)
    asked = settings_from(given, start)
    if saved and not given.recommend and asked.method == saved.method:
        return with_defaults(dataset, asked, cache)
    defaults = Defaults(dataset, asked.preparation, asked.seed, cache)
    # A parameter's flag belongs to a method, so it settles that choice too.
    if "method" not in given and asked.parameters.keys() <= {"n_clusters"}:
        asked = replace(asked, method=defaults.method.key)
    settings = defaults.complete(asked)
    advice = explained(defaults, settings, is_count_given="n_clusters" in given)
    lead = "Recommended" if asked.parameters.keys() <= {"n_clusters"} else "Settings"
    tqdm.write(f"{lead}: {advice.summary}{advice.remark_on_k}")
    return settings


def _fit(dataset: Dataset, settings: Settings, sample_size: int | None, cache: Cache) -> Result:
    prepared = prepared_for(dataset, settings, cache)
    if sample_size is not None:
        settings = settings_for_random_subset(
            prepared, settings, check_integer("--subsample", sample_size, 2)
        )
    elif estimate := forecast(prepared, settings):
        advice = f"{estimate.message} With --subsample {estimate.sample_size} it takes seconds."
        if not estimate.fits_in_memory:
            raise RefusalError(advice)
        tqdm.write(advice, file=sys.stderr)
    return analyse(dataset, settings, cache=cache)
