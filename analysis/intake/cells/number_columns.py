"""A column of numbers: its decimal mark, its unit, its limits and its suspicious codes."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...arrays import Bools, Floats
from ...wording import count_of
from ..captions import unit_in_label
from ..meanings import is_id_name, is_measure_name, says
from ..names import name_key, number_label, words_of
from ..read_settings import DecimalMark
from ..units import DAYS, duration_unit, guess_unit, typed_unit, unit_in
from ..vocabulary import means
from .column import Column, Distinct
from .numerals import DOUBTFUL_POINT, Numerals, is_unit, read_numerals
from .values import PLAINLY_MISSING

_CODES = (-9999, -999, -99, -88, -9, -1, 9, 99, 99.9, 777, 888, 999, 999.9, 8888, 9999, 99999)
# SEER's tumour sizes, such as 990 for "microscopic focus".
_SIZE_CODES = range(988, 999)
_NINES = (99, 999, 9999, 99999)
# A float holds no more digits than this.
_LONG_ID = 1e15
_MOST_GRADES = 15
_GRADE = r"^([0-9]{1,2} ?[A-Fa-fSs][0-9]?|[0-9](mi|is)|[IV]{1,3}[A-Ca-c]?)$"
_RANGE = r"^[0-9]{1,2} ?[-–] ?[0-9]{1,2}$"
# A number, perhaps with a unit such as mg/dL, and what a laboratory writes before or after it.
_RESULT = r"([<>]? ?[0-9](?:[0-9.,]*[0-9])?(?: ?[µμA-Za-z]+/[A-Za-z0-9./²]*[A-Za-z0-9²])?)"
_MARK = r"(?:HH?|LL?|[↑↓]+|(?i:high|low|hi|lo|crit(?:ical)?|abnormal|h(?:ae|e)moly[sz]ed))"
_FLAG = rf"^{_RESULT} ?(?:{_MARK}|\({_MARK}\)|\[{_MARK}\])[*!]*$"
_FLAG_FIRST = rf"^(?:[*!]|{_MARK} |\({_MARK}\) ?){_RESULT}$"
# A comment has no digit, so "110 (was 95)" and "110-120" are not read.
_COMMENT = rf"^{_RESULT}(?: ?[*!#†]+| ?[A-Z]| ?[(\[][^0-9/]+[)\]]|[,;:]? [^0-9/]*\pL[^0-9/]*)$"
# A column of small whole numbers holds codes, as EGFR's "19 del" or pCR's "1 (yes)".
_MEASURED = r"^[^0-9]*(?:[0-9]+[.,][0-9]|[3-9][0-9]|[0-9]{3})"
_OF_THE_KIDNEY = r"proteinuri|albuminuri|\bu?[pa]cr\b"
# Registries such as SEER pad these with zeros.
_AMOUNTS = r"\b(size|diameter|thickness|depth|nodes|number of|psa|dose|volume|percent\w*|mm|cm)\b"
_SAME_UNITS = {"iu/l": "u/l", "ug/l": "ng/ml", "ng/l": "pg/ml", "cc": "ml", "bpm": "beats/min"}


def plain_numbers(cells: pa.ChunkedArray) -> Floats | None:
    """The quick way, for a column in which nothing needs a decision."""
    try:
        for part in (cells[:1000], cells):
            blank = pc.is_in(part, pa.array(PLAINLY_MISSING))
            filled = pc.if_else(blank, None, part) if pc.any(blank).as_py() else part
            values: Floats = pc.cast(filled, pa.float64()).to_numpy()
    except pa.ArrowInvalid:
        return None
    if (np.abs(values) >= _LONG_ID).any():
        return None
    padded = pc.and_(pc.starts_with(cells, "0"), pa.array(values >= 1))
    if pc.any(padded).as_py():
        return None
    if shows_decimal_point(cells) or not pc.any(pc.match_substring(cells, ".")).as_py():
        return values
    return None


def shows_decimal_point(cells: pa.ChunkedArray) -> bool:
    top = cells[:5000]
    return bool(
        pc.any(
            pc.and_not(pc.match_substring(top, "."), pc.match_substring_regex(top, DOUBTFUL_POINT))
        ).as_py()
    )


@dataclass(frozen=True, eq=False)
class NumberColumn:
    """`usable` marks the texts that are numbers, and `scale` puts each in the column's unit."""

    column: Column
    distinct: Distinct
    numerals: Numerals
    usable: Bools
    scale: Floats
    unit: str

    @classmethod
    def of(cls, column: Column, distinct: Distinct) -> "NumberColumn":
        numerals = read_numerals(_without_flags(column, distinct))
        scale, unit = _common_unit(column, distinct, numerals)
        return cls(column, distinct, numerals, numerals.readable & ~np.isnan(scale), scale, unit)

    def fits(self, filled: Bools) -> bool:
        """Whether these are numbers with some stray text, and not labels with some digits."""
        name, distinct = self.column.name, self.distinct
        stray = filled & ~self.usable & ~distinct.matching("(?i)^[-+]?inf(inity)?$")
        lettered = is_id_name(name) and (stray | (filled & distinct.matching("[A-Za-z]"))).any()
        if lettered or distinct.matching("^[0-9]{16,}$").any():
            return False
        if distinct.matching("^0[0-9]+$").any() and not _is_amount(name):
            return False
        if self._is_graded(filled) or self._is_banded(filled):
            return False
        exact = filled & self.usable & (self.numerals.bound == 0)
        share = distinct.rows(stray) / distinct.rows(filled)
        return bool(exact.any() and (share <= 0.1 or (share < 0.5 and exact.sum() >= stray.sum())))

    def _is_graded(self, filled: Bools) -> bool:
        """A few small codes, of which some have a letter or a plus: 3, 4a, 4b, or 0, 1+, 2+."""
        if filled.sum() > _MOST_GRADES or guess_unit(self.column.name):
            return False
        whole, plus = (self.distinct.matching(each) for each in ("^[0-9]{1,2}$", r"^[1-4]\+$"))
        lettered = self.distinct.matching(_GRADE) & ~self.usable
        pluses = plus.sum() > 1 and (self.numerals.by_point[self.usable] <= 4).all()
        return bool((lettered.any() or pluses) and (whole | plus)[filled & self.usable].all())

    def _is_banded(self, filled: Bools) -> bool:
        """A few small counts, of which some are joined in a range: 0, 1-3, 4+."""
        if filled.sum() > _MOST_GRADES:
            return False
        ranges = self.distinct.pick(self.distinct.matching(_RANGE))
        ends = [int(end) for text in ranges for end in re.findall("[0-9]+", text)]
        exact = self.numerals.by_point[filled & self.usable & (self.numerals.bound == 0)]
        return bool(ends and np.isin(exact, range(10)).all() and not np.isin(exact, ends).any())

    @property
    def marks(self) -> set[DecimalMark]:
        """The decimal marks that some cell proves."""
        proof: dict[DecimalMark, Floats] = {
            "point": self.numerals.by_comma,
            "comma": self.numerals.by_point,
        }
        return {mark for mark, other in proof.items() if np.isnan(other[self.usable]).any()}

    def values(
        self, chosen: DecimalMark | None, elsewhere: set[DecimalMark], points: bool, stored: bool
    ) -> Floats | None:
        """A number for each text, or None after asking which the decimal mark is.

        Args:
            elsewhere: the marks that the file's other columns prove.
            points: with no proof against it, "1.234" has a decimal point.
            stored: the file stores numbers as such, so their points prove nothing of typed ones.
        """
        numerals, doubtful = self.numerals, self.usable & self.numerals.doubtful
        marks = (
            {chosen} if chosen else (self.marks - {"point"} if stored else self.marks) or elsewhere
        )
        has_comma = self.distinct.matching(",")
        if not chosen and marks != {"comma"} and self._looks_grouped(doubtful):
            self._ask(int(doubtful.argmax()))
            return None
        if len(marks) != 1 and doubtful.any():
            if (doubtful & has_comma).any() or not (points or "point" in self.marks):
                self._ask(int(doubtful.argmax()))
                return None
            marks = {"point"}
        first = np.where(doubtful & (marks == {"comma"}), numerals.by_comma, numerals.by_point)
        if doubtful.any() and (marks == {"comma"} or (doubtful & has_comma).any()):
            at = int(doubtful.argmax())
            example = f"'{self.distinct.texts[at]}' is read as {number_label(first[at])}"
            self.column.note(f"In '{self.column.name}', {example}.")
        if self.unit:
            self.column.facts["unit"] = self.unit
        if converted := self.distinct.rows(self.usable & (self.scale != 1)):
            cells = count_of(converted, "cell is", "cells are")
            self.column.note(f"In '{self.column.name}', {cells} converted to {self.unit}.")
        return np.where(np.isnan(first), numerals.by_comma, first) * self.scale

    def _looks_grouped(self, doubtful: Bools) -> bool:
        """Among 89, 567 and 1.234, where only the smallest have a point, it may mark thousands."""
        pointed = doubtful & self.distinct.matching(r"\.")
        if not pointed.any() or "point" in self.marks:
            return False
        values = self.numerals.by_point
        return int((values[self.usable & ~doubtful] > values[pointed].max()).sum()) > 1

    def _ask(self, at: int) -> None:
        text = self.distinct.texts[at].as_py()
        point, comma = (
            number_label(each[at]) for each in (self.numerals.by_point, self.numerals.by_comma)
        )
        line = self.column.lines[(self.distinct.at == at).argmax()]
        self.column.ask(
            "decimal",
            f"In column '{self.column.name}', '{text}' on line {line} could be {point} or {comma}.",
            "Choose whether the file's decimal mark is a point or a comma.",
            {"point": f"{text} means {point}", "comma": f"{text} means {comma}"},
        )


