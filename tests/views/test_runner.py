import queue
import threading

import pytest

from subclust_core.errors import check_integer
from subclust_core.runtime.cache import Cache
from subclust_core.runtime.progress import checkpoint
from subclust_views.server import priority, runner
from subclust_views.server.runner import Runner


class Page:
    """Stands for the page's thread: runs what is posted to it, when asked."""

    def __init__(self):
        self.posted, self.shown, self.errors = queue.Queue(), [], []
        self.runner = Runner(self.posted.put, lambda *progress: None)

    def submit(self, work, **options):
        self.runner.submit(work, self.shown.append, self.errors.append, **options)

    def settle(self):
        while self.runner.busy:
            self.posted.get(timeout=30)()

    def start_blocked(self, value):
        """Start a job that checks for cancellation until the event returned is set."""
        started, finish, self.ended = threading.Event(), threading.Event(), threading.Event()

        def work():
            started.set()
            try:
                while not finish.wait(0.001):
                    checkpoint()
            finally:
                self.ended.set()
            return value

        self.submit(work)
        assert started.wait(30)
        return finish


@pytest.fixture
def page():
    return Page()


def test_a_new_request_cancels_the_one_under_way(page):
    page.start_blocked("old")
    page.submit(lambda: "new")
    page.settle()
    assert page.shown == ["new"]


def test_during_a_drag_quick_work_is_shown_and_the_backlog_skipped(page, monkeypatch):
    monkeypatch.setattr(runner, "QUICK_SECONDS", 60)
    finish = page.start_blocked("first")
    for step in range(50):
        page.submit(lambda step=step: step, dragging=True)
    finish.set()
    page.settle()
    assert page.shown == ["first", 49]


def test_cancel_stops_the_work_and_drops_an_outcome_on_its_way(page):
    page.start_blocked("never")
    page.runner.cancel()
    assert page.ended.wait(30)
    page.posted.get(timeout=30)()
    page.submit(lambda: "too late")
    delivery = page.posted.get(timeout=30)
    page.runner.cancel()
    delivery()
    assert page.shown == []


def test_a_refusal_is_shown_and_a_fault_is_only_logged(page, caplog):
    for work in (lambda: check_integer("k", 0, 1), lambda: int("secret")):
        page.submit(work)
        page.settle()
    assert page.errors[0].startswith("k must be a whole number")
    assert "went wrong inside subclust" in page.errors[1]
    assert "secret" not in page.errors[1]
    assert "secret" in caplog.text


@pytest.fixture
def background(monkeypatch):
    """A second page, whose runner has low priority and gets no turn while others are busy."""
    monkeypatch.setattr(runner, "priority", priority.Priority())
    monkeypatch.setattr(priority, "_PAUSE_SECONDS", 600)
    page = Page()
    page.runner = Runner(page.posted.put, lambda *progress: None, priority.Urgency.BACKGROUND)
    return page


def test_background_work_waits_for_a_job_that_a_visitor_waits_for(page, background):
    finish, ran = page.start_blocked("fit"), threading.Event()
    background.submit(ran.set)
    assert not ran.wait(0.2)
    finish.set()
    assert ran.wait(30)


def test_background_work_gets_turns_on_a_server_that_is_always_busy(page, background, monkeypatch):
    monkeypatch.setattr(priority, "_PAUSE_SECONDS", 0.05)
    finish = page.start_blocked("fit")
    background.submit(lambda: "found")
    background.settle()
    finish.set()
    assert background.shown == ["found"]


def test_background_work_goes_on_for_a_job_that_needs_its_outcome(page, background):
    cache, begun, go_on = Cache(), threading.Event(), threading.Event()

    def search():
        begun.set()
        go_on.wait(30)
        checkpoint()
        return "found"

    def report():
        go_on.set()
        return cache.get("search", lambda: "searched again")

    background.submit(lambda: cache.get("search", search))
    assert begun.wait(30)
    page.submit(report)
    page.settle()
    assert page.shown == ["found"]
