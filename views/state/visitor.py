"""Everything that a visitor has chosen, as one immutable value. Each change returns a new one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

from subclust_core import Dataset, Session, Settings
from subclust_core.biology.gene_sets import GeneSets
from subclust_core.dataset import Origin
from subclust_core.io import Findings, ReadOptions, Source
from subclust_core.io.roles import Reading
from subclust_core.methods.registry import METHODS
from subclust_core.plot_data.view_state import SELECTION, ViewState
from subclust_core.samples import SAMPLES
from subclust_core.validation.recommending import Recommendation

from .requests import AnalysisRequest, AutoSettings

PASTED = "the pasted table"


class Upload(NamedTuple):
    """Files that the visitor sent, and how they were last read."""

    sources: Sequence[Source]
    options: ReadOptions
    findings: Findings
    side_tables: tuple[tuple[str, Source], ...] = ()
    """Each with its kind: "sample_sheet" or "id_table"."""

    @property
    def origin(self) -> Origin:
        """How a script would read the same files."""
        names = tuple(source.name for source in self.sources)
        options = {**vars(self.options), **{kind: table.name for kind, table in self.side_tables}}
        given = {name: value for name, value in options.items() if value is not None}
        # A script can name only one table of each kind.
        is_repeatable = names != (PASTED,) and len(dict(self.side_tables)) == len(self.side_tables)
        return Origin(files=names, options=given) if is_repeatable else Origin()


class OwnData(NamedTuple):
    """One of the visitor's data sets, as it was left, and the files that it was read from."""

    request: AnalysisRequest
    upload: Upload | None


class Question(NamedTuple):
    """Files that could be several things, until the visitor says which."""

    sources: Sequence[Source]
    reading: Reading


