"""The views of `centilia percentiles`."""

from ...analysis.percentiles.commands import PERCENTILES
from ...analysis.percentiles.starting_values import starting_h1
from ...analysis.result import Result
from ..view import Offer, Range, Shown, View
from .chart import draw_curves
from .lines import curves_in
from .sliders import H2, SPAN, focus_range, h1_range
from .styles import METHODS, CurveLook, settings_of
from .survivor import draw_survivor, survivor_sentence

_TITLES = {method: style.title for method, style in METHODS.items()}


def _main_slider(result: Result) -> Range:
    z, events = result.patients["covariate"].to_numpy(), int(result.patients["event"].sum())
    if "smooth" in result.readout:
        return h1_range(result.labels["name"], z, events)
    return SPAN if {"sph", "beran"} & set(result.readout) else H2


def _focus_slider(result: Result) -> Range:
    return focus_range(result.labels["name"], result.patients["covariate"].to_numpy())


def _sentence(result: Result, look: CurveLook) -> str:
    methods = list(result.readout.columns)
    if not any(curve.stops.any() for curve in curves_in(result, methods, in_panels=False)):
        return result.sentence
    return f"{result.sentence} A curve stops (□) where too few were seen to have the event."


def _remedies(result: Result) -> list[Offer]:
    """A way back from a chart without curves."""
    if result.curves["time"].notna().any():
        return []
    z, events = result.patients["covariate"].to_numpy(), int(result.patients["event"].sum())
    values = {"percentiles": None, "h1": max(starting_h1(z, events), settings_of(result).h1 or 0)}
    return [Offer("Show percentiles that these data reach", values)]


CURVES = View(
    name="percentile_curves",
    title="Percentile curves",
    analysis=PERCENTILES,
    draw=draw_curves,
    look=CurveLook,
    tables=(
        Shown(
            "readout",
            "Time ({unit}) by which each share has had the event, at the chosen value",
            {"group": "{group}", "percentile": "Percentile", **_TITLES},
        ),
        Shown(
            "hazard_ratios",
            "Hazard ratios in the Cox models",
            {"method": "Model", "group": "{group}", "term": "Term", "hazard_ratio": "Hazard ratio"},
            _TITLES,
            folded=True,
        ),
    ),
    help="Each point is a patient: filled if the event happened then, open if follow-up ended "
    "first (censored). The curve marked 25% is the time by which a quarter of such patients have "
    "had the event, so a higher curve means longer survival. Smooth curves assume nothing; the "
    "Cox curves show what that model would make of the same patients. A curve stops at a small "
    "square where follow-up is too short to reach its percentile. It fades, over a grey strip, "
    "where few events lie near. Click or drag on the chart to read it at another value.",
    sentence=_sentence,
    slider=_main_slider,
    offers=_remedies,
)

SURVIVOR = View(
    name="survivor_at_value",
    title="Survival at the chosen value",
    analysis=PERCENTILES,
    draw=draw_survivor,
    sentence=survivor_sentence,
    help="The share of patients still free of the event as time passes. The grey curve is everyone "
    "(Kaplan–Meier). The thin steps count each patient by how near they are to the chosen value, "
    "and the thick line smooths those steps. The rings are where the percentile curves cross the "
    "chosen value. The Cox models' curves are for a patient with exactly that value.",
    slider=_focus_slider,
)

VIEWS = (CURVES, SURVIVOR)
