"""Starts a server's process: imports the page's contents in the background, and then tunes it."""

import ctypes
import gc
import os
import sys
import threading
from concurrent.futures import Future
from importlib import import_module
from types import ModuleType

from threadpoolctl import threadpool_limits

from subclust_core.runtime.importing import quick_imports

_lock = threading.Lock()
_contents: Future[ModuleType] = Future()

_FULL_COLLECTION = 2


def start_loading(tune: bool) -> Future[ModuleType]:
    """The module `contents`, once it is imported. Only the first call starts anything."""
    with _lock:
        if not (_contents.running() or _contents.done()):
            _contents.set_running_or_notify_cancel()
            thread = threading.Thread(target=_load, args=(tune,), name="subclust-load", daemon=True)
            thread.start()
            if hasattr(os, "register_at_fork"):  # `--num-procs` would copy half-done imports.
                os.register_at_fork(before=thread.join)
    return _contents


def _load(tune: bool) -> None:
    if tune:  # The event loop may wait this long for the GIL after each read or write.
        sys.setswitchinterval(0.001)
    try:
        with quick_imports():
            module = import_module("..contents", __package__)
            import_module("..tabs.overview", __package__)
            if tune:
                _tune_process()
    except BaseException as error:
        _contents.set_exception(error)
        raise
    _contents.set_result(module)
    import_module(".warm_up", __package__).open_first_sample()


def _tune_process() -> None:
    """Tune the process for low latency and memory use. Not applied in a notebook."""
    # BLAS threads spin while they wait for each other. With a browser or other visitors on the
    # same cores, that makes small products many times slower.
    threadpool_limits(1, "blas")
    # The modules stay for good, and walking them would stall every visitor at each collection.
    gc.freeze()
    # A page is some 100,000 objects that all stay, so frequent collections would find nothing.
    gc.set_threshold(20_000)
    _return_freed_memory()


def _return_freed_memory() -> None:
    """Return freed memory to the OS after each full garbage collection.

    Such a collection follows the end of a Panel session, and glibc would keep much of the memory.
    """
    if sys.platform != "linux" or not (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        return

    def after_collection(phase: str, info: dict[str, int]) -> None:
        if phase == "stop" and info["generation"] == _FULL_COLLECTION:
            trim(0)

    gc.callbacks.append(after_collection)
