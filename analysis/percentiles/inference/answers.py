"""Each test as a question, and its answer in one sentence."""

from collections.abc import Mapping

from ...errors import InputError
from ...wording import count_of, list_of, p_phrase
from ..hazard_models import NoFitError
from ..ph import has_finite_slope
from ..prepared import Prepared
from ..sentences import spoken, where
from .comparison import Outcome
from .misfit import misfit_between_groups
from .nested_tests import PlannedTest
from .settings import GROUP_TESTS, EffectSettings, Test

QUESTIONS: Mapping[Test, str] = {
    "no-effect": "Is {duration} associated with {name} at all?",
    "ph": "Is a straight-line Cox model enough?",
    "sph": "Is a curved Cox model enough?",
    "groups": "Do the curves differ by {group}?",
    "parallel": "Are the groups' curves parallel?",
}

# What is said when the null is rejected, and when it is not. A test that finds nothing has not
# shown that nothing is there, so no answer says a plain "enough".
_ANSWERS: Mapping[Test, tuple[str, str]] = {
    "no-effect": (
        "Yes, more than chance would explain",
        "This test finds no clear association",
    ),
    "ph": (
        "No: the patients depart from {line} by more than chance",
        "It may be: there is no clear departure from {line}",
    ),
    "sph": (
        "No: the patients depart even from a curved Cox model by more than chance",
        "It may be: there is no clear departure from a curved Cox model",
    ),
    "groups": (
        "Yes: at the same {name}, the groups differ by more than chance",
        "There is no clear sign that the groups differ at the same {name}",
    ),
    "parallel": (
        "No: one hazard ratio for each group does not hold throughout",
        "They may be: there is no clear departure from one hazard ratio for each group",
    ),
}


def question(test: Test, labels: Mapping[str, str]) -> str:
    return QUESTIONS[test].format(**spoken(labels))


def rejects(p_value: float, settings: EffectSettings) -> bool:
    return p_value <= 1 - settings.level + 1e-12


def obstacle(
    planned: PlannedTest, outcome: Outcome, settings: EffectSettings, prepared: Prepared
) -> str:
    """Why the test can give no verdict, if it cannot."""
    if planned.apart:
        return f"The groups hardly overlap in {spoken(prepared.labels)['name']}."
    if outcome.redrawn > settings.resamples / 10:
        words = "There are so few events that many resamples could not be fitted."
        if planned.design.groups > 1:
            events, group = min((own.event.sum(), name) for name, own in prepared.by_group.items())
            words += f" The fewest ({events}) are {where(prepared.labels, group)}."
        return words
    if not rejects(1 / (settings.resamples + 1), settings):
        return f"At this level, {settings.resamples:,} resamples are too few."
    return misfit_between_groups(planned, prepared, settings)


def with_its_groups(fault: InputError, planned: PlannedTest, prepared: Prepared) -> InputError:
    """A Cox model's lack of a fit, with the groups that cause it if any do."""
    if not isinstance(fault, NoFitError) or planned.design.groups == 1:
        return fault
    apart = planned.test in GROUP_TESTS or planned.comparison.null.apart
    groups = [
        name
        for name, own in prepared.by_group.items()
        if not (has_finite_slope(own.slot, own.event, own.z) if apart else own.event.any())
    ]
    if not groups:
        return fault
    whom = where(prepared.labels, list_of(groups, "or"))
    patients = count_of(sum(len(prepared.by_group[group]) for group in groups), "patient")
    return NoFitError(
        f"The Cox model has no finite fit {whom} ({patients}).",
        "Filter out such a group, or merge it with another.",
        setting="group",
    )


def answer(test: Test, p: float, settings: EffectSettings, labels: Mapping[str, str]) -> str:
    words = spoken(labels)
    line = "a straight-line Cox model"
    line += f" in the logarithm of {words['name']}" if labels.get("log_shift") else ""
    return f"{_ANSWERS[test][not rejects(p, settings)].format(**words, line=line)} ({p_phrase(p)})."
