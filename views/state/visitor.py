"""Everything that a visitor has chosen, as one immutable value. Each change returns a new one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

from subclust_core import Dataset, Session, Settings
from subclust_core.dataset import Origin
from subclust_core.io import Findings, ReadOptions, Source
from subclust_core.plot_data.view_state import SELECTION, KeptGroup, ViewState
from subclust_core.samples import SAMPLES

from .requests import AnalysisRequest

PASTED = "the pasted table"


class Upload(NamedTuple):
    """Files that the visitor sent, and how they were last read."""

    sources: Sequence[Source]
    options: ReadOptions
    sample_sheet: Source | None
    findings: Findings

    @property
    def origin(self) -> Origin:
        """How a script would read the same files."""
        names = tuple(source.name for source in self.sources)
        options = {
            **vars(self.options),
            "sample_sheet": self.sample_sheet and self.sample_sheet.name,
        }
        given = {name: value for name, value in options.items() if value is not None}
        return Origin() if names == (PASTED,) else Origin(files=names, options=given)


@dataclass(frozen=True, kw_only=True, eq=False)
class VisitorState:
    """The data, settings and view that the controls show, and what they can go back to."""

    dataset: Dataset
    origin: Origin
    settings: Settings
    view: ViewState = field(default_factory=ViewState)
    saved: Session | None = None
    """Results that are shown without being computed again."""
    tab: str = "Overview"
    lesson: str = "why"

    user_data: AnalysisRequest | None = None
    """The last data that was not a built-in sample, as it was left."""
    upload: Upload | None = None
    """The files from which `user_data` was read."""
    refused_upload: Upload | None = None
    """Files that could not be read, kept so that their reading options can be corrected."""
    sample_groups: Mapping[str, tuple[KeptGroup, ...]] = field(default_factory=dict)
    """The groups that were named on each built-in sample."""

    method_settings: Mapping[str, Settings] = field(default_factory=dict)
    """The other methods' settings on this data, as they were left."""
    parent_settings: tuple[Settings, ...] = ()
    """The analyses that "Cluster these" came from, the latest last."""
    accepted_costs: frozenset[str] = frozenset()
    """The methods whose long fits on this data the visitor has agreed to."""

    @classmethod
    def of(cls, request: AnalysisRequest) -> Self:
        """The state of a new visitor."""
        empty = cls(dataset=request.dataset, origin=Origin(), settings=request.settings)
        return empty.with_data(request)

    @property
    def request(self) -> AnalysisRequest:
        """The analysis that this state asks for."""
        return AnalysisRequest(
            self.dataset, self.origin, self.settings, self.view, self.tab, self.saved
        )

    @property
    def sample(self) -> str:
        """The built-in sample in use, if any."""
        return self.origin.sample

    @property
    def on_user_data(self) -> bool:
        """Whether the data in use is the visitor's own."""
        return self.user_data is not None and self.user_data.dataset is self.dataset

    def with_data(self, request: AnalysisRequest, *, is_user_data: bool = True) -> Self:
        """Switch to other data, remembering the user's data and each sample's named groups."""
        sample, groups = request.origin.sample, dict(self.sample_groups)
        if self.sample:
            groups[self.sample] = self.view.kept
        user_data = self.request._replace(tab="") if self.on_user_data else self.user_data
        return replace(
            self,
            dataset=request.dataset,
            origin=request.origin,
            settings=request.settings,
            view=replace(request.view, kept=groups.get(sample, request.view.kept)),
            saved=request.saved,
            tab=request.tab or self.tab,
            user_data=request if is_user_data and not sample else user_data,
            sample_groups=groups,
            method_settings={},
            parent_settings=(),
            accepted_costs=frozenset(),
        )

    def with_method(self, method: str) -> Self:
        """Switch method, returning to its parameters as they were left."""
        remembered = {**self.method_settings, self.settings.method: self.settings}
        parameters = remembered.get(method, self._default_settings(method)).parameters
        settings = replace(self.settings, method=method, parameters=parameters)
        return replace(self, settings=settings, method_settings=remembered)

    def with_parameters(self, **changes: Any) -> Self:
        """Change some of the method's parameters. A manual cut is dropped with its tree."""
        settings = self.settings.without("cut_height").with_parameters(**changes)
        return replace(self, settings=settings)

    def with_shared_settings(self, **changes: Any) -> Self:
        """Change fields of `Settings` that apply to every method."""
        return replace(
            self,
            settings=replace(self.settings.without("cut_height"), **changes),
            method_settings={k: x.without("cut_height") for k, x in self.method_settings.items()},
        )

    def with_preparation(self, **changes: Any) -> Self:
        """Change how the data is prepared."""
        preparation = replace(self.settings.preparation, **changes)
        if preparation.cluster == self.settings.preparation.cluster:
            return self.with_shared_settings(preparation=preparation)
        # Selections, subsets, given labels and targets all refer to the other axis now.
        return replace(
            self,
            settings=replace(self.settings, preparation=preparation).unbound(),
            view=ViewState(kept=self.view.kept),
            method_settings={},
            parent_settings=(),
        )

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

    def within(self, subset: Sequence[int]) -> Self:
        """Cluster some of the objects on their own."""
        return self._moved_to(self.settings.within(subset), (*self.parent_settings, self.settings))

    def parent(self) -> Self:
        """Return to the analysis that `within` came from, or else to all the objects."""
        if self.parent_settings:
            return self._moved_to(self.parent_settings[-1], self.parent_settings[:-1])
        whole = self.settings.unbound()
        if "target" in self.settings.parameters:
            whole = whole.with_parameters(target=self.settings.parameters["target"])
        return self._moved_to(whole, ())

    def _moved_to(self, settings: Settings, parents: tuple[Settings, ...]) -> Self:
        view = replace(self.view, group=None, selection=())
        return replace(
            self, settings=settings, view=view, parent_settings=parents, method_settings={}
        )

    def _default_settings(self, method: str) -> Settings:
        settings = SAMPLES[self.sample].settings(method) if self.sample else Settings(method)
        subset = self.settings.preparation.subset
        return settings.within(subset) if subset else settings
