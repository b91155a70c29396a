"""The curves in words."""

import math
import re
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..intake.units import DAYS
from ..round_values import calendar_times
from ..wording import format_number, level_words, list_of, ordinal
from .settings import CurveSettings

_WITH_UNIT = re.compile(r"(.+?) ?[(\[]([^()\[\]]+)[)\]]")
UNDER = {
    "smooth": "on the smooth curves",
    "ph": "under the Cox model (PH)",
    "sph": "under the curved Cox model (SPH)",
    "beran": "by Beran's running percentile",
}
_MOST_GROUPS_NAMED = 4
# Below this many days, a time keeps the unit that it came in.
_KEPT_BELOW = {"hours": 3, "weeks": 183}
_DAYS = {str(name): length for name, length in DAYS.items()}


def in_spoken_unit(time: float, unit: str) -> tuple[float, str]:
    """In the unit that people would say: 427 days are 14 months."""
    if unit not in _DAYS:
        return time, unit
    total = time * _DAYS[unit]
    spoken = "years" if total >= 730 else "months" if total >= 61 else "days"
    spoken = unit if total < _KEPT_BELOW.get(unit, 0) else spoken
    return total / _DAYS[spoken], spoken


def duration(time: float, unit: str) -> str:
    """To two digits, as in '14 months'."""
    time, unit = in_spoken_unit(time, unit)
    return _with_unit(_two_digits(time), unit)


def _two_digits(value: float) -> str:
    return format_number(float(f"{value:.2g}"), 2)


def _with_unit(text: str, unit: str) -> str:
    unit = unit or "time units"
    return f"{text} {unit.removesuffix('s') if text == '1' else unit}"


def value_text(value: float, digits: int = 4) -> str:
    """A covariate's value, with no comma in a calendar year."""
    text = format_number(value, digits)
    return text.replace(",", "") if abs(value) < 10_000 else text


def exact_duration(time: float, unit: str) -> str:
    """A time that the user chose: '5 years' for 1,826 days, but '1,700 days'."""
    for usual, words in calendar_times(unit).items():
        if abs(time - usual) < 0.002 * usual:
            return words
    return time_text(time, unit, 6)


def time_text(time: float, unit: str, digits: int = 3) -> str:
    """In its own unit: '50 years', or '50 time units' without one."""
    return _with_unit(format_number(time, digits), unit)


def time_limits(estimate: float, lower: float, upper: float, *, unit: str) -> str:
    """They go without their unit, which is the one that the estimate is spoken in."""
    factor = in_spoken_unit(estimate, unit)[0] / estimate if estimate else 1.0
    low, high = (_two_digits(factor * end) for end in (lower, min(upper, 1e300)))
    if not lower > 0:
        return f"up to {high}" if upper < np.inf else "open on both sides"
    return f"{low} to {high}" if upper < np.inf else f"{low} or more"


def among(labels: Mapping[str, str], starts: Iterable[float]) -> str:
    """Whom curves describe that start late: 'among those alive at 50 years'."""
    starts = sorted(starts)
    if not starts or not starts[-1] > 0:
        return ""
    first, last = (time_text(start, labels["unit"]) for start in (starts[0], starts[-1]))
    when = first if first == last else f"their group's start ({first} to {last})"
    return f"among those {labels['free']} at {when}"


def place_text(labels: Mapping[str, str], value: float) -> str:
    """'age 50' and 'bilirubin 1.5 mg/dL', but 'z = 0.5' and 'CD4 = 200'."""
    name, unit = _name_and_unit(labels)
    short = len(name) > 2 and (name.count(" ") < 2 or bool(unit))
    reads_on = short and name[-1].isalpha() and not name.endswith("s")
    joint = " " if reads_on and (unit or value not in (0, 1, 2, 3)) else " = "
    return f"{name}{joint}{value_text(value, 6)}{unit}"


def stretch_text(labels: Mapping[str, str], start: float, end: float, exact: bool = False) -> str:
    """'where bilirubin is 1.5 to 4 mg/dL'."""
    name, unit = _name_and_unit(labels)
    first = f"{value_text(start, 6)} to " if start != end else "" if exact else "about "
    return f"where {name} is {first}{value_text(end, 6)}{unit}"


