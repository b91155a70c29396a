"""What a figure's legend must explain to a reader who has only the printed page."""

from collections.abc import Iterator, Mapping
from typing import Any

from .card import Finding


def legend_of(finding: Finding) -> str:
    return " ".join(filter(None, _legend(finding)))


def _legend(finding: Finding) -> Iterator[str]:
    result, view = finding.result, finding.view.name
    values = {**result.settings.to_json(), **finding.look.to_json()}
    level = f"{result.labels.get('level', '95%')} confidence"
    if view == "patient-flow" and (result.flow["complete"] < result.flow["n"]).any():
        yield "Patients with complete data have a value for every baseline characteristic."
    elif view == "survival-curves":
        idle = dict(finding.look.idle(result))
        marks, limits = (values[name] and name not in idle for name in ("marks", "limits"))
        yield _estimates(values)
        yield "Ticks mark censored patients." * (marks and not values["adjust"])
        yield f"Shading gives pointwise {level} limits." * limits
    elif view == "percentile_curves":
        yield (
            "Each curve is the time by which that percentage of patients with a given value have "
            "had the event, and ends where too few are followed."
        )
    elif view == "cox-forest":
        yield f"Squares are hazard ratios, and lines their {level} intervals."
    elif view == "subgroup-forest":
        yield (
            f"Squares are hazard ratios, larger with more events, and lines their {level} "
            "intervals (CI). The dotted line is the ratio in all patients."
        )
        lacking = bool(result.interactions["missing"].any())
        yield "Patients who lack a factor are left out of its subgroups." * lacking
    if view in ("percentile_curves", "percentile_risk") and "spline" in set(
        result.curves["method"]
    ):
        yield "Shading gives pointwise 95% limits."


def _estimates(values: Mapping[str, Any]) -> str:
    if values["adjust"]:
        return "Curves are adjusted by averaging a Cox model's predictions over all patients."
    if values["competing"] and values["show"] in ("incidence", None):
        return "Aalen–Johansen estimates."
    name = "Nelson–Aalen" if values["show"] == "hazard" else "Kaplan–Meier"
    return f"{name} estimates{', with competing causes censored' * bool(values['competing'])}."
