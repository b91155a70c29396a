"""Logs that say where a fault arose, but not what it said: a message can quote a patient's data."""

import logging
import traceback
import warnings
from typing import TextIO

log = logging.getLogger("centilia")


def keep_logs_private(details: bool) -> None:
    """Applies to every logger in the process, as web servers and Celery log faults too."""
    logging.setLogRecordFactory(logging.LogRecord if details else _private_record)


def start_logging(details: bool) -> None:
    """For a process that is ours: log to the standard error, and treat warnings as faults."""
    logging.basicConfig(format="%(asctime)s %(levelname)s %(name)s: %(message)s")
    keep_logs_private(details)
    if not details:
        warnings.showwarning = _show_warning


def describe(error: BaseException) -> str:
    """The traceback and its causes, with each exception's type in place of its message."""
    lines: list[str] = []
    seen: list[BaseException] = []
    link: BaseException | None = error
    while link is not None and not any(link is each for each in seen):
        seen.append(link)
        lines[:0] = [*traceback.format_tb(link.__traceback__), f"{type(link).__name__}\n"]
        link = link.__cause__ or link.__context__
    return "".join(["Traceback (messages withheld; see CENTILIA_LOG_DETAILS):\n", *lines]).rstrip()


def _private_record(*args: object, **kwargs: object) -> logging.LogRecord:
    record = logging.LogRecord(*args, **kwargs)  # type: ignore[arg-type]
    if record.exc_info and record.exc_info[1] is not None:
        record.exc_text, record.exc_info = describe(record.exc_info[1]), None
    return record


def _show_warning(
    message: Warning | str,
    category: type[Warning],
    filename: str,
    lineno: int,
    file: TextIO | None = None,
    line: str | None = None,
) -> None:
    log.warning("%s at %s:%d", category.__name__, filename, lineno)