def _without_flags(column: Column, distinct: Distinct) -> pa.Array:
    """A laboratory marks results outside its range, as in "214 H", but not all results.

    Where the name is that of a kidney's test, all may be marked, and any comment is passed over.
    """
    name, texts = column.name, distinct.texts
    renal = (means(name, "creatinine", "egfr") or says(name, _OF_THE_KIDNEY)) and not says(
        name, "stage|class|categ|group|grade|time|volume|duration|date"
    )
    if not renal and (guess_unit(name) or says(name, "time|volume|duration")):
        return texts
    lenient = (renal or says(name, "^(lab |test )?result$")) and distinct.matching(_MEASURED).any()
    renal = renal and bool(lenient)
    patterns = (_FLAG, _FLAG_FIRST, _COMMENT) if lenient else (_FLAG,)
    flagged = np.logical_or.reduce([distinct.matching(each) for each in patterns])
    if len(patterns) > 1 and flagged.any():
        # "1.2 mg" keeps its unit, and "2 or more" and "5 weeks ago" are no results.
        kept = [_has_unit_or_limit(text) for text in distinct.pick(flagged)]
        flagged[flagged] = ~np.array(kept) | distinct.matching(_FLAG)[flagged]
    if not flagged.any() or not (renal or (~flagged & distinct.matching(f"^{_RESULT}$")).any()):
        return texts
    cells = count_of(distinct.rows(flagged), "cell has", "cells have")
    mark = (
        "a mark for high or low"
        if distinct.matching(_FLAG)[flagged].all()
        else "a mark or a comment"
    )
    column.note(f"In '{name}', {cells} {mark}, which is not used.")
    bare = texts
    for pattern in patterns:
        bare = pc.replace_substring_regex(bare, pattern, r"\1")
    return pc.if_else(pa.array(flagged), bare, texts)


