"""Everything that a report says about one result."""

import json
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...analysis.errors import InputError
from ...analysis.idle import idle_settings
from ...analysis.intake.names import words_of
from ...analysis.intake.outcome import SINGLE_PATIENTS
from ...analysis.intake.settings import TableSettings
from ...analysis.intake.study import Study
from ...analysis.result import Result
from ...analysis.settings import Mark, Settings
from ..command import changed_values, command_line, options, value_text
from ..drawing import Audience, drawing
from ..view import Look, Range, View

_STOPS = 21


@dataclass(frozen=True)
class Source:
    """Where a card's data came from.

    Attributes:
        words: the file and its reading options, as a command takes them.
        links: the file for each setting that names a second table.
        identifying: the filters that pick patients by id or name.
    """

    name: str = ""
    words: Sequence[str] = ()
    links: Mapping[str, str] = field(default_factory=dict)
    identifying: Sequence[str] = ()


@dataclass(frozen=True)
class Finding:
    """A result and how it is shown. `again` repeats the analysis with some settings changed."""

    view: View
    result: Result
    look: Look
    title: str
    note: str = ""
    source: Source = field(default_factory=Source)
    again: Callable[[Mapping[str, Any]], Result] | None = None


def provenance(finding: Finding, audience: Audience) -> dict[str, Any]:
    """The data, filters, settings, methods and command behind a result."""
    settings, source = finding.result.settings, finding.source
    values = {**changed_values(settings), **source.links}
    idle = idle_settings(finding.view.analysis, finding.result)
    values = _in_effect(values, idle)
    filters = values.get("where", [])
    withheld: list[str] = []
    if not audience.ids:
        withheld = [n for n in settings.marked(Mark.PRIVATE) if n in values and n != "where"]
        values = {name: value for name, value in values.items() if name not in withheld}
        if source.identifying:
            values["where"] = [rule for rule in filters if rule not in source.identifying]
            filters = [*values["where"], SINGLE_PATIENTS]
            withheld.append("where")
    if values.pop("study", None) and (study := _used_part(settings, values)):
        values["study"] = study
    words = options(type(settings), values)
    shown = {name: value for name, value in values.items() if name not in ("where", "study")}
    return {
        "data": source.name,
        "filters": filters,
        "settings": [f"{n.replace('_', ' ')}: {value_text(v)}" for n, v in shown.items()],
        "methods": finding.view.analysis.methods(finding.result),
        "command": command_line(finding.view.analysis.name, *source.words, *words),
        "withheld": withheld,
    }


def exported(finding: Finding, audience: Audience, *, live: bool = False) -> dict[str, Any]:
    """The whole card. If `live`, with a drawing for each stop of its slider."""
    card: dict[str, Any] = {"title": finding.title, "note": finding.note, "frames": {}}
    if finding.view.individual and not audience.patients:
        omitted = "This card is about single patients, so it is left out."
        return {"title": finding.title, "omitted": omitted}
    drawn = drawing(finding.view, finding.result, finding.look, audience)
    slider = drawn["slider"]
    if live and slider and slider["value"] is not None:
        span = Range(*(slider[name] for name in ("setting", "label", "low", "high", "step")))
        frames = {stop: _frame(finding, span, stop, audience) for stop in _stops(span)}
        card["frames"] = {s: f for s, f in frames.items() if f and s != slider["value"]}
    return {**card, "drawing": drawn, "about": provenance(finding, audience)}


def _in_effect(values: Mapping[str, Any], idle: Collection[str]) -> dict[str, Any]:
    """`idle` names whole settings, and single items of a list, as `per=age` for `age=10`."""
    kept = {name: value for name, value in values.items() if name not in idle}
    for name, _, item in (key.partition("=") for key in idle):
        if item and name in kept:
            kept[name] = [v for v in kept[name] if item not in (v, v.rpartition("=")[0].strip())]
            if not kept[name]:
                del kept[name]
    return kept


def _used_part(settings: Settings, values: Mapping[str, Any]) -> dict[str, Any]:
    """Of the study, the endpoint in use and the columns that the other settings mention."""
    study = settings.study if isinstance(settings, TableSettings) else None
    if study is None:
        return {}
    endpoint = study.endpoint_of(values)
    said = f" {' '.join(words_of(json.dumps(list(values.values()), ensure_ascii=False)))} "
    columns = [
        each
        for each in study.columns
        if any(f" {' '.join(words_of(name))} " in said for name in (each.name, each.label) if name)
        or not words_of(each.name)
    ]
    return Study(endpoints=(endpoint,) if endpoint else (), columns=tuple(columns)).to_json()


def _frame(finding: Finding, span: Range, stop: float, audience: Audience) -> Any:
    change = {span.setting: stop}
    try:
        if span.setting in finding.look.names():
            look = finding.look.parse({**finding.look.to_json(), **change})
            return drawing(finding.view, finding.result, look, audience)
        return finding.again and drawing(
            finding.view, finding.again(change), finding.look, audience
        )
    except InputError:
        return None


def _stops(span: Range) -> list[float]:
    spread = np.geomspace if 0 < 8 * span.low < span.high else np.linspace
    steps = np.round((spread(span.low, span.high, _STOPS) - span.low) / span.step)
    return [float(f"{span.low + count * span.step:.10g}") for count in np.unique(steps)]
