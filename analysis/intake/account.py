"""The account of how a file was read."""

from dataclasses import dataclass, field
from typing import Any


@dataclass
class Account:
    """Becomes a table's notes and details.

    Attributes:
        read: each read setting as it was used, whether given or guessed.
        said: the sentences, each with the setting that overrules it.
        notes: those of the sentences that belong beside every result.
        faulty: the lines of the rows that could not be read, by reason.
    """

    format: str = "table"
    sheets: list[str] = field(default_factory=list)
    read: dict[str, Any] = field(default_factory=dict)
    said: list[dict[str, str | None]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    faulty: dict[str, list[int]] = field(default_factory=dict)

    def say(self, text: str, setting: str | None = None, *, routine: bool = False) -> None:
        self.said.append({"text": text, "setting": setting})
        if not routine:
            self.notes.append(text)

    def details(self) -> dict[str, Any]:
        return {
            "format": self.format,
            "sheets": self.sheets,
            "read": self.read,
            "account": self.said,
            "faulty": self.faulty,
        }
