"""What a card's slide says, and how much room that leaves for its chart. Lengths are in inches."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from .. import theme
from .prose import sentences

Card = Mapping[str, Any]
# Words, and their colour.
Line = tuple[str, str]

WIDTH, HEIGHT, MARGIN, FOOT = 13.333, 7.5, 0.5, 7.0
INNER = WIDTH - 2 * MARGIN
# A letter's width and a line's height, as shares of the type's size.
LETTER, LINE = 0.53, 1.22

_COUNTS = re.compile(r"(Of |These are the )?[\d,]+ patients?(,| had| still) ")
_EVIDENCE = re.compile(r"p [=<] | CI ")
_BODY = 18
_LONGEST_TITLE, _MOST_LINES = 200, 4


class SlidePlan(NamedTuple):
    """The chart or the table lies from `top` to `bottom`, and the `lines` stand under it."""

    title: str
    lines: list[Line]
    top: float
    bottom: float


def slide_plan(card: Card) -> SlidePlan:
    """The title is the finding's first sentence, unless the user has given the card a title.

    One that only counts the patients is passed over, and a long one loses what it has in brackets.
    """
    said, title = sentences(card["drawing"]["sentence"]), card["title"]
    if said[1:] and _COUNTS.match(said[0]):
        said = said[1:]
    first = said[0] if said else ""
    first = first if len(first) <= _LONGEST_TITLE else re.sub(r" \([^()]*\)", "", first)
    if 0 < len(first) <= _LONGEST_TITLE and not card["renamed"]:
        title, said = first.removesuffix("."), said[1:]
    lines = _below(card, said)
    return SlidePlan(
        title, lines, title_room(title)[1], FOOT - _height([w for w, _ in lines], _BODY)
    )


def title_room(title: str) -> tuple[int, float]:
    """The size of its type, and where it ends."""
    size = 28 if line_count(title, 28) <= 2 else 24
    return size, 0.3 + _height([title], size)


def line_count(words: str, size: int, width: float = INNER - 0.2) -> int:
    across = 72 * width / (LETTER * size)
    return sum(max(1, math.ceil(len(part) / across)) for part in words.split("\n"))


def _below(card: Card, said: Sequence[str]) -> list[Line]:
    """The user's note and a caution have first claim on the room. The speaker's notes have all."""
    warnings = card["drawing"]["warnings"]
    caution = f"Caution: {sentences(warnings[0])[0]}" if warnings else ""
    caution += f" The notes have {len(warnings) - 1} more." if warnings[1:] else ""
    lines = [(_cut(card["note"], 3), theme.BLUE), (_cut(caution, 2), theme.ORANGE)]
    room = min(2, _MOST_LINES - sum(line_count(words, _BODY) for words, _ in lines if words))
    kept = list(said)
    # The first may qualify the title. Of the rest, those with no p-value or limits give way first.
    for sentence in sorted(said[:0:-1], key=lambda each: bool(_EVIDENCE.search(each))):
        if line_count(" ".join(kept), _BODY) > room:
            kept.remove(sentence)
    return [line for line in [(_cut(" ".join(kept), 3), theme.INK), *lines] if line[0]]


def _height(texts: Sequence[str], size: int) -> float:
    return 0.1 + sum(line_count(words, size) for words in texts) * size * LINE / 72


def _cut(words: str, most: int) -> str:
    kept = words.strip()
    while line_count(kept, _BODY) > most:
        kept = kept[: max(0, min(len(kept) - 4, 400))].rstrip() + "…"
    return kept