def _has_unit_or_limit(text: str) -> bool:
    first = next(iter(re.findall(r"[^\W\d_]+|%", text)), "")
    return first.lower() in ("or", "and", "x") or (
        "/" not in text and len(first) > 1 and is_unit(first)
    )


def _is_amount(name: str) -> bool:
    return is_measure_name(name) or (says(name, _AMOUNTS) and not is_id_name(name))


def _common_unit(column: Column, distinct: Distinct, numerals: Numerals) -> tuple[Floats, str]:
    """The unit of most cells, and a factor for each text: NaN where it is in some other unit."""
    coded = pc.dictionary_encode(numerals.unit)
    typed, at = coded.dictionary.to_pylist(), coded.indices.to_numpy()
    units = np.array([typed_unit(unit) or unit.lower().replace("μ", "µ") for unit in typed], object)
    rows = np.bincount(at, distinct.counts * numerals.readable, len(typed))
    spaced = np.bincount(at, distinct.matching(" [^0-9]+$"), len(typed))
    known = np.array([is_unit(unit) for unit in typed]) | (spaced >= 5)
    factors = np.where(units == "", 1.0, np.nan)
    if not rows[known].any():
        return factors[at], ""
    top = max(np.flatnonzero(known), key=lambda one: rows[units == units[one]].sum())
    unit = units[top]
    if unit in DAYS:
        stated = guess_unit(f"{column.name} {column.facts.get('unit', '')}")
        if not stated and rows[units == ""].sum() > rows[known].sum():
            # "6 months" among bare numbers is most likely not in their unit.
            stated = "years" if "age" in words_of(column.name) else None
            if not stated:
                return factors[at], ""
        several = len({each for each in units[rows > 0] if each in DAYS}) > 1
        doubted = several or ("age" in words_of(column.name) and unit != "years")
        if not stated and doubted and (count := int(rows[units == ""].sum())):
            cells = count_of(count, "number has", "numbers have")
            column.warn(f"In '{column.name}', {cells} no unit, and {unit} are assumed.")
        unit = stated or unit
        for one, each in enumerate(units):
            factors[one] = DAYS[each] / DAYS[unit] if each in DAYS else factors[one]
        return factors[at], unit
    factors[units == unit] = 1
    scale, marked = factors[at], (units == unit)[at] & numerals.readable
    bare = numerals.by_point[(units == "")[at] & numerals.readable]
    if rows[units == ""].sum() <= rows[known].sum() or np.isnan(bare).all():
        return scale, typed[top]
    # Where few cells have a unit, it may have been typed because it is not the column's.
    if heading := _stated_unit(column, unit):
        if _unit_key(heading) == _unit_key(unit):
            return scale, typed[top]
        return np.where(marked, np.nan, scale), ""
    low, high = np.nanmin(bare) / 2, np.nanmax(bare) * 2
    scale[marked & ((numerals.by_point < low) | (numerals.by_point > high))] = np.nan
    if (taken := marked & (scale == 1)).any():
        column.warn(
            f"In '{column.name}', most numbers have no unit, and '{distinct.pick(taken)[0]}' is "
            f"used as it stands. Check that the others are in {typed[top]} too."
        )
    return scale, ""


