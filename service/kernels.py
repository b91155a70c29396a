"""Compiles the Numba kernels ahead, so that no user waits for it on a slider."""

import threading

from numba.core import event

from ..analysis.catalogue import analyses
from . import files
from .config import Config
from .logs import log, start_logging
from .processes import follow_parent, start_module, stop_process


class _NotCachedError(BaseException):
    pass


class _CacheOnly(event.Listener):  # type: ignore[misc]
    """Stops the thread that made it from compiling."""

    def __init__(self) -> None:
        self._thread = threading.get_ident()

    def on_start(self, started: object) -> None:
        if threading.get_ident() == self._thread:
            raise _NotCachedError

    def on_end(self, ended: object) -> None:
        pass


def compile_kernels() -> list[str]:
    """Compile every kernel, or load it from Numba's cache. Gives the analyses that failed."""
    failed = []
    # The percentile page has the sliders, and is the first that most users open.
    for analysis in sorted(analyses(), key=lambda analysis: analysis.name != "percentiles"):
        try:
            if analysis.warm_up:
                analysis.warm_up()
        except Exception:
            log.exception("The kernels of '%s' could not be compiled.", analysis.name)
            failed.append(analysis.name)
    return failed


def load_kernels() -> bool:
    """Load kernels from the cache, as far as the first that is not there. True if all were."""
    try:
        with event.install_listener("numba:compile", _CacheOnly()):
            compile_kernels()
    except _NotCachedError:
        return False
    return True


def load_in_background(config: Config) -> None:
    """Compiling holds the GIL, so a child fills the cache and this process only loads from it."""

    def prepare() -> None:
        if load_kernels():
            return
        with files.lock_on(config.data_dir / "locks" / "kernels").acquire(poll_interval=0.5):
            if not load_kernels():
                child = start_module("kernels", config)
                child.wait()
                stop_process(child)
        compile_kernels()

    list(analyses())  # imported here, since two threads that import at once can deadlock
    threading.Thread(target=prepare, name="kernels", daemon=True).start()


if __name__ == "__main__":
    follow_parent()
    start_logging(Config.from_environment().log_details)
    compile_kernels()