@dataclass(frozen=True, kw_only=True, eq=False)
class VisitorState:
    """The data, settings and view that the controls show, and what they can go back to."""

    dataset: Dataset
    origin: Origin
    settings: Settings
    view: ViewState = field(default_factory=ViewState)
    saved: Session | None = None
    """Results that are shown without being computed again."""
    auto: AutoSettings | None = None
    """Set while the settings follow the recommendation, that is until one is changed by hand."""
    recommendation: Recommendation | None = None
    """The last one for this data and preparation."""
    fixed: AutoSettings = field(default_factory=AutoSettings)
    """The k and the preparation that the visitor chose, which a recommendation keeps."""
    gene_sets: GeneSets | None = None
    """The user's own, which stay when the data changes."""
    new_samples: Dataset | None = None
    tab: str = "Overview"
    lesson: str = "why"
    shows_summary: bool = False

    files: Mapping[str, OwnData] = field(default_factory=dict)
    """The visitor's own data sets, by title."""
    file: str = ""
    """The title of the one in use, if one is."""
    upload: Upload | None = None
    """The files from which the data in use was read, if it was."""
    question: Question | None = None
    refused_upload: Upload | None = None
    """Files that could not be read, kept so that their reading options can be corrected."""
    sample_views: Mapping[str, ViewState] = field(default_factory=dict)
    """Each built-in sample's view as it was left, for the groups and clusters named in it."""

    method_settings: Mapping[str, Settings] = field(default_factory=dict)
    """The other methods' settings on this data, as they were left."""
    parents: tuple["VisitorState", ...] = ()
    """The analyses that "Cluster these" came from, the latest last."""
    accepted_costs: frozenset[str] = frozenset()
    """The methods whose long fits on this data the visitor has agreed to."""

    @classmethod
    def of(cls, request: AnalysisRequest) -> Self:
        """The state of a new visitor."""
        empty = cls(dataset=request.dataset, origin=Origin(), settings=request.settings)
        return empty.with_data(request) if request.origin.sample else empty.with_own(request, None)

    @property
    def request(self) -> AnalysisRequest:
        """The analysis that this state asks for."""
        return AnalysisRequest(
            self.dataset,
            self.origin,
            self.settings,
            self.view,
            self.tab,
            self.saved,
            self.auto,
            self.gene_sets,
            self.new_samples,
        )

    @property
    def sample(self) -> str:
        """The built-in sample in use, if any."""
        return self.origin.sample

    @property
    def chosen_method(self) -> str | None:
        """The method, unless it was left to the recommendation."""
        return self.auto.method if self.auto else self.settings.method

    def with_data(self, request: AnalysisRequest) -> Self:
        """Switch to other data, remembering the visitor's own and each sample's named groups."""
        views = {**self.sample_views, self.sample: self.view} if self.sample else self.sample_views
        left = views.get(request.origin.sample, request.view)
        return replace(
            self,
            dataset=request.dataset,
            origin=request.origin,
            settings=request.settings,
            view=replace(request.view, kept=left.kept, names=left.names),
            saved=request.saved,
            auto=request.auto,
            gene_sets=request.gene_sets or self.gene_sets,
            new_samples=request.new_samples,
            recommendation=None,
            fixed=request.auto
            or AutoSettings(None, request.settings.parameters.get("n_clusters"), True),
            tab=request.tab or self.tab,
            files=self._files_as_left,
            file="",
            upload=None,
            question=None,
            refused_upload=None,
            sample_views=views,
            method_settings={},
            parents=(),
            accepted_costs=frozenset(),
        )

    def with_own(self, request: AnalysisRequest, upload: Upload | None, title: str = "") -> Self:
        """Switch to the visitor's own data: in place of the set `title`, or beside the others."""
        name = request.dataset.name
        spare = (name if at == 1 else f"{name} ({at})" for at in range(1, len(self.files) + 2))
        title = title or next(each for each in spare if each not in self.files)
        state = self.with_data(request)
        files = {**state.files, title: OwnData(request, upload)}
        return replace(state, files=files, file=title, upload=upload)

    def without_file(self) -> Self:
        """Remove the data set in use, for the last of the others or else the first sample."""
        others = {title: x for title, x in self.files.items() if title != self.file}
        state = replace(self, files=others, file="")
        if title := next(reversed(others), ""):
            return state.with_own(*others[title], title)
        return state.with_data(AnalysisRequest.opening(next(iter(SAMPLES))))

    def gone_to(self, other: Self, *, keeps_files: bool = True) -> Self:
        """An earlier or later state, in the same tab. No data set that came since is lost."""
        files = {**other.files, **self._files_as_left} if keeps_files else other.files
        other = replace(other, tab=self.tab, lesson=self.lesson, shows_summary=self.shows_summary)
        return replace(other, files=files, question=None, refused_upload=None)

    @property
    def _files_as_left(self) -> Mapping[str, OwnData]:
        left = OwnData(self.request._replace(tab=""), self.upload)
        return {**self.files, self.file: left} if self.file else self.files

    def with_dataset(self, dataset: Dataset, upload: Upload | None) -> Self:
        """The same analysis of the same samples and genes, read or annotated anew."""
        origin = upload.origin if upload else self.origin if self.sample else Origin()
        state = replace(self, dataset=dataset, origin=origin, saved=None, parents=())
        return replace(state, upload=upload, question=None, refused_upload=None)

    def with_recommendation(self, advice: Recommendation | None) -> Self:
        """Take the settings that `auto` asked for."""
        return replace(self, settings=advice.settings, recommendation=advice) if advice else self

    def with_settings(self, settings: Settings) -> Self:
        """Use these settings, whatever is recommended."""
        return replace(self, settings=settings, auto=None)

    def recommended(self, n_clusters: int | None = None) -> Self:
        """The recommended settings of the current method, for `n_clusters` or else for any k."""
        fixed = self.fixed._replace(n_clusters=n_clusters)
        auto = fixed._replace(method=self.settings.method)
        return replace(self, fixed=fixed, auto=auto, view=self._view_for(fixed))

    def _view_for(self, fixed: AutoSettings) -> ViewState:
        """Another k numbers the clusters anew, so a selected one would become other samples."""
        is_cluster = self.view.group and self.view.group[0] == "cluster"
        is_stale = is_cluster and fixed.n_clusters != self.fixed.n_clusters
        return replace(self.view, group=None) if is_stale else self.view

    def as_published(self) -> Self:
        """The paper's form of the current method."""
        return self.with_settings(METHODS[self.settings.method].as_published(self.settings))

    def with_method(self, method: str) -> Self:
        """Switch method: to its parameters as they were left, or else to recommended ones."""
        remembered = dict(self.method_settings)
        remembered.pop(self.settings.method, None)
        if not self.auto:
            remembered[self.settings.method] = self.settings
        left = remembered.get(method)
        parameters = (left or self._default_settings(method)).parameters
        settings = replace(self.settings, method=method, parameters=parameters)
        if left and not self.fixed.keeps_preparation:
            settings = replace(settings, preparation=left.preparation)
        state = replace(self.with_settings(settings), method_settings=remembered)
        if left or (self.sample and SAMPLES[self.sample].generate):
            return state
        if not self.auto and METHODS[self.settings.method].is_published(self.settings):
            return state.as_published()
        return state.recommended(self.fixed.n_clusters)

    def with_parameters(self, **changes: Any) -> Self:
        """Change some of the method's parameters. A manual cut is dropped with its tree."""
        settings = self.settings.without("cut_height").with_parameters(**changes)
        if settings == self.settings:
            return self
        fixed = self.fixed._replace(n_clusters=changes.get("n_clusters", self.fixed.n_clusters))
        return replace(self.with_settings(settings), fixed=fixed, view=self._view_for(fixed))

    def with_shared_settings(self, **changes: Any) -> Self:
        """Change fields of `Settings` that apply to every method."""
        state = self.with_settings(replace(self.settings.without("cut_height"), **changes))
        uncut = {key: each.without("cut_height") for key, each in self.method_settings.items()}
        return replace(state, method_settings=uncut)

    def with_preparation(self, **changes: Any) -> Self:
        """Change how the data is prepared."""
        preparation = replace(self.settings.preparation, **changes)
        state = self.with_shared_settings(preparation=preparation)
        if preparation.cluster != self.settings.preparation.cluster:
            # Selections, subsets, given labels and targets all refer to the other axis now.
            view = ViewState(
                kept=self.view.kept, names=self.view.names, projection=self.view.projection
            )
            state = replace(
                state, settings=state.settings.unbound(), view=view, method_settings={}, parents=()
            )
        return self._prepared_as(state)

    def within(self, subset: Sequence[int]) -> Self:
        """Cluster some of the objects on their own."""
        state = self._moved_to(self.settings.within(subset), (*self.parents, self))
        return self._prepared_as(state, keeps_count=False)

    def parent(self) -> Self:
        """Return to the analysis that `within` came from, or else to all the objects."""
        if self.parents:
            *earlier, last = self.parents
            state = self._moved_to(last.settings, tuple(earlier))
            return replace(
                state, auto=last.auto, fixed=last.fixed, recommendation=last.recommendation
            )
        whole = self.settings.unbound()
        if "target" in self.settings.parameters:
            whole = whole.with_parameters(target=self.settings.parameters["target"])
        return self._prepared_as(self._moved_to(whole, ()))

    def with_selection(self, members: Sequence[int]) -> Self:
        """Select some samples, switching to clustering the samples if need be."""
        state = self._of_samples()
        return replace(state, view=replace(state.view, group=SELECTION, selection=tuple(members)))

    def on_features(self, features: Sequence[int], members: Sequence[int]) -> Self:
        """Cluster on the genes of the group `members`, and no longer look past that group."""
        others = tuple(x for x in self.settings.preparation.look_past if x != tuple(members))
        state = self._of_samples().with_preparation(features=tuple(features), look_past=others)
        return replace(state, tab="Overview")

    def looking_past(self, members: Sequence[int]) -> Self:
        """Remove the pattern of one more group, and choose the genes anew."""
        groups = dict.fromkeys([*self.settings.preparation.look_past, tuple(members)])
        state = self._of_samples().with_preparation(features=None, look_past=tuple(groups))
        return replace(state, tab="Overview", view=replace(state.view, group=None, selection=()))

    def _of_samples(self) -> Self:
        is_already = self.settings.preparation.cluster == "objects"
        return self if is_already else self.with_preparation(cluster="objects")

    def _prepared_as(self, state: Self, *, keeps_count: bool = True) -> Self:
        """`state`, which has a new preparation. Settings that were recommended are chosen anew."""
        count = self.fixed.n_clusters if keeps_count else None
        fixed = self.fixed._replace(n_clusters=count, keeps_preparation=True)
        state = replace(state, fixed=fixed, recommendation=None)
        return state.recommended(count) if self.auto else state

    def _moved_to(self, settings: Settings, parents: tuple["VisitorState", ...]) -> Self:
        view = replace(self.view, group=None, selection=())
        return replace(self.with_settings(settings), view=view, parents=parents, method_settings={})

    def _default_settings(self, method: str) -> Settings:
        settings = SAMPLES[self.sample].settings(method) if self.sample else Settings(method)
        subset = self.settings.preparation.subset
        return settings.within(subset) if subset else settings
