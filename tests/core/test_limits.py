"""No one file or fit takes the process, or the other visitors' work, with it."""

import os
import subprocess
import sys
import threading
import time
from functools import partial

import joblib
import numpy as np
import pytest

from subclust_core import DataError, analyse, load_sample, stability
from subclust_core.runtime import isolation, memory
from subclust_core.runtime.progress import watched


def test_a_child_answers_or_its_crash_is_an_error():
    assert isolation.isolated(os.getpid, "a.csv", 10) != os.getpid()
    with pytest.raises(DataError, match=r"Reading a\.csv stopped"):
        isolation.isolated(os.abort, "a.csv", 10)


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces the cap.")
def test_a_child_cannot_take_gigabytes():
    with pytest.raises(DataError, match="needs over"):
        isolation.isolated(partial(np.empty, 2**28), "a.csv", 10)


def test_a_child_that_hangs_is_stopped(monkeypatch):
    monkeypatch.setattr(isolation, "_LEAST_SECONDS", 1)
    with pytest.raises(DataError, match="took over"):
        isolation.isolated(partial(time.sleep, 600), "a.csv", 10)


def test_work_waits_for_memory_that_other_work_holds(monkeypatch):
    monkeypatch.setenv("SUBCLUST_MEMORY_GB", "1")
    is_waiting, events = threading.Event(), []

    def other(size):
        with watched(lambda stage, done: is_waiting.set()), memory.reserved(size):
            events.append(size)

    with memory.reserved(2**29):
        (large := threading.Thread(target=other, args=(2**30,))).start()
        assert is_waiting.wait(60)
        (small := threading.Thread(target=other, args=(2**20,))).start()
        small.join()
        assert events == [2**20]
    large.join()
    assert events == [2**20, 2**30]


def test_the_multiprocessing_backend_gives_the_same_answer():
    result = analyse(load_sample("penguins"))
    with joblib.parallel_config("multiprocessing", n_jobs=2):
        spread = stability(result, n_resamples=4)
    np.testing.assert_equal(spread.clusters, stability(result, n_resamples=4).clusters)


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces the cap.")
def test_memory_is_capped_under_a_hard_limit_on_cpu_time():
    script = (
        "import resource as r; r.setrlimit(r.RLIMIT_CPU, (100, 100))\n"
        "from subclust_core.runtime.isolation import _cap; _cap(2**32, 120)\n"
        "print(r.getrlimit(r.RLIMIT_DATA)[0], r.getrlimit(r.RLIMIT_CPU)[0])"
    )
    assert subprocess.check_output([sys.executable, "-c", script]).split() == [
        b"4294967296",
        b"100",
    ]


@pytest.mark.parametrize(
    ("line", "file"),
    [
        ("0::/jobs/one", "sys/fs/cgroup/jobs/memory.max"),
        ("4:memory:/jobs/one", "sys/fs/cgroup/memory/jobs/one/memory.limit_in_bytes"),
        ("4:memory:/docker/abc", "sys/fs/cgroup/memory/memory.limit_in_bytes"),
    ],
)
def test_the_limit_of_a_control_group_of_either_version_is_found(tmp_path, line, file):
    for path, text in {
        "proc/self/cgroup": line,
        "sys/fs/cgroup/memory.max": "max",
        file: "1024",
    }.items():
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / path).write_text(f"{text}\n")
    assert set(memory.cgroup_limits(tmp_path)) == {1024}
