"""What every analysis returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from .settings import Settings


@dataclass(frozen=True, eq=False)
class Result:
    """Named, tidy tables with the words that go with them. A table is also an attribute.

    Figures are drawn from a result alone, and it is stored as Parquet and JSON, so it holds
    nothing else. What cannot be estimated is NaN, and a note gives the reason.

    Attributes:
        settings: as used, with the defaults that came from the data filled in.
        sentence: the finding, for a clinician. Like the notes and warnings, it holds no id.
        notes: how the data were read and what was left out or left blank.
        warnings: reasons to distrust the finding. They are shown beside it.
        labels: words for figures, such as `{"time": "Survival (days)"}`.
        individual: the tables with a row for each patient or visit. Their column `id` holds the
            user's ids, and `line` the line in the file.
    """

    settings: Settings
    tables: Mapping[str, pd.DataFrame]
    sentence: str = ""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    labels: Mapping[str, str] = field(default_factory=dict)
    individual: frozenset[str] = frozenset()

    def __getattr__(self, name: str) -> pd.DataFrame:
        try:
            return self.__dict__["tables"][name]
        except KeyError:
            raise AttributeError(f"This result has no table '{name}'.") from None
