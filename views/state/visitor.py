"""Everything that a visitor has chosen, as one immutable value. Each change returns a new one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from types import MappingProxyType
from typing import Any, NamedTuple, Self

import numpy as np

from subclust_core import Dataset, Preparation, Session, Settings
from subclust_core.analysis.editing import with_clusters
from subclust_core.arrays import Integers
from subclust_core.dataset import Origin
from subclust_core.groups import SELECTION, Group
from subclust_core.methods.registry import METHODS
from subclust_core.plot_data.view_state import ViewState
from subclust_core.recommendation import Recommendation
from subclust_core.samples import SAMPLES
from subclust_core.session.storage import Parent

from .files import Files, OwnData, Upload
from .requests import AnalysisRequest, AutoSettings

_MOST_STEPS = 100


class Automatic(NamedTuple):
    """Whether the settings follow the recommendation, and the choices that it must keep."""

    is_on: bool = False
    """True until a setting is changed by hand."""
    fixed: AutoSettings = AutoSettings()
    """The method, k and preparation that the visitor chose, which a recommendation keeps."""
    recommendation: Recommendation | None = None
    """The last recommendation for this data and preparation."""


class Screen(NamedTuple):
    """What is open. No result depends on it, and undo leaves it alone."""

    tab: str = "Overview"
    lesson: str = "why"
    shows_summary: bool = False


class Visited(NamedTuple):
    """What the visitor has already done with the data in use."""

    method_settings: Mapping[str, Settings] = MappingProxyType({})
    """The other methods' settings, as they were left."""
    parents: tuple["VisitorState", ...] = ()
    """The analyses that "Cluster these" came from, the latest last."""
    accepted_costs: frozenset[str] = frozenset()
    """The methods whose long fits the visitor has agreed to."""
    labels: Integers | None = None
    """In a parent, its clusters as they were left, with an entry for each object of the dataset."""

    @property
    def has_edits(self) -> bool:
        """Whether another method, or a parent analysis, has clusters that were edited by hand."""
        settings = *self.method_settings.values(), *(each.settings for each in self.parents)
        return any(each.edited_labels for each in settings)


