"""One test: a richer model against a null model, in the patients and in resamples under the null.

The overall statistic is the difference of the two likelihoods. For each percentile it is the
difference of the two curves, which is set among its resamples along the whole covariate. The
answer rests on one test that combines these with the plainest trends.
"""

from dataclasses import dataclass, fields, replace
from typing import Any, Literal

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...resampling import Draws, Payload, resample, resampling_p_value
from ...uncertainty import USUAL_LEVEL
from ..hazard_models import NoFitError
from .design import Batch, ResamplingDesign
from .envelope import combined_p_value, global_envelope
from .models import Fits, Lattice, Model, fit
from .probability_scale import probability_scales, read_shares, read_times
from .resamples import draw_from_model, model_source, shuffle_within, until_fitted
from .trends import trend_scores, trend_statistic, trend_terms

Scheme = Literal["covariate", "labels", "model"]

_SHOWN_RESAMPLES = 10


@dataclass(frozen=True, eq=False)
class Comparison:
    """`scheme` says what is shuffled, within `blocks`, or that times are drawn from the null.

    `scores` and `uneven` are as for `model_source`.
    """

    richer: Model
    null: Model
    scheme: Scheme
    blocks: Ints | None = None
    scores: Floats | None = None
    uneven: bool = False


@dataclass(frozen=True, eq=False)
class Outcome:
    """A test's findings. Curves are by group, covariate value and percentile.

    Attributes:
        p_value: by the likelihoods alone. `combined_p_value` is that of the one test which weighs
            them, every percentile's curve and the trends, and on which the answer rests.
        lower, upper: what chance gives along the whole curve. `upper` is infinite where chance
            can leave the percentile unreached.
        outside: 1 where the observed curve lies above them, or is unreached, and −1 below.
        chance: a few of the resampled curves.
    """

    richer_likelihood: float
    null_likelihood: float
    p_value: float
    combined_p_value: float
    redrawn: int
    percentile_p_values: Floats
    family_p_values: Floats
    observed: Floats
    expected: Floats
    lower: Floats
    upper: Floats
    outside: Ints
    chance: Floats


def compare(
    design: ResamplingDesign,
    comparison: Comparison,
    *,
    resamples: int,
    seed: int,
    stream: int = 0,
    level: float = USUAL_LEVEL,
    label: str = "Resampling",
) -> Outcome:
    lattice, sample = Lattice.of(design), design.observed()
    richer, null = (fit(design, lattice, sample, m) for m in (comparison.richer, comparison.null))
    gain = float(richer.likelihood[0] - null.likelihood[0])
    if np.isnan(gain):
        raise NoFitError(
            "The Cox model has no finite fit: there are too few events, or they fall in "
            "perfect order.",
            "Use more patients or fewer groups.",
        )
    terms, weights = trend_terms(design, comparison.richer, comparison.null)
    payload = design.payload(
        terms=terms,
        scheme=comparison.scheme,
        richer=[comparison.richer.form, comparison.richer.structure],
        null=[comparison.null.form, comparison.null.structure],
        **vars(lattice),
        **_source(design, comparison, null),
    )
    size = design.chunk_size
    draws = resample(
        under_null, payload, resamples, seed=seed, stream=stream, label=label, chunk_size=size
    )

    scale = probability_scales(design.y[None], design.event[None])
    departure = _departures(richer, null, scale)[0]
    by_percentile = np.moveaxis(draws["departures"], -1, 1).reshape(resamples, len(design.p), -1)
    envelope = global_envelope(departure.reshape(-1, len(design.p)).T, by_percentile, level)
    lower, upper = (limit.T.reshape(departure.shape) for limit in (envelope.lower, envelope.upper))
    centre = read_shares(scale, null.percentiles.reshape(1, -1)).reshape(departure.shape)
    trends = np.r_[
        trend_scores(design, sample, comparison.null, terms, null.scores), draws["trends"]
    ]
    gains = np.r_[gain, draws["gain"]].round(8)
    return Outcome(
        richer_likelihood=float(richer.likelihood[0]),
        null_likelihood=float(null.likelihood[0]),
        p_value=resampling_p_value(gain, draws["gain"]),
        combined_p_value=combined_p_value(
            gains, envelope.extremity, trend_statistic(trends, weights)
        ),
        redrawn=int(draws["redrawn"].sum()),
        percentile_p_values=envelope.p_values,
        family_p_values=envelope.family_p_values,
        observed=richer.percentiles[0],
        expected=null.percentiles[0],
        lower=read_times(scale[0], centre + lower),
        upper=read_times(scale[0], centre + upper),
        outside=(departure > upper).astype(np.int64) - (departure < lower),
        chance=read_times(scale[0], centre + draws["departures"][:_SHOWN_RESAMPLES]),
    )


def under_null(payload: Payload, generator: np.random.Generator, count: int) -> Draws:
    design = ResamplingDesign.of(payload)
    lattice = Lattice(*(payload[field.name] for field in fields(Lattice)))

    def attempt(wanted: int) -> tuple[Bools, Draws]:
        if payload["scheme"] == "model":
            batch = draw_from_model(design, payload, generator, wanted)
            null = fit(design, lattice, batch, Model(*payload["null"]))
        else:
            batch = _shuffle(design, payload, generator, wanted)
            null = Fits(*(payload[f"null_{field.name}"] for field in fields(Fits)))
        richer = fit(design, lattice, batch, Model(*payload["richer"]))
        gain = richer.likelihood - null.likelihood
        departures = _departures(
            richer, null, probability_scales(design.y[batch.when], batch.event)
        )
        trends = trend_scores(design, batch, Model(*payload["null"]), payload["terms"], null.scores)
        return np.isfinite(gain), {"gain": gain, "departures": departures, "trends": trends}

    return until_fitted(attempt, count)


def _source(design: ResamplingDesign, comparison: Comparison, null: Fits) -> dict[str, Any]:
    if comparison.scheme == "model":
        # No times can be drawn from smooth curves, so there the scores give the hazard's shape.
        model = comparison.null
        model = replace(model, form="sph") if model.form == "smooth" else model
        return dict(model_source(design, model, comparison.scores, comparison.uneven))
    # The null model ignores what is shuffled, so it is the same in every resample.
    return {
        "blocks": design.group if comparison.blocks is None else comparison.blocks,
        "null_likelihood": null.likelihood,
        "null_percentiles": null.percentiles,
        "null_scores": null.scores,
    }


def _shuffle(
    design: ResamplingDesign, payload: Payload, generator: np.random.Generator, count: int
) -> Batch:
    others = shuffle_within(payload["blocks"], generator, count)
    if payload["scheme"] == "labels":
        return replace(design.observed(count), group=design.group[others])
    return replace(design.observed(count), who=others)


def _departures(richer: Fits, null: Fits, scale: Floats) -> Floats:
    """A percentile that the richer model does not reach lies above any that it does."""
    shape = richer.percentiles.shape
    reached = np.where(np.isnan(richer.percentiles), np.inf, richer.percentiles)
    own, expected = (
        read_shares(scale, np.broadcast_to(curves, shape).reshape(len(scale), -1).copy())
        for curves in (reached, null.percentiles)
    )
    # Curves that are equal but for rounding must tie, or the rounding would be ranked.
    return np.round(own - expected, 10).reshape(shape)
