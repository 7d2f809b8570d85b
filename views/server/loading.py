"""Imports the page's contents in the background, so that a new server answers at once."""

import os
import threading
from concurrent.futures import Future
from importlib import import_module
from types import ModuleType

from subclust_core.importing import quick_imports

_lock = threading.Lock()
_contents: Future[ModuleType] = Future()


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
    try:
        with quick_imports():
            module = import_module("..contents", __package__)
            import_module("..tabs.overview", __package__)
            if tune:  # `process` needs the heavy libraries too, so it is imported only now.
                import_module(".process", __package__).tune_process()
    except BaseException as error:
        _contents.set_exception(error)
        raise
    _contents.set_result(module)
    import_module(".warm_up", __package__).open_first_sample()
