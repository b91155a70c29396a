"""The names, colours and line styles of a figure's series.

A colour changes wherever it stands, so that a line, its band, its numbers at risk and its key in
the legend cannot come to disagree.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..figures import Trace, plain, unmarked
from ..theme import FAINT, GRID, INK, MUTED, PAPER, tint
from .edits import SeriesEdit

Layout = dict[str, Any]

_MOST = 16
# Axes and notes have these too, and keep them.
_NEUTRAL = (INK, MUTED, FAINT)
_COLOUR_KEY = re.compile(r"color(scale)?$")
_TINT = re.compile(r"rgba\((\d+),(\d+),(\d+),(.+)\)")


@dataclass(frozen=True)
class Series:
    """An entry of the legend, or a colour that has none.

    Attributes:
        colour: None if an earlier series has the same one.
        dash: None if it has no line.
    """

    key: str
    name: str
    in_legend: bool
    colour: str | None
    dash: str | None
    trace: Trace


def series_of(traces: Sequence[Trace], layout: Layout) -> list[Series]:
    heading, found, taken = legend_title(layout), dict[str, Series](), {PAPER, GRID, None}
    shown = layout.get("showlegend", True)
    keys = [t for t in traces if shown and t.get("name") and t.get("showlegend", True)]
    # Where a line and a band share a colour, it goes by the line's name.
    others = sorted(traces, key=lambda trace: (not trace.get("name"), not _dash(trace)))
    for trace, in_legend in [*((t, True) for t in keys), *((t, False) for t in others)]:
        name, hue = unmarked(trace.get("name", "")), _hue_of(trace)
        key = f"{heading}: {name or hue}"
        if key in found or not (in_legend or hue not in {*taken, *_NEUTRAL}):
            continue
        own = None if hue in taken else hue
        found[key] = Series(key, name, in_legend, own, _dash(trace), trace)
        taken.add(hue)
    return list(found.values())[:_MOST]


def legend_title(layout: Layout) -> str:
    return unmarked(layout.get("legend", {}).get("title", {}).get("text", ""))


def restyled(
    traces: Sequence[Trace], layout: Layout, edited: Sequence[tuple[Series, SeriesEdit]]
) -> tuple[list[Trace], Layout]:
    """All at once, so that two series can trade their names or colours."""
    names = {s.trace["name"]: plain(e.name) for s, e in edited if e.name and s.in_legend}
    colours = {s.colour: e.colour for s, e in edited if s.colour and e.colour}
    dashes = [(series, edit.dash) for series, edit in edited if series.dash and edit.dash]
    traces = [_recoloured(_renamed(_dashed(t, dashes), names), colours) for t in traces]
    hues = {old: new for old, new in colours.items() if old not in _NEUTRAL}
    if names and "annotations" in layout:
        owners = [(_hue_of(s.trace), s.trace["name"]) for s, e in edited if e.name and s.in_legend]
        notes = [_reworded(note, names, owners) for note in layout["annotations"]]
        layout = {**layout, "annotations": notes}
    return traces, {**_recoloured(layout, hues), "template": layout["template"]}


def _dash(trace: Trace) -> str | None:
    line = trace.get("line", {})
    drawn = "lines" in trace.get("mode", "lines") and line and line.get("width") != 0
    return line.get("dash", "solid") if drawn else None


def _hue_of(trace: Trace) -> str | None:
    marker = trace.get("marker", {})
    given = [part.get("color") for part in (trace.get("line", {}), marker, marker.get("line", {}))]
    hues = [_split(c)[0] for c in _flat([*given, trace.get("fillcolor")]) if isinstance(c, str)]
    return next((hue for hue in hues if hue != PAPER and hue.startswith("#")), None)


def _flat(values: Sequence[Any]) -> Iterator[Any]:
    for value in values:
        yield from value if isinstance(value, list | tuple) else [value]


def _split(colour: str) -> tuple[str, float | None]:
    """The full colour, and the opacity if it is a tint."""
    if found := _TINT.fullmatch(colour):
        return f"#{bytes(map(int, found.groups()[:3])).hex()}", float(found[4])
    return colour, None


def _recoloured(value: Any, colours: Mapping[str, str], is_colour: bool = False) -> Any:
    if not colours:
        return value
    if isinstance(value, dict):
        return {k: _recoloured(v, colours, bool(_COLOUR_KEY.search(k))) for k, v in value.items()}
    if is_colour and isinstance(value, np.ndarray) and value.dtype.kind in "UO":
        value = value.tolist()
    if isinstance(value, list | tuple) and value and (is_colour or isinstance(value[0], dict)):
        return [_recoloured(item, colours, is_colour) for item in value]
    if is_colour and isinstance(value, str):
        hue, opacity = _split(value)
        if hue in colours:
            return colours[hue] if opacity is None else tint(colours[hue], opacity)
    return value


def _dashed(trace: Trace, dashes: Sequence[tuple[Series, str]]) -> Trace:
    for series, dash in dashes:
        key, hue = series.trace, _hue_of(series.trace)
        named = any(key.get(n) and key[n] == trace.get(n) for n in ("name", "legendgroup"))
        coloured = hue == series.colour == _hue_of(trace) and hue not in _NEUTRAL
        if _dash(trace) == series.dash and (trace is key or named or coloured):
            return {**trace, "line": {**trace["line"], "dash": dash}}
    return trace


def _renamed(trace: Trace, names: Mapping[str, str]) -> Trace:
    changes = {"name": names[trace["name"]]} if trace.get("name") in names else {}
    if isinstance(hover := trace.get("hovertemplate"), str):
        whose = re.compile(r"(?<=<extra>).*(?=</extra>)")
        changes["hovertemplate"] = whose.sub(lambda found: names.get(found[0], found[0]), hover)
    return {**trace, **changes}


def _reworded(
    note: Layout, names: Mapping[str, str], owners: Sequence[tuple[str | None, str]]
) -> Layout:
    """A series is named again beside its numbers at risk, on its curve, and in "A vs B: 1.7".

    Args:
        owners: each renamed series' colour and name. "male" for "sex: male" goes by its colour.
    """
    text = re.sub(r"</?b>", "", note.get("text", ""))
    on_axis = not note.get("xref", "x").endswith(("domain", "paper"))
    if not text or (on_axis and re.fullmatch(r"[\d,.]+", text)):  # a count, and no group "1"
        return note

    def renamed(words: str) -> str:
        for hue, name in owners:
            forms = filter(None, (name, name.partition(": ")[2]))
            if hue == note.get("font", {}).get("color") and words in forms:
                return names[name]
        return names.get(words, words)

    def compared(line: str) -> str:
        pair, colon, rest = line.rpartition(": ")
        sides = [(pair[: at.start()], pair[at.end() :]) for at in re.finditer(" vs ", pair)]
        known = next((each for each in sides if names.keys() & each), [pair])
        return " vs ".join(map(renamed, known)) + colon + rest

    new = renamed(text) if renamed(text) != text else "<br>".join(map(compared, text.split("<br>")))
    return {**note, "text": note["text"].replace(text, new)}
