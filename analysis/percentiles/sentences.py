"""The curves in words."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..intake.units import DAYS
from ..result import Result
from ..wording import format_number, list_of, ordinal
from .settings import CurveSettings

_UNDER = {
    "ph": " under the Cox model (PH)",
    "sph": " under the curved Cox model (SPH)",
    "beran": " by Beran's running percentile",
}
_MOST_GROUPS_NAMED = 4
# Below this many days, a time keeps the unit that it came in.
_KEPT_BELOW = {"hours": 3, "weeks": 183}


def duration(time: float, unit: str) -> str:
    """To two digits, in the unit that people would say: 427 days are '14 months'."""
    days = {str(name): length for name, length in DAYS.items()}
    if unit in days:
        total = time * days[unit]
        spoken = "years" if total >= 730 else "months" if total >= 61 else "days"
        spoken = unit if total < _KEPT_BELOW.get(unit, 0) else spoken
        time, unit = total / days[spoken], spoken
    text = format_number(float(f"{time:.2g}"), 2)
    return f"{text} {unit.removesuffix('s') if text == '1' else unit}".strip()


def value_text(value: float, digits: int = 4) -> str:
    """A covariate's value, with no comma in a calendar year."""
    text = format_number(value, digits)
    return text.replace(",", "") if abs(value) < 10_000 else text


def place_text(name: str, value: float) -> str:
    """'age 50', but 'z = 0.5' and 'CD4 = 200'."""
    joint = " " if len(name) > 2 and name[-1].isalpha() else " = "
    return f"{name.replace('_', ' ')}{joint}{value_text(value, 6)}"


def rounded(value: float, spread: float) -> float:
    """To about a fiftieth of `spread`, in whole digits."""
    return round(value, -math.floor(math.log10(spread / 20)))


def readout_sentence(
    readout: pd.DataFrame, settings: CurveSettings, labels: Mapping[str, str]
) -> str:
    """'At age 50, half of the patients survive beyond about 14 months.'"""
    methods = [method for method in settings.method if method in readout]
    method = min(methods, key=lambda name: (name == "padgett", name != "smooth"))
    place = f"At {place_text(labels['name'], settings.focus or 0)}"
    place = f"Whatever the {labels['name']}" if method == "padgett" else place
    times = readout[method].to_numpy().reshape(-1, len(settings.percentiles))
    known = np.isfinite(times).sum(axis=0)
    if not known.any():
        which = list_of([ordinal(p) for p in settings.percentiles], "or")
        return f"{place}, the data do not reach the {which} percentile."
    column = min(range(len(known)), key=lambda j: (-known[j], abs(settings.percentiles[j] - 50)))
    p = settings.percentiles[column]
    share = "half" if p == 50 else f"{100 - p:g}%"
    about = "about" if labels["unit"] else "a time of about"
    under = _UNDER.get(method, "") + (
        f" adjusted for {list_of(settings.adjust)}" if settings.adjust else ""
    )
    start = f"{place}{under}, {share} of the patients survive beyond {about}"
    if "group" not in readout:
        return f"{start} {duration(times[0, column], labels['unit'])}."
    groups = dict(zip(readout["group"].unique(), times[:, column], strict=True))
    reached = {group: time for group, time in groups.items() if np.isfinite(time)}
    named = list(reached)
    if len(named) > _MOST_GROUPS_NAMED:
        named = [min(named, key=reached.__getitem__), max(named, key=reached.__getitem__)]
    parts = [
        f"{duration(reached[group], labels['unit'])} ({labels['group']}: {group})"
        for group in named
    ]
    words = f"{start} {list_of(parts)}."
    if len(named) < len(reached):
        words += " The other groups lie between."
    if missing := [group for group in groups if group not in reached]:
        words += f" The data do not reach that far for {list_of(missing)}."
    return words


def methods_paragraph(result: Result) -> str:
    settings = result.settings
    assert isinstance(settings, CurveSettings)
    name, ties = result.labels["name"], settings.ties.capitalize()
    nearest = f"the nearest {format_number(100 * settings.span)}% of the patients"
    each = {
        "smooth": "Smooth curves came from Kaplan–Meier estimates weighted by a Gaussian kernel "
        f"in {name} with bandwidth {settings.h1:g}, ended where the weight at risk fell below 0.5.",
        "ph": f"PH curves came from a Cox model (Cox 1972) linear in {name}, with {ties}'s rule "
        "for ties and the Kalbfleisch–Prentice baseline.",
        "sph": f"SPH curves came from Cox slopes ({ties}'s rule for ties) fitted locally to "
        f"{nearest} and integrated (Tibshirani and Hastie 1987), with the Kalbfleisch–Prentice "
        "baseline.",
        "padgett": f"Padgett's (1986) smooth percentiles, which ignore {name}, were added.",
        "beran": f"Beran's (1981) running percentiles of {nearest} were added, unsmoothed.",
    }
    drawn = set(result.curves["method"])
    which = list_of([ordinal(p) for p in settings.percentiles])
    words = [
        f"The {which} percentiles of survival time were estimated along {name} (Wright 1995).",
        *(each[method] for method in settings.method if method in drawn),
    ]
    if settings.h2 and drawn != {"beran"}:
        words.append(
            f"Percentiles were smoothed across probability on the {settings.scale} scale, with a "
            f"Gaussian kernel of bandwidth {settings.h2:g} and {settings.weights} weights."
        )
    if settings.group and settings.structure != "same":
        how = "separately" if settings.structure == "different" else "with proportional hazards"
        words.append(f"The groups of {result.labels['group']} were fitted {how}.")
    if settings.adjust:
        words.append(f"The models were adjusted for {list_of(settings.adjust)}.")
    return " ".join([*words, "No percentile is given beyond the end of its survivor curve."])