def _stated_unit(column: Column, typed: str) -> str | None:
    name, label = column.name, column.facts.get("label", "")
    words, letters = words_of(name), "".join(words_of(typed))
    if any("".join(words[at:]) == letters for at in range(len(words))):
        named: str | None = typed  # As in "bmi_kg_m2".
    else:
        named = duration_unit(name) if unit_in(name) in DAYS else unit_in(name)
    return column.facts.get("unit") or unit_in_label(name) or unit_in_label(label) or named


def _unit_key(unit: str) -> list[str]:
    """The same for "lb" and "lbs", and for "ml/min" and "mL/min/1.73 m²"."""
    key = name_key(unit).replace("μ", "u")
    return [unit_in(part) or part for part in _SAME_UNITS.get(key, key).split("/")[:2]]


def suspects(values: Floats, name: str = "") -> list[float]:
    """Codes such as 999 and −99 that lie far from the other values, or pile up among them."""
    values = values[~np.isnan(values)]
    if len(values) < 5:
        return []
    low, high = values.min(), values.max()
    codes = (*_CODES, *_SIZE_CODES) if high <= 999 and says(name, r"\bsize\b") else _CODES
    counts = {code: np.count_nonzero(values == code) for code in codes if low <= code <= high}
    present = [code for code, count in counts.items() if count]
    rest = values[~np.isin(values, present)] if present else values[:0]
    if not len(rest):
        return []
    low, high, found = rest.min(), rest.max(), []
    for code in present:
        if code in (-1, 9):
            far = low >= 0 and high > 1 if code < 0 else high <= 4 and low >= 0
        else:
            far = code < 0 <= low or max(code - high, low - code) > (high - low) / 2
        near = np.count_nonzero(np.abs(rest - code) <= 5) if abs(code) in _NINES else len(rest)
        if far or counts[code] >= 3 * near + 4:
            found.append(float(code))
    return found
