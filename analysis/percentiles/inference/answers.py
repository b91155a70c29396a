"""Each test as a question, and its answer in one sentence."""

from collections.abc import Mapping

import numpy as np

from ...wording import list_of, ordinal, p_phrase
from .comparison import Outcome
from .settings import EffectSettings, Test

QUESTIONS: Mapping[Test, str] = {
    "no-effect": "Does {name} matter at all?",
    "ph": "Is a straight-line Cox model enough?",
    "sph": "Is a curved Cox model enough?",
    "groups": "Do the curves differ by {group}?",
    "parallel": "Are the groups' curves parallel?",
}

# What is said when the null is rejected, when it is not, and of a percentile that stands out alone.
# A test that finds nothing has not shown that nothing is there, so no answer says a plain "enough".
_ANSWERS: Mapping[Test, tuple[str, str, str]] = {
    "no-effect": (
        "Yes: survival changes with {name} more than chance would explain",
        "No clear sign that survival changes with {name}",
        "Not clearly overall ({p}), but {name} does move the {which}",
    ),
    "ph": (
        "No: the patients depart from a straight-line Cox model by more than chance",
        "It may be: there is no clear departure from a straight-line Cox model",
        "Overall it may be ({p}), but a straight-line Cox model misses the {which}",
    ),
    "sph": (
        "No: the patients depart even from a curved Cox model by more than chance",
        "It may be: there is no clear departure from a curved Cox model",
        "Overall it may be ({p}), but a curved Cox model misses the {which}",
    ),
    "groups": (
        "Yes: at the same {name}, the groups differ by more than chance",
        "No clear sign that the groups differ at the same {name}",
        "Not clearly overall ({p}), but the groups do differ in the {which}",
    ),
    "parallel": (
        "No: one hazard ratio for each group does not hold throughout",
        "They may be: there is no clear departure from one hazard ratio for each group",
        "Overall they may be ({p}), but parallel curves miss the {which}",
    ),
}


def answer(
    test: Test, outcome: Outcome, settings: EffectSettings, labels: Mapping[str, str]
) -> str:
    rejected, kept, alone = _ANSWERS[test]
    alpha, overall = 1 - settings.level + 1e-12, p_phrase(outcome.p_value)
    if outcome.p_value <= alpha:
        return f"{rejected.format(**labels)} ({overall})."
    clear = np.flatnonzero(outcome.family_p_values <= alpha)
    if not len(clear):
        return f"{kept.format(**labels)} ({overall})."
    which = list_of([ordinal(settings.percentiles[j]) for j in clear])
    which += " percentiles" if len(clear) > 1 else " percentile"
    largest = p_phrase(float(outcome.family_p_values[clear].max()))
    largest = largest.replace("=", "≤") if len(clear) > 1 else largest
    return f"{alone.format(**labels, p=overall, which=which)} ({largest})."
