"""A result as readable tables, as JSON, or as files in a folder."""

import json
import math
import textwrap
from pathlib import Path
from typing import Any

import pandas as pd

from ..analysis.printing import as_texts
from ..analysis.result import Result
from ..analysis.wording import list_of
from ..components.downloads import csv_bytes

_PRINTED_ROWS = 40


def as_json(result: Result) -> dict[str, Any]:
    return {
        "settings": result.settings.to_json(),
        "scope": result.labels.get("scope", ""),
        "sentence": result.sentence,
        "warnings": list(result.warnings),
        # A program that reads only the notes must not miss a warning.
        "notes": [*result.warnings, *result.notes],
        "tables": {name: _records(frame) for name, frame in result.tables.items()},
    }


def json_text(value: Any) -> str:
    return json.dumps(value, allow_nan=False)


def as_text(result: Result) -> str:
    blocks = [textwrap.fill(w, 100) for w in (result.labels.get("scope"), result.sentence) if w]
    blocks += [textwrap.fill(f"Warning: {warning}", 100) for warning in result.warnings]
    for name, frame in result.tables.items():
        if frame.empty:
            continue
        head = frame.head(_PRINTED_ROWS)
        texts = as_texts(head)
        rest = len(frame) - len(head)
        more = f"\n… and {rest:,} more rows; --json and --out give them all" if rest else ""
        blocks.append(f"{name}\n{texts.to_string(index=False)}{more}")
    notes = [textwrap.fill(f"- {note}", 100, subsequent_indent="  ") for note in result.notes]
    return "\n\n".join([*blocks, "\n".join(notes)]).rstrip()


def write_tables(result: Result, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, frame in result.tables.items():
        (folder / f"{name}.csv").write_bytes(csv_bytes(frame))
    words = {"settings": result.settings.to_json(), "sentence": result.sentence}
    words |= {"scope": result.labels.get("scope", "")}
    words |= {"warnings": result.warnings, "notes": result.notes}
    (folder / "result.json").write_text(json.dumps(words, indent=2), encoding="utf-8")


def left_over(result: Result, folder: Path) -> list[str]:
    """A warning, where an earlier run's tables could pass for this one's. Nothing is deleted."""
    others = sorted(file.name for file in folder.glob("*.csv") if file.stem not in result.tables)
    if not (others and (folder / "result.json").exists()):
        return []
    return [f"The folder holds an earlier run. This one did not write {list_of(others, most=20)}."]


def _records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    columns = [[_plain(value) for value in frame[name].tolist()] for name in frame]
    return [dict(zip(frame.columns, row, strict=True)) for row in zip(*columns, strict=True)]


def _plain(value: Any) -> Any:
    if pd.isna(value):
        return None
    if isinstance(value, float) and math.isinf(value):
        return "inf" if value > 0 else "-inf"
    if isinstance(value, pd.Timestamp):
        return value.isoformat()
    return value.item() if hasattr(value, "item") else value
