"""Compiles the Numba kernels ahead, so that no user waits for it on a slider."""

import threading

from ..analysis.catalogue import analyses
from . import files
from .config import Config
from .logs import log, start_logging
from .processes import follow_parent, start_module, stop_process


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


def load_in_background(config: Config) -> None:
    """Compiling holds the GIL, so a child fills the cache and this process only loads from it."""

    def prepare() -> None:
        with files.lock_on(config.data_dir / "locks" / "kernels").acquire(poll_interval=0.5):
            child = start_module("kernels", config)
            child.wait()
            stop_process(child)
        compile_kernels()

    threading.Thread(target=prepare, name="kernels", daemon=True).start()


if __name__ == "__main__":
    follow_parent()
    start_logging(Config.from_environment().log_details)
    compile_kernels()