@dataclass(frozen=True, eq=False)
class VisitorState:
    """The analysis that the controls show, and what the visitor can go back to."""

    analysis: AnalysisRequest
    """The data, settings and view. `request` adds the tab and the wish for a recommendation."""
    automatic: Automatic = field(default_factory=Automatic)
    screen: Screen = field(default_factory=Screen)
    files: Files = field(default_factory=Files)
    visited: Visited = field(default_factory=Visited)

    @classmethod
    def of(cls, request: AnalysisRequest) -> Self:
        """The state of a new visitor."""
        empty = cls(AnalysisRequest(request.dataset, Origin(), request.settings))
        return empty.with_data(request) if request.origin.sample else empty.with_own(request, None)

    @property
    def request(self) -> AnalysisRequest:
        """The analysis that this state asks for."""
        auto = self.automatic.fixed if self.automatic.is_on else None
        return self.analysis._replace(tab=self.tab, auto=auto)

    @property
    def dataset(self) -> Dataset:
        """The data in use."""
        return self.analysis.dataset

    @property
    def settings(self) -> Settings:
        """The settings that the controls show."""
        return self.analysis.settings

    @property
    def view(self) -> ViewState:
        """The selection, and how the result is drawn."""
        return self.analysis.view

    @property
    def tab(self) -> str:
        """The view that is open."""
        return self.screen.tab

    @property
    def sample(self) -> str:
        """The built-in sample in use, if any."""
        return self.analysis.origin.sample

    @property
    def parents_to_save(self) -> tuple[Parent, ...]:
        """The analyses that "Cluster these" came from, as a session holds them."""
        parents = ((each, each.visited.labels) for each in self.visited.parents)
        return tuple(
            Parent(x.settings, x.view, labels) for x, labels in parents if labels is not None
        )

    @property
    def chosen_method(self) -> str | None:
        """The method to keep for other data, unless it is one that a recommendation chooses."""
        method = self.automatic.fixed.method if self.automatic.is_on else self.settings.method
        is_usual = method in (None, Settings.method) or METHODS[str(method)].tuning.is_for_many
        return None if is_usual else method

    @property
    def is_published(self) -> bool:
        """Whether the method has its paper's settings. Its start may be a recommended one."""
        if not METHODS[self.settings.method].published:  # It has only one form.
            return self.automatic.fixed.published
        is_asked = self.automatic.fixed.published and self.settings.is_published_but_for_start
        return is_asked or self.settings.is_published

    def with_analysis(self, **changes: Any) -> Self:
        """Change fields of `analysis`."""
        return replace(self, analysis=self.analysis._replace(**changes))

    def with_view(self, **changes: Any) -> Self:
        """Change fields of `view`."""
        return self.with_analysis(view=replace(self.view, **changes))

    def with_screen(self, **changes: Any) -> Self:
        """Change fields of `screen`."""
        return replace(self, screen=self.screen._replace(**changes))

    def with_files(self, **changes: Any) -> Self:
        """Change fields of `files`."""
        return replace(self, files=self.files._replace(**changes))

    def with_visited(self, **changes: Any) -> Self:
        """Change fields of `visited`."""
        return replace(self, visited=self.visited._replace(**changes))

    def with_automatic(self, **changes: Any) -> Self:
        """Change fields of `automatic`."""
        return replace(self, automatic=self.automatic._replace(**changes))

    def with_data(self, request: AnalysisRequest) -> Self:
        """Switch to other data, remembering the visitor's own and each sample's named groups."""
        samples = {**self.files.samples, **({self.sample: self._as_left} if self.sample else {})}
        last = samples.get(request.origin.sample, OwnData(request, None))
        left, visited = last.request.view, Visited(parents=_saved_parents(request))
        if last.visited and (last.request.settings.edited_labels or last.visited.has_edits):
            request, visited = last.request, last.visited
        as_given = AutoSettings(None, request.settings.parameters.get("n_clusters"), True)
        return type(self)(
            request._replace(
                view=replace(request.view, kept=left.kept, names=left.names),
                gene_sets=request.gene_sets or self.analysis.gene_sets,
            ),
            Automatic(request.auto is not None, request.auto or as_given),
            self.screen._replace(tab=request.tab or self.tab),
            Files(self._own_data_as_left, samples=samples),
            visited,
        )

    def with_own(self, request: AnalysisRequest, upload: Upload | None, title: str = "") -> Self:
        """Switch to the visitor's own data: in place of the set `title`, or beside the others."""
        title = title or self.files.spare_title(request.dataset.name)
        state = self.with_data(request)
        own = {**state.files.own, title: OwnData(request, upload)}
        return state.with_files(own=own, title=title, upload=upload)

    def with_own_again(self, title: str) -> Self:
        """Return to one of the visitor's own data sets, as it was left."""
        request, upload, visited = self.files.own[title]
        return replace(self.with_own(request, upload, title), visited=visited or Visited())

    def without_file(self) -> Self:
        """Remove the data set in use, for the last of the others or else the first sample."""
        others = {title: x for title, x in self.files.own.items() if title != self.files.title}
        state = self.with_files(own=others, title="")
        if title := next(reversed(others), ""):
            return state.with_own_again(title)
        return state.with_data(AnalysisRequest.opening(next(iter(SAMPLES))))

    def restore(self, other: Self, *, keeps_files: bool = True) -> Self:
        """Return to `other`, on the current screen. `keeps_files` keeps newer data sets."""
        own = {**other.files.own, **self._own_data_as_left} if keeps_files else other.files.own
        return replace(other, screen=self.screen).with_files(own=own, question=None, refused=None)

    @property
    def _own_data_as_left(self) -> Mapping[str, OwnData]:
        own, title = self.files.own, self.files.title
        return {**own, title: self._as_left} if title else own

    @property
    def _as_left(self) -> OwnData:
        return OwnData(self.request._replace(tab=""), self.files.upload, self.visited)

    def with_dataset(self, dataset: Dataset, upload: Upload | None) -> Self:
        """Keep the analysis, on `dataset`: the same samples and genes, read or annotated anew."""
        origin = upload.origin if upload else self.analysis.origin if self.sample else Origin()
        state = self.with_analysis(dataset=dataset, origin=origin, saved=None)
        return state.with_files(upload=upload, question=None, refused=None)

    def with_recommendation(self, advice: Recommendation | None) -> Self:
        """Take the recommended settings, if they were asked for and have arrived."""
        if not advice:
            return self
        return self.with_analysis(settings=advice.settings).with_automatic(recommendation=advice)

    def with_settings(self, settings: Settings) -> Self:
        """Use these settings, whatever is recommended."""
        return self.with_analysis(settings=settings).with_automatic(is_on=False)

    def recommended(self, n_clusters: int | None = None) -> Self:
        """Ask for the current method's recommended settings, for `n_clusters` or else any k."""
        state = self.with_count(n_clusters)
        fixed = state.automatic.fixed._replace(method=self.settings.method)
        return state.with_automatic(is_on=True, fixed=fixed)

    def with_count(self, n_clusters: int | None) -> Self:
        """Fix k. Another k numbers the clusters anew, so a selected cluster is dropped."""
        is_cluster = self.view.group and self.view.group[0] == "cluster"
        is_stale = is_cluster and n_clusters != self.automatic.fixed.n_clusters
        state = self.with_view(group=None) if is_stale else self
        return state.with_automatic(fixed=self.automatic.fixed._replace(n_clusters=n_clusters))

    def as_published(self) -> Self:
        """Switch to the paper's form of the method, with a start and focus that suit the data."""
        state = self.with_settings(self.settings.as_published())
        if self.sample and SAMPLES[self.sample].generate:  # Its paper gives the settings.
            return state
        return state.with_form(published=True)

    def with_form(self, *, published: bool) -> Self:
        """Ask for recommended settings in the paper's form, or else in the adapted one."""
        fixed = self.automatic.fixed._replace(published=published)
        return self.with_automatic(fixed=fixed).recommended(fixed.n_clusters)

    def with_method(self, method: str) -> Self:
        """Switch method: to its parameters as they were left, or else to recommended ones."""
        (is_automatic, fixed, _), remembered = self.automatic, dict(self.visited.method_settings)
        remembered.pop(self.settings.method, None)
        if not is_automatic:
            remembered[self.settings.method] = self.settings
        left = remembered.pop(method, None)
        parameters = (left or self._default_settings(method)).parameters
        edits = left.edited_labels if left else None
        settings = replace(self.settings, method=method, parameters=parameters, edited_labels=edits)
        if left and not fixed.keeps_preparation:
            settings = replace(settings, preparation=left.preparation)
        state = self.with_settings(settings).with_visited(method_settings=remembered)
        if left or (self.sample and SAMPLES[self.sample].generate):
            return state
        # A recommendation may happen to be the paper's form, which is no wish to keep that form.
        return state.with_form(published=fixed.published and self.is_published)

    def with_parameters(self, **changes: Any) -> Self:
        """Change some of the method's parameters. A manual cut is dropped with its tree."""
        settings = self.settings.without("cut_height").with_parameters(**changes)
        if settings == self.settings:
            return self
        count = changes.get("n_clusters", self.automatic.fixed.n_clusters)
        return self.with_settings(settings).with_count(count)

    def with_shared_settings(self, **changes: Any) -> Self:
        """Change fields of `Settings` that apply to every method."""
        state = self.with_settings(replace(self.settings.without("cut_height"), **changes))
        others = self.visited.method_settings.items()
        return state.with_visited(
            method_settings={key: x.without("cut_height") for key, x in others}
        )

    def with_preparation(self, **changes: Any) -> Self:
        """Change how the data is prepared."""
        preparation = replace(self.settings.preparation, **changes)
        state = self.with_shared_settings(preparation=preparation)
        if preparation.cluster != self.settings.preparation.cluster:
            # Selections, subsets, given labels and targets all refer to the other axis now.
            view = ViewState(
                kept=self.view.kept, names=self.view.names, projection=self.view.projection
            )
            state = state.with_analysis(
                settings=state.settings.without_data_references(), view=view
            )
            state = state.with_visited(method_settings={}, parents=())
        is_of_samples = changes.keys() <= set(Preparation.OF_SAMPLES)
        return self._after_new_preparation(state, fixes_it=not is_of_samples)

    def within(self, subset: Sequence[int], whole: Session | None = None) -> Self:
        """Cluster some of the objects on their own, perhaps to split the clusters of `whole`."""
        labels = np.array(with_clusters(whole.result, ()).edited_labels) if whole else None
        parent: VisitorState = self.with_visited(labels=labels)
        parents = (*self.visited.parents, parent)
        state = self._on_other_objects(self.settings.within(subset), parents)
        return self._after_new_preparation(state, keeps_count=False)

    def parent(self) -> Self:
        """Return to the analysis from which this subset was taken, or else to all the objects."""
        if self.visited.parents:
            *earlier, last = self.visited.parents
            state = self._on_other_objects(last.settings, tuple(earlier))
            state = state.with_visited(method_settings=last.visited.method_settings)
            return replace(state, automatic=last.automatic)
        whole = self.settings.without_data_references()
        if "target" in self.settings.parameters:
            whole = whole.with_parameters(target=self.settings.parameters["target"])
        return self._after_new_preparation(self._on_other_objects(whole, ()))

    def with_selection(self, group: Group) -> Self:
        """Select a group of samples, switching to clustering the samples if need be."""
        return self._clustering_samples().with_view(group=SELECTION, selection=group)

    def on_features(self, features: Sequence[int], members: Sequence[int]) -> Self:
        """Cluster on the genes of the group `members`, and no longer look past that group."""
        others = tuple(x for x in self.settings.preparation.look_past if x != tuple(members))
        state = self._clustering_samples().with_preparation(
            features=tuple(features), look_past=others
        )
        return state.with_screen(tab="Overview")

    def looking_past(self, members: Sequence[int]) -> Self:
        """Remove the pattern of one more group, and choose the genes anew."""
        groups = dict.fromkeys([*self.settings.preparation.look_past, tuple(members)])
        state = self._clustering_samples().with_preparation(features=None, look_past=tuple(groups))
        return state.with_screen(tab="Overview").with_view(group=None, selection=None)

    def _clustering_samples(self) -> Self:
        is_already = self.settings.preparation.cluster == "objects"
        return self if is_already else self.with_preparation(cluster="objects")

    def _after_new_preparation(
        self, state: Self, *, keeps_count: bool = True, fixes_it: bool = True
    ) -> Self:
        """`state` after a change of its preparation, with any recommended settings chosen anew."""
        count = self.automatic.fixed.n_clusters if keeps_count else None
        keeps_preparation = fixes_it or self.automatic.fixed.keeps_preparation
        fixed = self.automatic.fixed._replace(n_clusters=count, keeps_preparation=keeps_preparation)
        state = state.with_automatic(fixed=fixed, recommendation=None)
        return state.recommended(count) if self.automatic.is_on else state

    def _on_other_objects(self, settings: Settings, parents: tuple["VisitorState", ...]) -> Self:
        state = self.with_settings(settings).with_view(group=None, selection=None)
        return state.with_visited(parents=parents, method_settings={})

    def _default_settings(self, method: str) -> Settings:
        settings = SAMPLES[self.sample].settings(method) if self.sample else Settings(method)
        subset = self.settings.preparation.subset
        return settings.within(subset) if subset else settings


