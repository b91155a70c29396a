"""A column's distinct texts. Every rule is applied to these, and not to each cell."""

from dataclasses import dataclass, field
from typing import Any
from unicodedata import normalize

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...arrays import Bools, Ints
from ...wording import count_of
from ..names import natural_key
from .values import ERROR, NO_RESULT, is_missing

# Past this many different texts a column holds ids or prose, whose order means nothing.
_MOST_SORTED = 20_000
_MOST_MERGED = 200
_INVISIBLE = r"[\x{ad}\x{200b}\x{200e}\x{200f}\x{202a}-\x{202e}\x{2060}]"
# Single quotes, and the two ways to make a spreadsheet keep leading zeros: '007 and ="007".
_WRAPPED = r"""^(?:'([^']*)'|'([0-9]+)|="([^"]*)")$"""
# With the control characters, which no slide or document can hold.
_SPACES = r"[\s\p{Z}\p{Cc}\x{fffe}\x{ffff}]+"
# An accent or a part of a Korean syllable that is stored apart from its letter.
_DECOMPOSED = r"[\p{M}\x{1160}-\x{11ff}]"
_FULL_WIDTH = r"^[\x{ff01}-\x{ff5e} -~]+$"


@dataclass(eq=False)
class Column:
    """A column on its way to a type. `facts` is described in `intake.columns`."""

    name: str
    lines: Ints
    facts: dict[str, Any] = field(default_factory=dict)

    def note(self, text: str) -> None:
        self.facts.setdefault("notes", []).append(text)

    def warn(self, text: str) -> None:
        self.facts["caution"] = f"{self.facts.get('caution', '')} {text}".strip()

    def ask(self, setting: str, problem: str, remedy: str, choices: dict[str, str]) -> None:
        question = {"setting": setting, "problem": problem, "remedy": remedy, "choices": choices}
        self.facts["question"] = question


@dataclass(frozen=True, eq=False)
class Distinct:
    """`texts[at]` gives the cells back, trimmed. `counts` are the rows that hold each text."""

    texts: pa.Array
    at: Ints
    counts: Ints

    @classmethod
    def of(cls, cells: pa.ChunkedArray) -> "Distinct":
        coded = pc.dictionary_encode(cells.combine_chunks())
        texts, at = coded.dictionary, coded.indices.to_numpy()
        if pc.any(pc.match_substring_regex(texts, r"""[^!-~]|^['=]""")).as_py():
            texts = pc.replace_substring_regex(texts, _INVISIBLE, "")
            if pc.any(pc.match_substring_regex(texts, _DECOMPOSED)).as_py():
                texts = pa.array([normalize("NFC", text) for text in texts.to_pylist()])
            if pc.any(wide := pc.match_substring_regex(texts, _FULL_WIDTH)).as_py():
                texts = pc.if_else(wide, pc.utf8_normalize(texts, "NFKC"), texts)
            texts = pc.utf8_trim_whitespace(pc.replace_substring_regex(texts, _SPACES, " "))
            texts = pc.replace_substring_regex(texts, _WRAPPED, r"\1\2\3")
            coded = pc.dictionary_encode(texts)
            texts, at = coded.dictionary, coded.indices.to_numpy()[at]
        return cls(texts, at, np.bincount(at, minlength=len(texts)))

    def matching(self, pattern: str) -> Bools:
        return np.asarray(pc.match_substring_regex(self.texts, pattern))

    def missing(self, among_values: bool) -> Bools:
        found = np.zeros(len(self.texts), dtype=bool)
        wordy = np.flatnonzero(self.matching(r"^([^1-9]*|(Err|Fehler):\d{3})$"))
        found[wordy] = [is_missing(text, among_values) for text in self.pick(wordy)]
        return found

    def errors(self) -> Bools:
        return self.matching(ERROR)

    def pick(self, which: Bools | Ints) -> list[str]:
        return list(
            (self.texts.filter if which.dtype == bool else self.texts.take)(which).to_pylist()
        )

    def rows(self, which: Bools) -> int:
        return int(self.counts[which].sum())

    def lines_by_text(self, which: Bools, lines: Ints) -> dict[str, list[int]]:
        rows = np.flatnonzero(which[self.at])
        groups = pd.Series(lines[rows]).groupby(self.at[rows])
        return {self.texts[int(at)].as_py(): group.tolist() for at, group in groups}


def note_missing(column: Column, distinct: Distinct, missing: Bools) -> None:
    if spellings := [text for text in distinct.pick(missing) if text]:
        column.facts["missing_as"] = spellings[:10]


def note_errors(column: Column, distinct: Distinct, errors: Bools) -> None:
    """A cell that a spreadsheet failed to compute is not empty: it may stand for a death."""
    uncomputed = np.asarray(pc.equal(distinct.texts, NO_RESULT)) & errors
    if count := distinct.rows(uncomputed):
        column.warn(
            f"In '{column.name}', {count_of(count, 'cell holds', 'cells hold')} a formula with no "
            "result. Open the workbook in Excel or LibreOffice and save it, so that its formulas "
            "are computed."
        )
    if count := distinct.rows(errors := errors & ~uncomputed):
        column.warn(
            f"In '{column.name}', {count_of(count, 'cell holds', 'cells hold')} a spreadsheet "
            f"error, such as {distinct.pick(errors)[0]}, and no value. Mend the formula, or the "
            "rows that are left may not stand for the whole."
        )


def as_text(column: Column, distinct: Distinct, missing: Bools, verbatim: bool) -> pd.Categorical:
    """Labels in their natural order. Unless `verbatim`, "Male" and "MALE" are one."""
    texts = distinct.texts.to_numpy(zero_copy_only=False)
    kept, same_as = np.flatnonzero(~missing), np.arange(len(texts))
    if len(kept) <= _MOST_MERGED and not verbatim:
        commonest: dict[str, int] = {}
        for at in kept[np.argsort(-distinct.counts[kept], kind="stable")]:
            # In two letters case can carry meaning, as in the genotypes AA, Aa and aa.
            is_code = len(texts[at]) == 2 and texts[at].lower() != "no"
            same_as[at] = commonest.setdefault(texts[at] if is_code else texts[at].lower(), at)
        if changed := distinct.rows(same_as != np.arange(len(texts))):
            cells = count_of(changed, "cell")
            column.note(f"In '{column.name}', a difference of capitals is ignored in {cells}.")
        kept = np.unique(same_as[kept])
    if len(kept) <= _MOST_SORTED:
        kept = np.array(sorted(kept, key=lambda at: natural_key(texts[at])), dtype=np.int64)
    codes = np.full(len(texts), -1, dtype=np.int32)
    codes[kept] = np.arange(len(kept))
    return pd.Categorical.from_codes(
        codes[same_as][distinct.at], pd.Index(texts[kept], dtype=object)
    )
