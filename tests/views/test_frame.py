"""What a new server needs for its first page."""

import os
import subprocess
import sys

import numpy as np
import pytest

from subclust_core import Session, load_sample
from subclust_core.biology.matches import describe_match
from subclust_core.plot_data.association_tables import describe_associations
from subclust_core.runtime.cache import Cache
from subclust_views.controls.status import describe
from subclust_views.state import openings
from subclust_views.state.requests import AnalysisRequest, compute

FIRST_PAGE = """
import os, queue, sys
def loaded():
    print(sorted({"pandas", "scipy.stats", "sklearn"} & set(sys.modules)), flush=True)
import subclust_views.page
loaded()
from subclust_views import contents
from subclust_views.state import background
background.LookAhead.follow = background.GroupSearch.follow = lambda *arguments: None
posted = queue.Queue()
store = contents.Store(posted.put, contents.start_from({"theme": "dark"})[0])
for part in (contents.MethodControls, contents.PreparationControls, contents.DataControls,
             contents.StatusBar, contents.DownloadControls):
    part(store)
contents.Tabs(store)
while not store.shown:
    posted.get()()
loaded()
print(store.shown.result.labels.tolist(), flush=True)
"""


def test_the_second_start_draws_the_same_first_page_without_the_slow_libraries(tmp_path):
    environment = os.environ | {"SUBCLUST_CACHE": str(tmp_path)}
    command = [sys.executable, "-c", FIRST_PAGE]
    first, second = (
        subprocess.check_output(command, text=True, env=environment).splitlines() for _ in range(2)
    )
    assert "sklearn" in first[1]
    assert second == ["[]", "['pandas']", first[2]]


def opening(name):
    return compute(AnalysisRequest.opening(name), Cache(), accepts_cost=True)


@pytest.mark.parametrize("name", ["all", "pbmc", "penguins", "cosa150", "ric2d"])
def test_a_stored_opening_is_a_session_and_shows_what_was_computed(name, tmp_path, monkeypatch):
    monkeypatch.setenv("SUBCLUST_CACHE", str(tmp_path))
    computed, advice = opening(name)
    stored, stored_advice = openings.load_opening(name, load_sample(name), Cache())
    assert stored.result.key == computed.result.key
    assert (stored.view, describe(stored)) == (computed.view, describe(computed))
    assert (advice and vars(advice)) == (stored_advice and vars(stored_advice))
    assert describe_match(stored.associations) == describe_match(computed.associations)
    tables = (describe_associations(each.associations).rows for each in (stored, computed))
    assert next(tables).to_numpy().tolist() == next(tables).to_numpy().tolist()
    np.testing.assert_equal(tuple(stored.curves), tuple(computed.curves))
    np.testing.assert_equal(tuple(stored.map), tuple(computed.map))
    np.testing.assert_equal(tuple(stored.dendrogram), tuple(computed.dendrogram))
    (path,) = tmp_path.iterdir()
    assert Session.load(path).result.labels.tolist() == computed.result.labels.tolist()


@pytest.mark.parametrize("mishap", ["cut off", "another version"])
def test_an_opening_that_cannot_be_used_is_computed_anew(mishap, tmp_path, monkeypatch):
    monkeypatch.setenv("SUBCLUST_CACHE", str(tmp_path))
    arguments = "penguins", load_sample("penguins"), Cache()
    opening("penguins")
    (path,) = tmp_path.iterdir()
    if mishap == "cut off":
        path.write_bytes(path.read_bytes()[:20])
    else:
        monkeypatch.setattr(openings, "_fingerprint", lambda: "0" * 16)
    assert openings.load_opening(*arguments) is None
    opening("penguins")
    assert openings.load_opening(*arguments)
    assert len(list(tmp_path.iterdir())) == 1
