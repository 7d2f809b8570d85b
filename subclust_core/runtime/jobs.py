"""Run independent fits through joblib: on Dask if there is a client, and else serially.

Every task draws its randomness from its own number, so where it runs never changes its outcome.
"""

import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any, TypeVar

from joblib import Parallel, delayed, parallel_config

from ..errors import RefusalError
from .importing import import_extra
from .progress import collect_warnings, stage

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

_CONNECT_SECONDS = 10
_in_task: ContextVar[bool] = ContextVar("inside a task", default=False)


def run_each(
    work: Callable[[Shared, Task], Outcome], shared: Shared, tasks: Sequence[Task], name: str = ""
) -> list[Outcome]:
    """`work(shared, task)` for each task, counting for equal parts of the progress.

    `shared` is sent to a cluster once. A task's own calls of `run_each` stay where it runs.
    """

    def span(index: int) -> tuple[float, float, str]:
        title = name and f"{name} {index + 1} of {len(tasks)}"
        return index / len(tasks), (index + 1) / len(tasks), title

    if _in_task.get() or not tasks:
        return [_run_task(work, shared, task, span(at)) for at, task in enumerate(tasks)]
    found: list[Outcome] = []
    with _on_cluster(shared) as sent:
        calls = (delayed(_run_task)(work, sent, task, span(at)) for at, task in enumerate(tasks))
        try:
            outcomes = Parallel(return_as="generator", batch_size=1)(calls)
        except ValueError as error:  # Some backends, such as multiprocessing, give all at the end.
            if "return_as" not in str(error):
                raise
            outcomes = (outcome for outcome in Parallel(batch_size=1)(calls))
        try:
            for outcome in outcomes:
                # A task elsewhere cannot report its own progress, or hear of a cancellation.
                _, done, title = span(len(found))
                with stage(done, done, title):
                    found.append(outcome)
        except BaseException:
            with warnings.catch_warnings(action="ignore"):  # Of the tasks that were not run.
                outcomes.close()
            raise
    return found


def _run_task(
    work: Callable[[Shared, Task], Outcome],
    shared: Shared,
    task: Task,
    span: tuple[float, float, str],
) -> Outcome:
    # With one thread in the cluster, joblib runs the tasks here, where Dask resolves no future.
    if (distributed := sys.modules.get("distributed")) and isinstance(shared, distributed.Future):
        shared = shared.result()
    token = _in_task.set(True)
    try:
        with stage(*span, final=bool(span[2])), collect_warnings():
            return work(shared, task)
    finally:
        _in_task.reset(token)


@contextmanager
def _on_cluster(shared: Any) -> Iterator[Any]:
    """Point joblib at the current Dask client, if any, and yield `shared` or its future."""
    try:
        client = sys.modules["distributed"].default_client()
    except (KeyError, ValueError):
        client = None
    if client is None:
        yield shared
        return
    # Scattered data is lost with its worker, whereas the scheduler can recompute a task's result.
    with sys.modules["dask"].config.set(
        {"distributed.admin.large-graph-warning-threshold": "1 TB"}
    ):
        sent = client.submit(partial(_identity, shared), pure=False)
    with parallel_config(backend="dask", client=client):
        yield sent


def _identity(value: Shared) -> Shared:
    return value


@contextmanager
def connected(address: str | None) -> Iterator[None]:
    """Spread independent fits over the cluster whose scheduler is at `address`, if one is given."""
    if address is None:
        yield
        return
    distributed = import_extra("distributed", "dask", "A Dask cluster")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise RefusalError(
            f"No Dask scheduler answers at {address} ({error}). Start one with `dask scheduler`, "
            "or leave out --scheduler."
        ) from None
    with client:
        yield
