"""Charts of resamples of the children (Wright 1995, 7.7), and the limits that they give."""

import math
from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from ...arrays import Floats, Ints
from ...errors import InputError
from ...resampling import Draws, Payload, resample
from ..settings import BandSettings
from .chart import Chart, Children, Recipe

S = TypeVar("S", bound=BandSettings)

_RESAMPLES = {"percentile": 400, "range": 50}
_MOST_VALUES = 30_000_000
_ARRAYS = ("x", "y", "child", "rows", "stretches")


def with_resamples(settings: S) -> S:
    count = settings.resamples or _RESAMPLES[settings.band]
    needed = math.ceil(2 / (1 - settings.level) - 1 - 1e-9)
    if settings.band == "percentile" and count < needed:
        problem = f"{count} resamples are too few for a {band_name(settings)}."
        raise InputError(problem, f"Ask for {needed:,} or more.", setting="resamples")
    return settings.model_copy(update={"resamples": count})


def band_name(settings: BandSettings) -> str:
    if settings.band == "range":
        return f"range of {settings.resamples} resamples"
    return f"{100 * settings.level:g}% band"


def resampled_curves(
    charts: Sequence[Chart],
    children: Sequence[Ints],
    x: Floats,
    percentiles: Floats,
    settings: BandSettings,
    stream: int = 0,
) -> Floats:
    """Curves by resample, chart, percentile and x.

    `children` numbers each chart's children in one series, so that a child who is in two charts
    is drawn for both or for neither.
    """
    count = settings.resamples or _RESAMPLES[settings.band]
    if count * len(charts) * len(percentiles) * len(x) > _MOST_VALUES:
        remedy = "Ask for fewer resamples, percentiles or points."
        raise InputError("That is too much to resample at once.", remedy, setting="resamples")
    payload: dict[str, object] = {
        "measure": charts[0].cohort.measure,
        "recipe": list(charts[0].recipe),
        "edition": charts[0].cohort.edition,
        "charts": len(charts),
        "at": x,
        "percentiles": percentiles,
    }
    for number, (chart, own) in enumerate(zip(charts, children, strict=True)):
        payload |= {f"{name}{number}": getattr(chart.cohort, name) for name in _ARRAYS}
        payload[f"children{number}"] = own
    size = int(np.clip(300_000 // sum(len(chart.cohort.x) for chart in charts), 10, 100))
    label = "Resampling the children"
    draws = resample(
        draw_charts, payload, count, seed=settings.seed, label=label, stream=stream, chunk_size=size
    )
    return draws["curves"]


def draw_charts(payload: Payload, generator: np.random.Generator, count: int) -> Draws:
    numbers, recipe = range(payload["charts"]), Recipe(*payload["recipe"])
    shared = {name: payload[name] for name in ("measure", "edition")}
    charts = [
        Chart(Children(**shared, **{name: payload[f"{name}{n}"] for name in _ARRAYS}), recipe)
        for n in numbers
    ]
    children = [payload[f"children{number}"] for number in numbers]
    # Children are drawn from among those who are in the same charts, so each keeps its size.
    membership = np.zeros(1 + max(own.max() for own in children), dtype=np.int64)
    for number, own in enumerate(children):
        membership[own] += 2**number
    pools = [np.flatnonzero(membership == kind) for kind in np.unique(membership[membership > 0])]
    picks = (np.concatenate([generator.choice(p, len(p)) for p in pools]) for _ in range(count))
    times = [np.bincount(picked, minlength=len(membership)) for picked in picks]
    curves = [
        chart.resampled(payload["at"], payload["percentiles"], [each[own] for each in times])
        for chart, own in zip(charts, children, strict=True)
    ]
    return {"curves": np.stack(curves, axis=1)}


def usable(draws: Floats) -> Floats:
    """Without the resamples in which every child had the same age, which give no curve."""
    fitted = np.isfinite(draws).any(axis=tuple(range(1, draws.ndim)))
    return draws[fitted] if fitted.any() else draws


def limits(estimate: Floats, draws: Floats, settings: BandSettings) -> dict[str, Floats]:
    """The default's resamples are smoothed less than its estimate, so they are centred on that.

    Where they lie to one side, the estimate is biased, so the band keeps its reach on that side.
    """
    tail = (1 - settings.level) / 2 if settings.band == "percentile" else 0
    shares = [tail, 0.5, 1 - tail]
    lower, middle, upper = np.quantile(usable(draws), shares, axis=0, method="weibull")
    shift = estimate - middle if settings.method == "auto" else 0
    if settings.edition == 1:
        return {"lower": lower + shift, "upper": upper + shift}
    return {"lower": lower + np.minimum(shift, 0), "upper": upper + np.maximum(shift, 0)}
