"""The Learn tab: interactive lessons on the methods."""

from dataclasses import replace
from functools import partial
from typing import Any

from subclust_core import Session
from subclust_core.arrays import Floats
from subclust_core.dataset import Origin
from subclust_core.plot_data.overview import Overview
from subclust_core.runtime.progress import stage

from ..components.control import Row, WrappingRow
from ..components.inputs import Button, Choice, Menu, Slider
from ..components.layout import wrapping
from ..components.markup import progress_html, tag
from ..components.widgets import Html, Player
from ..lessons import LESSONS
from ..lessons.frames import Choices, Control, Frame
from ..plots.scene import ScenePlot
from ..state.requests import SAMPLE_CACHE, AnalysisRequest
from ..state.store import Store
from .tab import Tab

_MOST_SCENES = 3


class LearnTab(Tab):
    """Shows one lesson: text above, plots in the middle and controls below. Fits 1280 x 720."""

    title = "Learn"

    def __init__(self, store: Store) -> None:
        self._frames: list[Frame] = []
        self._index, self._key, self._choices = 0, "", Choices({})
        self._runner = store.new_runner(self._on_progress)
        titles = {lesson.title: key for key, lesson in LESSONS.items()}
        self._menu = Menu(
            "Lessons",
            lambda title: store.set_screen(lesson=titles[title]),
            options=list(titles),
            sizing_mode=None,
            margin=(0, 4),
        )
        self._status = Html(align="center")
        self._text, self._equation = (
            Html(height=142),
            Html(min_height=142, max_width=500),
        )
        self._scenes = [ScenePlot(at, self._pick, self._drag) for at in range(_MOST_SCENES)]
        self._player = Player(
            lambda message: self._on_action(message["action"]), align="center", margin=(0, 10)
        )
        self._open = Button(
            "Open in the dashboard", self._open_result, look="filled", align="center"
        )
        self._controls = Row(min_width=340)
        self._inputs: dict[str, Choice | Slider] = {}
        super().__init__(
            store,
            WrappingRow(self._menu, self._status),
            wrapping(self._text, self._equation, look="stacked", margin=(8, 0, 0, 0)),
            wrapping(*(x.panel for x in self._scenes), sizing_mode="stretch_both", min_height=280),
            wrapping(self._player, self._controls, self._open, look="sticky", min_height=56),
            cards=tuple(self._scenes),
        )
        store.watch(self.follow, "screen.lesson")

    def follow(self) -> None:
        """Open the store's lesson, if this tab is open."""
        if self.store.state.screen.lesson not in LESSONS:  # From a link.
            self.store.set_screen(lesson=next(iter(LESSONS)))
        super().follow()
        self._player.listening = self.panel.visible
        if self.panel.visible and self.store.state.screen.lesson != self._key:
            self._key, lesson = (
                self.store.state.screen.lesson,
                LESSONS[self.store.state.screen.lesson],
            )
            self._menu.value = lesson.title
            self._inputs = {name: self._input(name, x) for name, x in lesson.controls.items()}
            self._controls.fill(*self._inputs.values())
            self._frames, self._text.object, self._equation.object = [], "", ""
            for plot in self._scenes:
                plot.show(None)
            self._player.update(index=0, count=0)
            self._reset()

    def show(self, shown: Overview) -> None:
        """Do nothing: lessons use their own data."""

    def _input(self, name: str, control: Control) -> Choice | Slider:
        changed = partial(self._on_control, self._key, name)
        if isinstance(control.stops, dict):
            return Choice(control.label, changed, width=100)
        return Slider(control.label, changed, max_width=260, track_class=f"lesson-{name}-slider")

    def _reset(self) -> None:
        defaults = {name: control.default for name, control in LESSONS[self._key].controls.items()}
        self._compute(Choices(defaults), restart=True)

    def _on_control(self, key: str, name: str, value: Any, dragging: bool = False) -> None:
        lesson = LESSONS[key]
        if key == self._key and name == lesson.stepper:
            self._show_frame(list(lesson.controls[name].stops).index(value))
        elif key == self._key and value != self._choices.values[name]:
            self._compute(replace(self._choices, values={**self._choices.values, name: value}))

    def _pick(self, row: int) -> None:
        self._compute(replace(self._choices, picked=row))

    def _drag(self, centers: Floats) -> None:
        moved = tuple((float(x), float(y)) for x, y in centers)
        self._compute(replace(self._choices, centers=moved), restart=True)

    def _on_action(self, action: str) -> None:
        if action == "reset":
            self._reset()
        elif action == "seed":
            self._compute(Choices(self._choices.values, self._choices.seed + 1))
        else:
            self._show_frame({"step": self._index + 1, "back": self._index - 1}.get(action, 0))

    def _compute(self, choices: Choices, *, restart: bool = False) -> None:
        self._choices, lesson = choices, LESSONS[self._key]
        for name, control in self._inputs.items():
            if name != lesson.stepper or restart:
                control.show(choices.values[name], lesson.controls[name].stops)  # type: ignore[arg-type]
        self._index = 0 if restart else self._index

        def work() -> list[Frame]:
            with stage(0, 1, "Running the method"):
                return lesson.frames(choices, SAMPLE_CACHE)

        self._runner.submit(work, self._set_frames, self._fail)

    def _set_frames(self, frames: list[Frame]) -> None:
        """Show new frames at the current step, or at their last if the last step was open."""
        was_last = self._index and self._index == len(self._frames) - 1
        self._frames, self._status.object = frames, ""
        self._show_frame(len(frames) - 1 if was_last else self._index)

    def _show_frame(self, index: int) -> None:
        if not self._frames:
            return
        self._index = min(max(index, 0), len(self._frames) - 1)
        frame, lesson = self._frames[self._index], LESSONS[self._key]
        self._text.object = (
            f'<div class="lesson" tabindex="0" aria-live="polite">{tag("h2", "", frame.title)}'
            f"{tag('p', 'lesson-text', frame.text)}</div>"
        )
        self._equation.object = f'<div class="equation">{frame.equation}</div>' + tag(
            "p", "try-this", f"Try this: {lesson.try_this}"
        )
        for at, plot in enumerate(self._scenes):
            plot.show(frame.scenes[at] if at < len(frame.scenes) else None)
        self._player.update(index=self._index, count=len(self._frames))
        self._open.visible = frame.result is not None
        if lesson.stepper:
            self._inputs[lesson.stepper].show(
                list(lesson.controls[lesson.stepper].stops)[self._index]
            )

    def _on_progress(self, stage: str, done: float) -> None:
        self._status.object = progress_html(stage, done)

    def _fail(self, message: str) -> None:
        self._status.object = tag("div", "remark warning", message, role="alert")

    def _open_result(self) -> None:
        if self._frames and (result := self._frames[self._index].result):
            request = AnalysisRequest(
                result.dataset, Origin(), result.settings, tab="Overview", saved=Session(result)
            )
            self.store.go_to(self.store.state.with_data(request))