def _saved_parents(request: AnalysisRequest) -> tuple[VisitorState, ...]:
    """The states to which Back leads from a session that was saved in a side analysis."""
    return tuple(
        VisitorState(
            AnalysisRequest(request.dataset, request.origin, settings, view),
            Automatic(False, AutoSettings(None, settings.parameters.get("n_clusters"), True)),
            visited=Visited(labels=labels),
        )
        for settings, view, labels in (request.saved.parents if request.saved else ())
    )


class History(NamedTuple):
    """The undo and redo stacks. In each, the nearest state is last."""

    past: tuple[VisitorState, ...] = ()
    future: tuple[VisitorState, ...] = ()

    def after_leaving(self, state: VisitorState) -> "History":
        """The history after a change from `state`: that can be undone, and nothing redone."""
        return History((*self.past, state)[-_MOST_STEPS:])

    def undone(self, now: VisitorState) -> tuple[VisitorState, "History"]:
        """The state before `now`, and its history."""
        return now.restore(self.past[-1]), History(self.past[:-1], (*self.future, now))

    def redone(self, now: VisitorState) -> tuple[VisitorState, "History"]:
        """The state that was last undone, and its history."""
        state = now.restore(self.future[-1], keeps_files=False)
        return state, History((*self.past, now), self.future[:-1])
