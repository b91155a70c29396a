"""Numbers as they stand in sentences and tables."""

import math
import re
from collections.abc import Sequence

_THRESHOLDS = (0.1, 0.05, 0.01, 0.001)
_SMALL_WORDS = frozenset(["at", "by", "for", "from", "in", "of", "or", "and", "to", "the", "with"])
_SIGNS = {"<=": "≤", ">=": "≥"}
# Names that open the labels of common scores, and keep their capital.
_PEOPLE = frozenset(
    [
        "Apgar",
        "Breslow",
        "Charlson",
        "Child",
        "Clark",
        "Dukes",
        "Glasgow",
        "Gleason",
        "Karnofsky",
        "Killip",
        "Nottingham",
    ]
)


def format_number(value: float, digits: int = 3) -> str:
    """At least `digits` significant digits, with the whole part never rounded away."""
    if math.isnan(value):
        return ""
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if value == 0:
        return "0"
    size = math.floor(math.log10(abs(value)))
    if not -6 <= size < 12:
        return f"{value:.{digits}g}".replace("-", "−")
    text = f"{value:,.{max(0, digits - 1 - size)}f}"
    return (text.rstrip("0").rstrip(".") if "." in text else text).replace("-", "−")


def format_p(p: float) -> str:
    """Two significant digits, and more where rounding would land on a threshold. Never 0."""
    if math.isnan(p):
        return ""
    if p < 0.0001:
        return "< 0.0001"
    for digits in range(2, 17):
        text = f"{p:#.{digits}g}"
        if float(text) not in _THRESHOLDS or math.isclose(float(text), p, rel_tol=1e-14):
            break
    return text


def p_phrase(p: float) -> str:
    """'p = 0.031' or 'p < 0.0001'."""
    # Two in 2,001 resamples would otherwise read 0.0009995.
    text = "< 0.001" if 0.0009995 <= p < 0.001 else format_p(p)
    return f"p {text}" if text.startswith("<") else f"p = {text or 'not available'}"


def count_of(count: int, singular: str, plural: str | None = None) -> str:
    """'1 row', '1,439 rows'."""
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"


def ordinal(value: float) -> str:
    """'3rd', '50th', '2.5th'."""
    if value != int(value) or int(value) % 100 in (11, 12, 13):
        return f"{value:g}th"
    return f"{value:g}" + {1: "st", 2: "nd", 3: "rd"}.get(int(value) % 10, "th")


def list_of(items: Sequence[str], joiner: str = "and", most: int = 12) -> str:
    """'a, b and c', cut short after `most` items."""
    shown = [*items[:most], f"{len(items) - most:,} more"] if len(items) > most else list(items)
    return f"{', '.join(shown[:-1])} {joiner} {shown[-1]}" if len(shown) > 1 else "".join(shown)


def level_words(level: str) -> str:
    """A group's name with its sign as it is printed: '≤ 20' for '<=20'."""
    sign = re.fullmatch(r"(<=|>=|[<>≤≥]) ?(\d.*)", level)
    return f"{_SIGNS.get(sign[1], sign[1])} {sign[2]}" if sign else level


def group_words(column: str, level: str) -> str:
    """'sex = F', 'size > 50' or 'size 20-50'."""
    words = level_words(level)
    ranged = re.match(r"[<>≤≥] \d|\d[\d.]* ?(-|–|to) ?[<\d]", words)
    return f"{column} {words}" if ranged else f"{column} = {words}"


def fraction_warnings(percentiles: Sequence[float]) -> tuple[str, ...]:
    """A warning if the percentiles look like fractions, such as 0.25 and 0.5."""
    if not percentiles or max(percentiles) >= 1:
        return ()
    given, meant = (list_of([f"{scale * p:g}" for p in percentiles]) for scale in (1, 100))
    return (f"Percentiles run from 0 to 100, and you asked for {given}. Did you mean {meant}?",)


def sentence_case(text: str) -> str:
    """With a capital, unless the first word has its own, as "eGFR" has."""
    return text[:1].upper() + text[1:] if text.partition(" ")[0].islower() else text


def in_sentence(label: str) -> str:
    """'Overall survival' as 'overall survival'. 'ECOG score' and 'T stage' keep their capitals."""
    first, *rest = re.split(r"[ \-]", label)
    plain = len(first) > 1 and first[1:].islower() and first not in _PEOPLE
    if not plain:
        return label
    words = [word for word in rest if word.isalpha() and word not in _SMALL_WORDS]
    if words and all(word.istitle() and len(word) > 1 for word in words):
        return re.sub(r"\b[A-Z][a-z]+\b", _lower_unless_a_name, label)
    if rest and rest[0].istitle() and len(rest[0]) > 1 and rest[0] not in _PEOPLE:
        return label  # a name of several words, such as a committee's
    return label[0].lower() + label[1:]


def _lower_unless_a_name(word: re.Match[str]) -> str:
    return word[0] if word[0] in _PEOPLE else word[0].lower()
