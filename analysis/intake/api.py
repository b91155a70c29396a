"""Reading and checking data, from Python."""

from pathlib import Path
from typing import Unpack

import pandas as pd

from .. import keywords
from ..functions import open_file, parse, run
from ..idle import reading_warnings
from ..result import Result
from ..signatures import takes
from .check import check
from .commands import CHECK
from .frames import as_frame
from .read_settings import ReadSettings
from .settings import FollowUpSettings

_AS_SAVED = {"layout": "saved"}


@takes(ReadSettings, **_AS_SAVED)
def read_data(path: str | Path, **settings: Unpack[keywords.Read]) -> pd.DataFrame:
    """A file's table as every page and command reads it, indexed by line.

    `path` can also be "example:NAME". An ambiguous file raises an `InputError` that names the
    setting to give. The rows stay as they were saved, unless `layout` is "wide", "groups", or None
    for a guess. The frame's `attrs["notes"]` say what was skipped or changed.

    Example:
        >>> read_data("example:stanford_1980").head(3)
              patient  days  dead   age  mismatch_score
        line
        2         1.0  15.0   1.0  54.0            1.11
        3         2.0   3.0   1.0  40.0            1.66
        4         3.0  46.0   1.0  42.0            0.61
    """
    table = open_file(path, parse(ReadSettings, {**_AS_SAVED, **settings}))
    idle = reading_warnings(table, parse(ReadSettings, settings))
    checked = check(table, FollowUpSettings())
    frame = as_frame(table)
    frame.attrs["notes"] = [*checked.notes, *checked.warnings, *idle]
    return frame


@takes(CHECK.settings)
def check_data(data: pd.DataFrame, **settings: Unpack[keywords.Check]) -> Result:
    """How each column is understood, and which rows can be used.

    With a follow-up, it counts the patients and events as every other analysis would.

    Tables:
        columns: each column's kind, missing cells and range.
        left_out: each row that was not used, by its line, with the reason.

    Example:
        >>> data = read_data("example:lung")
        >>> check_data(data, time="days", event="dead", where="age>=50").sentence
        '208 patients can be used, with 154 events. 20 rows are left out.'
    """
    return run(CHECK, data, settings)
