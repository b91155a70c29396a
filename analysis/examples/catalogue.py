"""Every example by name. Each module here lists its own as `EXAMPLES`."""

import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from ..errors import InputError
from ..intake.reader import table_from_frame
from ..table import Table

DATA = Path(__file__).parent / "data"


@dataclass(frozen=True)
class Example:
    """A bundled dataset. A simulated one says so in its title.

    Attributes:
        load: the cells, as `pandas.read_csv` would give them.
        roles: the settings that say which column is which, as the Data page stores them.
        presets: further settings with which a page opens on it, by page name.
    """

    name: str
    title: str
    description: str
    credit: str
    kind: Literal["survival", "grafts", "growth"]
    load: Callable[[], pd.DataFrame]
    roles: Mapping[str, Any] = field(default_factory=dict)
    presets: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    def table(self) -> Table:
        table = table_from_frame(self.load(), self.title)
        return replace(table, details={**table.details, "example": self.name})


@cache
def examples() -> Mapping[str, Example]:
    names = [found.name for found in pkgutil.iter_modules([str(DATA.parent)])]
    modules = [import_module(f"{__package__}.{name}") for name in names]
    return {each.name: each for module in modules for each in getattr(module, "EXAMPLES", ())}


def find_example(name: str) -> Example:
    if name not in examples():
        raise InputError(f"There is no example '{name}'.", f"Choose from {', '.join(examples())}.")
    return examples()[name]