def _name_and_unit(labels: Mapping[str, str]) -> tuple[str, str]:
    """The unit follows a space. It is blank if the name already says it."""
    name, unit = labels["name"], labels.get("covariate_unit", "")
    if (parts := _WITH_UNIT.fullmatch(name)) and (parts[2] == unit or "/" in parts[2]):
        name, unit = parts[1], parts[2]
    return name.replace("_", " "), f" {unit}" if unit and unit.lower() not in name.lower() else ""


def spoken(labels: Mapping[str, str]) -> dict[str, str]:
    """The labels, with the columns' names as words."""
    return {**labels, **{key: labels[key].replace("_", " ") for key in ("name", "group")}}


def where(labels: Mapping[str, str], group: str) -> str:
    return f"where {spoken(labels)['group']} is {level_words(group)}"


def percentile_words(p: float, labels: Mapping[str, str], competing: bool = False) -> str:
    """'median survival', or 'the time by which 25% have died'."""
    if p == 50 and not competing:
        return f"median {labels['duration']}"
    return f"the time by which {p:g}% have {had(labels['event'])}"


def had(event: str) -> str:
    """As in "25% have …"."""
    return "died" if event == "death" else f"had {event}"


def group_text(labels: Mapping[str, str], group: str) -> str:
    """'sex: female'. The colon keeps a code apart from a name that ends in a digit."""
    return f"{labels['group']}: {group}"


def rounded(value: float, spread: float) -> float:
    """To about a fiftieth of `spread`, in whole digits."""
    return round(value, -math.floor(math.log10(spread / 20)))


def readout_sentence(
    readout: pd.DataFrame,
    settings: CurveSettings,
    labels: Mapping[str, str],
    whom: str = "",
    limits: Mapping[str | None, Floats] | None = None,
) -> str:
    """'At age 50, half of the patients survive beyond about 14 months.'

    `limits` maps a group, or None, to the lower and the upper ones for each percentile.
    """
    methods = [method for method in settings.method if method in readout]
    method = min(methods, key=lambda name: (name == "padgett", name != "spline", name != "smooth"))
    place = f"At {place_text(labels, settings.focus or 0)}"
    place = f"Whatever the {labels['name']}" if method == "padgett" else place
    times = readout[method].to_numpy().reshape(-1, len(settings.percentiles))
    known = np.isfinite(times).sum(axis=0)
    if not known.any():
        which = list_of([ordinal(p) for p in settings.percentiles], "or")
        return f"{place}, too few are followed for long enough to give the {which} percentile."
    column = min(range(len(known)), key=lambda j: (-known[j], abs(settings.percentiles[j] - 50)))
    p = settings.percentiles[column]
    share = "half" if p == 50 else f"{100 - p:g}%"
    under = f" {UNDER[method]}" if method in UNDER and method != "smooth" else ""
    under += f" adjusted for {labels['adjusted']}" if "adjusted" in labels else ""
    under += f", {whom}" if whom else ""
    plain = labels["event"] == "death" or labels["duration"] == "survival"
    course = "survive beyond" if plain else f"stay {labels['free']} beyond"
    if settings.competing:
        # The others are not all still followed and well: many may have had the competing cause.
        share, course = "half" if p == 50 else f"{p:g}%", f"have {had(labels['event'])} by"
    start = f"{place}{under}, {share} of the patients {course}"
    names = readout["group"].unique() if "group" in readout else [None]
    groups = dict(zip(names, times[:, column], strict=True))
    reached = {group: time for group, time in groups.items() if np.isfinite(time)}
    named = list(reached)
    if len(named) > _MOST_GROUPS_NAMED:
        named = [min(named, key=reached.__getitem__), max(named, key=reached.__getitem__)]
    parts: list[str] = []
    for group in named:
        time, unit = reached[group], labels["unit"]
        text = duration(time, unit)
        if limits and group in limits:
            within = time_limits(time, *limits[group][:, column], unit=unit)
            text += f" ({'' if parts else '95% limits '}{within})"
        parts.append(text if group is None else f"{text} {where(labels, group)}")
    words = f"{start} about {list_of(parts)}."
    if len(named) < len(reached):
        words += " The other groups lie between."
    if missing := [str(group) for group in groups if group not in reached]:
        words += f" The data do not reach that far {where(labels, list_of(missing, 'or'))}."
    return words
