import numpy as np
import pytest
from sklearn.base import clone

from subclust_core import COSA, FPC, LAC, RIC, WAMS
from subclust_core.methods.recording import recorder, recording
from subclust_core.methods.ric.description import Axis, ClusterModel
from subclust_core.runtime.cache import Cache
from subclust_core.teaching.runs import ellipse, outline, three_groups
from subclust_views.lessons import LESSONS
from subclust_views.lessons.frames import Choices


def extremes(lesson):
    defaults = {name: control.default for name, control in lesson.controls.items()}
    for name, control in lesson.controls.items():
        stops = control.stops
        for stop in stops.values() if isinstance(stops, dict) else (stops[0], stops[-1]):
            yield defaults | {name: stop}


@pytest.mark.parametrize("name", LESSONS)
def test_every_control_at_its_ends_gives_frames_that_can_be_drawn(name):
    cache = Cache()
    for values in extremes(LESSONS[name]):
        for frame in LESSONS[name].frames(Choices(values, seed=3, picked=0), cache):
            assert "nan" not in f"{frame.title} {frame.text} {frame.equation}"
            for scene in frame.scenes:
                assert np.isfinite(scene.bounds).all()
                assert all(np.isfinite(dots.positions).all() for dots in scene.dots)


@pytest.mark.parametrize("estimator", [LAC(3), COSA(), WAMS(), RIC(), FPC(3)], ids=repr)
def test_recording_changes_nothing_and_ends_with_its_block(estimator):
    values = three_groups(2, 0.2, 0)[0]
    seed = {"random_state": 0} if "random_state" in estimator.get_params() else {}
    with recording() as steps:
        watched = clone(estimator).set_params(**seed).fit(values)
    count = len(steps)
    np.testing.assert_array_equal(clone(watched).fit(values).weights_, watched.weights_)
    assert len(steps) == count > 1
    assert recorder() is None


def test_outlines_are_contours():
    weights = np.array([0.2, 0.8])
    np.testing.assert_allclose((ellipse(np.ones(2), weights, 2) - 1) ** 2 @ weights, 2)
    axes = (Axis("Gaussian", 1, 2, 0, None), Axis("Laplace", 0, 3, 1, None))
    x, y = outline(ClusterModel(9, 0, False, axes)).T
    np.testing.assert_allclose(((x - 1) / 2) ** 2 / 2 + np.abs(y) / 3, 2.5)
