"""The Learn tab: interactive lessons on the methods."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from panel.io.callbacks import PeriodicCallback

from subclust_core import Session
from subclust_core.arrays import Floats
from subclust_core.dataset import Origin
from subclust_core.plot_data.overview import Overview
from subclust_core.runtime.progress import stage

from ..components.custom import Slider
from ..components.layout import Row, WrappingRow
from ..components.markup import progress_html, tag
from ..components.widgets import Button, Choice, Html, Menu
from ..lessons import LESSONS
from ..lessons.frames import Choices, Control, Frame
from ..plots.scene import ScenePlot
from ..server.internals import respond
from ..state.requests import SAMPLE_CACHE, AnalysisRequest
from ..state.store import Store
from .tab import Tab

_MOST_SCENES = 3
_PLAY_MILLISECONDS = 1400


class LearnTab(Tab):
    """Shows one lesson: text above, plots in the middle and controls below. Fits 1280 x 720."""

    title = "Learn"

    def __init__(self, store: Store) -> None:
        self._frames: list[Frame] = []
        self._index, self._key, self._choices = 0, "", Choices({})
        self._runner = store.new_runner(self._on_progress)
        self._menu = Menu(
            "Lessons",
            lambda key: store.set_screen(lesson=key),
            margin=(0, 4),
            css_classes=["lessons"],
        )
        self._status = Html(align="center")
        self._text, self._equation = (
            Html(height=142),
            Html(min_height=142, max_width=500),
        )
        self._scenes = [ScenePlot(at, self._pick, self._drag) for at in range(_MOST_SCENES)]
        self._player = _Player(self._show_frame, self._reset, self._reseed)
        self._open = Button(
            "Open in the dashboard", self._open_result, look="filled", align="center"
        )
        self._controls = Row(styles={"min-width": "340px"})
        self._inputs: dict[str, Choice | Slider] = {}
        super().__init__(
            store,
            WrappingRow(self._menu, self._status),
            WrappingRow(self._text, self._equation, css_classes=["stacked"], margin=(8, 0, 0, 0)),
            WrappingRow(
                *(x.panel for x in self._scenes), sizing_mode="stretch_both", min_height=280
            ),
            WrappingRow(
                self._player, self._controls, self._open, css_classes=["sticky"], min_height=56
            ),
            cards=tuple(self._scenes),
        )
        store.watch(self.follow, "screen.lesson")

    def follow(self) -> None:
        """Open the store's lesson, if this tab is open."""
        if self.store.state.screen.lesson not in LESSONS:  # From a link.
            self.store.set_screen(lesson=next(iter(LESSONS)))
        super().follow()
        if not self.panel.visible:
            self._player.pause()
        if self.panel.visible and self.store.state.screen.lesson != self._key:
            self._key, lesson = (
                self.store.state.screen.lesson,
                LESSONS[self.store.state.screen.lesson],
            )
            self._menu.show(self._key, {each.title: key for key, each in LESSONS.items()})
            self._inputs = {name: self._input(name, x) for name, x in lesson.controls.items()}
            self._controls[:] = list(self._inputs.values())
            self._frames, self._text.object, self._equation.object = [], "", ""
            for plot in self._scenes:
                plot.show(None)
            self._player.show(0, 0)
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

    def _reseed(self) -> None:
        self._compute(Choices(self._choices.values, self._choices.seed + 1))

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
        self._player.show(self._index, len(self._frames))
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


class _Player(WrappingRow):
    """Buttons and keys to step through a lesson's frames, or to play them in turn."""

    def __init__(
        self, go_to: Callable[[int], None], reset: Callable[[], None], reseed: Callable[[], None]
    ) -> None:
        self._go_to, self._index, self._count = go_to, 0, 0
        self._timer = PeriodicCallback(
            callback=lambda: respond(self._advance), period=_PLAY_MILLISECONDS
        )

        def button(
            label: str, action: Callable[[], None], key: str, *keys: str, look: str = ""
        ) -> Button:
            def act() -> None:
                self.pause()
                action()

            return Button(label, act, f"large {look}", hint=f"Key: {key}", keys=keys, margin=3)

        # A presenter's clicker sends Page Up and Page Down.
        self._back = button("◀ Back", lambda: go_to(self._index - 1), "←", "ArrowLeft", "PageUp")
        self._step = button(
            "Step ▶", self._advance, "→", "ArrowRight", "PageDown", look="filled lesson-step"
        )
        self._play = Button(
            "Play", self._toggle_play, "large", hint="Key: space", keys=[" "], margin=3
        )
        self._place = Html(sizing_mode=None, align="center", margin=3)
        super().__init__(
            self._back,
            self._step,
            self._play,
            button("Reset", reset, "R", "r"),
            button("New seed", reseed, "N", "n"),
            self._place,
            sizing_mode=None,
            align="center",
            margin=(0, 7),
            html_attributes={"role": "toolbar", "aria-label": "Lesson"},
        )

    def show(self, index: int, count: int) -> None:
        """Display that frame `index` of `count` is open. `count` is 0 while they are computed."""
        self._index, self._count = index, count
        self._back.disabled, self._step.disabled = index == 0, index >= count - 1
        self._place.object = tag("div", "lesson-place", f"{index + 1} of {count}" if count else "")
        for part in (self._back, self._step, self._play, self._place):
            part.visible = count != 1
        if self._step.disabled:
            self.pause()

    def pause(self) -> None:
        """Stop playing."""
        if self._timer.running:
            self._timer.stop()
        self._play.label = "Play"

    def _advance(self) -> None:
        self._go_to(self._index + 1)

    def _toggle_play(self) -> None:
        if self._timer.running:
            self.pause()
        elif self._count:
            self._timer.start()
            self._play.label = "Pause"
            self._go_to(0 if self._step.disabled else self._index + 1)
