"""One methods paragraph for all of a report's cards, and the works that it cites."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

from ...analysis.intake.outcome import Outcome
from ...analysis.intake.settings import FollowUpSettings
from ...analysis.percentiles.commands import PERCENTILES
from ...analysis.percentiles.covariate_scale import LINEAR, CovariateScale
from ...analysis.result import Result
from ...analysis.wording import in_sentence, list_of
from ..percentiles.views import RISK
from .card import Finding
from .prose import sentences

_BIBLIOGRAPHY = Path(__file__).parents[2] / "docs" / "bibliography.md"
_ENTRY = re.compile(r"^- \*\*(.+?) \((\d{4})\)\.\*\* (.+)$", re.M)


def methods_paragraph(findings: Sequence[Finding]) -> str:
    """What several cards say alike is said once."""
    along = [each.result for each in findings if each.view.analysis is PERCENTILES]
    several = len({result.labels["name"] for result in along}) > 1
    said = list(_design([finding.result for finding in findings]))
    for finding in findings:
        if several and finding.view.analysis is PERCENTILES:
            said.append(_measurements(along))
        said += _own(finding, several)
    ending = f"Analyses were made with Centilia, version {version('centilia')}."
    return " ".join([*_once(said), ending])


def references(paragraph: str) -> list[str]:
    """The bibliography's entries that it cites, by author and year. Titles are between stars."""
    cited = []
    for authors, year, entry in _ENTRY.findall(_BIBLIOGRAPHY.read_text("utf-8")):
        first = re.escape(re.split(r"[ ,]", authors)[0])
        if re.search(rf"\b{first}\b[^.;()\d]{{0,45}}\(?{year}\b", paragraph):
            cited.append((authors, f"{authors} ({year}). {re.split(r' (?:Our|We) ', entry)[0]}"))
    return [words for _, words in sorted(cited)]


def _design(results: Sequence[Result]) -> Iterator[str]:
    """The endpoints, and the first card's patients."""
    words = list(dict.fromkeys(each for result in results for each in _endpoint(result)))
    yield from words[:1]
    yield from (each.replace("The endpoint", "A further endpoint", 1) for each in words[1:])
    filters = [re.search(r"(?i)(?:^| · )only (.+?) · ", r.labels.get("scope", "")) for r in results]
    whom = [found and found[1] for found in filters]
    if whom and whom[0]:
        yield f"Only patients with {whom[0]} were included."
    if len(set(whom)) > 1:
        yield "Where a caption names other patients, that analysis used those."


def _endpoint(result: Result) -> Iterator[str]:
    settings, parts = result.settings, result.labels.get("scope", "").split(" · ")
    if not isinstance(settings, FollowUpSettings) or not (settings.time or settings.from_):
        return
    outcome = Outcome.in_use(settings)
    name = outcome.time if outcome.of_event else in_sentence(outcome.name or "the time to an event")
    event = f", with {outcome.event} as the event" * (outcome.event not in name)
    if not outcome.of_event:
        coded = re.search(r"[Ee]vent: (.+?)\)?$", parts[0])
        event = f", with the event given by {coded[1]}" if coded else ""
    start = f", counted from {settings.from_}" if settings.from_ and not settings.time else ""
    yield f"The endpoint was {name}{start}{event}."
    closed = f", or on {settings.closing_date} at the latest" if settings.closing_date else ""
    others = "the event or a competing cause" if getattr(settings, "competing", ()) else "the event"
    yield f"Patients without {others} were censored when their follow-up ended{closed}."


def _own(finding: Finding, several: bool) -> list[str]:
    """A card's methods in the study's words, for what it shows of its analysis.

    If there are `several` measurements, percentile curves speak of any of them.
    """
    view, result = finding.view, finding.result
    if "pairwise" in result.tables and all(shown.name != "pairwise" for shown in view.tables):
        result = replace(result, tables={k: v for k, v in result.tables.items() if k != "pairwise"})
    if view.analysis is not PERCENTILES:
        return sentences(view.analysis.methods(result))
    if several:
        result = replace(result, labels={**result.labels, **LINEAR.labels, "name": "the value"})
    words = view.analysis.methods(result).replace("nearest the value", "nearest value")
    if view.name == RISK.name:
        words = re.sub(
            r"The .*? percentiles of the time to (.*?) were", r"The risk of \1 was", words, count=1
        )
    return sentences(words)


def _measurements(results: Sequence[Result]) -> str:
    terms = (CovariateScale.of(each.labels).term(each.labels["name"]) for each in results)
    listed = list_of(list(dict.fromkeys(terms)), most=100)
    return f"Each measurement ({listed}) was also studied alone, without a cut-off."


def _once(said: Sequence[str]) -> Iterator[str]:
    """Sentences that differ in one number become one, which gives its range."""
    alike: dict[str, list[str]] = {}
    for sentence in dict.fromkeys(said):
        alike.setdefault(re.sub(r"(?<=at least )\d+", "{}", sentence, count=1), []).append(sentence)
    for form, versions in alike.items():
        if len(versions) == 1:
            yield versions[0]
        else:
            counts = [int(re.findall(r"at least (\d+)", each)[0]) for each in versions]
            yield form.replace("{}", f"{min(counts)} to {max(counts)}", 1)
