"""What a new server needs for its first page."""

import os
import subprocess
import sys

import pytest

from subclust_core import load_sample
from subclust_views.state import openings

FIRST_PAGE = """
import os, queue, sys
def loaded():
    print(sorted({"pandas", "scipy.stats", "sklearn"} & set(sys.modules)), flush=True)
import subclust_views.page
loaded()
from subclust_views import contents
from subclust_views.state import group_search, looking_ahead
looking_ahead.LookAhead.follow = group_search.GroupSearch.follow = lambda *arguments: None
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


@pytest.mark.parametrize("mishap", ["cut off", "writable by others", "another version"])
def test_an_opening_that_cannot_be_trusted_is_computed_anew(mishap, tmp_path, monkeypatch):
    monkeypatch.setenv("SUBCLUST_CACHE", str(tmp_path))
    dataset = load_sample("penguins")
    openings.kept_on_disk("penguins", dataset, lambda: ("old", dataset))
    assert openings.kept_on_disk("penguins", dataset, lambda: None) == ("old", dataset)
    (path,) = tmp_path.iterdir()
    if mishap == "cut off":
        path.write_bytes(path.read_bytes()[:20])
    elif mishap == "writable by others":
        path.chmod(0o666)
    else:
        monkeypatch.setattr(openings, "_fingerprint", lambda: "next")
    assert openings.kept_on_disk("penguins", dataset, lambda: "new") == "new"
    assert len(list(tmp_path.iterdir())) == 1
