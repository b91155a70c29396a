"""Numbers as people type them: "1,5", "1 234", "54 years", "<5"."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...arrays import Bools, Floats

_GAP = " '’"
_CELL = (
    r"^(?P<bound>[<>]=?|[≤≥])? ?[$€£]? ?(?P<sign>[-+−–])? ?[$€£]?"
    rf"(?P<digits>[0-9](?:[0-9.,{_GAP}]*[0-9])?\.?|[.,][0-9]+)(?P<power>[eE][-+]?[0-9]{{1,3}})?"
    r"(?P<plus> ?\+)?(?P<unit> ?[%°$€£µμA-Za-z][^ ]{0,14}(?: old)?)?$"
)
_KNOWN_UNIT = re.compile(
    r"[%$€£]|°[cf]?|[kmµμun]?g|[cmk]?m|[mdµμu]?l|lbs?|in|cc|c?gy|mm ?hg|bpm|[i]?u|min|[cm]?m[23²³]"
    r"|[hdwy]|(hr|hour|day|wk|week|mo|mth|month|yr|year)s?( old)?|yo|[^/]+/[^/]+(/[^/]+)?"
)
# Three digits after a single mark: a decimal in one country and thousands in the next.
DOUBTFUL_POINT = r"^[-+]?[1-9][0-9]{0,2}\.[0-9]{3}$"


def _grammar(decimal: str, thousands: str) -> str:
    grouped = (
        rf"[1-9][0-9]{{0,2}}(?:(?:[{thousands}{_GAP}][0-9]{{3}})+|(?:,[0-9]{{2}})+,[0-9]{{3}})"
    )
    return rf"^(?:[0-9]*|{grouped})(?:[{decimal}][0-9]*)?$"


_WITH_POINT, _WITH_COMMA = _grammar(".", ","), _grammar(",", ".")


@dataclass(frozen=True, eq=False)
class Numerals:
    """Each text under both conventions, as NaN where it does not fit.

    Attributes:
        bound: −1 for "<5", +1 for ">5" and "5+".
        unit: what follows the number.
    """

    by_point: Floats
    by_comma: Floats
    bound: Floats
    unit: pa.Array

    @property
    def readable(self) -> Bools:
        return ~(np.isnan(self.by_point) & np.isnan(self.by_comma))

    @property
    def doubtful(self) -> Bools:
        return np.asarray(np.abs(self.by_point - self.by_comma) > 0)


def read_numerals(texts: pa.Array) -> Numerals:
    parts = pc.extract_regex(texts, _CELL)
    bound, sign, digits, power, plus, unit = (pc.fill_null(each, "") for each in parts.flatten())
    unit = pc.utf8_trim_whitespace(unit)

    def value(grammar: str, decimal: str) -> Floats:
        fits = pc.and_(pc.match_substring_regex(digits, grammar), parts.is_valid())
        plain = pc.replace_substring_regex(pc.if_else(fits, digits, None), f"[^0-9{decimal}]", "")
        plain = pc.binary_join_element_wise(pc.replace_substring(plain, ",", "."), power, "")
        fits = pc.match_substring_regex(plain, r"^[0-9]*\.?[0-9]*(?:[eE].*)?$")
        size = pc.cast(pc.if_else(fits, plain, None), pa.float64()).to_numpy(zero_copy_only=False)
        return np.where(
            np.isfinite(size), np.where(among(sign, "-", "−", "–"), -size, size), np.nan
        )

    above = among(bound, ">", ">=", "≥") | ~among(plus, "")
    return Numerals(
        value(_WITH_POINT, "."),
        value(_WITH_COMMA, ","),
        above.astype(np.float64) - among(bound, "<", "<=", "≤"),
        unit,
    )


def among(texts: pa.Array, *wanted: str) -> Bools:
    return np.asarray(pc.is_in(texts, pa.array(wanted, pa.string())))


def is_unit(text: str) -> bool:
    return bool(_KNOWN_UNIT.fullmatch(text.lower().rstrip(".")))


def is_number(cell: str) -> bool:
    parts = re.match(_CELL, cell)
    if not parts or not any(re.match(each, parts["digits"]) for each in (_WITH_POINT, _WITH_COMMA)):
        return False
    return parts["unit"] is None or is_unit(parts["unit"].strip())


def bound_of(text: str) -> int:
    """−1 for "<5", +1 for ">5" and "5+", and 0 for anything else."""
    if not (parts := re.match(_CELL, text)):
        return 0
    return -1 if text[0] in "<≤" else int(text[0] in ">≥" or bool(parts["plus"]))


def as_stored(text: str) -> str:
    """Only a typed "1.234" can mean thousands, so a stored number gets a fourth decimal."""
    return f"{text}0" if text[-4:-3] == "." and "e" not in text.lower() else text


def typed_number(text: str) -> float | None:
    """A number in a setting. A comma is taken only where it cannot mark thousands."""
    text = text.strip().replace("−", "-")
    if not re.match(DOUBTFUL_POINT, text.replace(",", ".")):
        text = text.replace(",", ".")
    try:
        return float(text) if np.isfinite(float(text)) else None
    except ValueError:
        return None
