"""One simulated sample's verdicts on the tests, the bands and the suggested bandwidth.

Every trial takes the product's own starting values for h1, h2, hv and the span.
"""

from dataclasses import replace

import numpy as np

from centilia.analysis.arrays import Floats
from centilia.analysis.percentiles.api import percentile_curves
from centilia.analysis.percentiles.inference.band_tables import bands_of
from centilia.analysis.percentiles.inference.bandwidth import cross_validate, simulate_from_ph
from centilia.analysis.percentiles.inference.batch_kernels import smooth_percentiles
from centilia.analysis.percentiles.inference.layout import design_of, with_hv
from centilia.analysis.percentiles.inference.misfit import misfit_between_groups
from centilia.analysis.percentiles.inference.models import Model
from centilia.analysis.percentiles.inference.nested_tests import plan_test
from centilia.analysis.percentiles.inference.settings import BandSettings, EffectSettings, Test
from centilia.analysis.percentiles.settings import USUAL_PERCENTILES

from .inference_designs import Design

# The fixed bandwidths that a suggestion is set against, in standard deviations of the covariate.
FIXED_WIDTHS = np.geomspace(0.05, 8, 23)


def p_value_trial(
    generator: np.random.Generator, design: Design, test: Test, **options: object
) -> list[float]:
    """P-values: the answer's, by the likelihood alone, and by the percentiles alone, if given."""
    values = {"covariate": "z", "resamples": 19, "seed": generator.integers(2**31)}
    settings = EffectSettings.parse(values | options)
    prepared = design.draw(generator, settings)
    settings = with_hv(settings, prepared)
    planned = plan_test(test, prepared, settings)
    if misfit_between_groups(planned, prepared, settings):
        return [np.nan] * 3
    found = planned.run(settings)
    return [found.combined_p_value, found.p_value, np.fmin.reduce(found.family_p_values)]


def band_trial(generator: np.random.Generator, design: Design, **options: object) -> list[float]:
    """For up to five percentiles, coverage of all that is drawn: pointwise, at its ends, whole."""
    values = {"covariate": "z", "resamples": 99, "seed": generator.integers(2**31)}
    settings = BandSettings.parse(values | options)
    bands = bands_of(design.draw(generator, settings), settings).bands
    # Of parallel groups, the second: its curve rests on the hazard ratio too.
    drawn = bands["supported"] & (bands["group"] != "a")
    p, z, *limits = (
        bands.loc[drawn, name].to_numpy()
        for name in ("percentile", "covariate", *bands.filter(regex="lower|upper"))
    )
    true = design.shape.quantile(p / 100, z) / (1 + (design.groups == "shifted"))
    pointwise, whole = ((limits[k] <= true) & (true <= limits[k + 1]) for k in (0, 2))
    found = np.full((4, len(USUAL_PERCENTILES)), np.nan)
    for j, percentile in enumerate(np.unique(p)):
        own = pointwise[p == percentile]
        found[:, j] = percentile, own.mean(), own[[0, -1]].mean(), whole[p == percentile].all()
    return list(found.ravel())


def spline_trial(generator: np.random.Generator, design: Design) -> list[float]:
    """How often the spline's pointwise limits hold the truth: at a value, and along a curve."""
    cohort = design.draw(generator, BandSettings.parse({"covariate": "z"})).cohort
    at = np.unique(np.quantile(cohort.values, np.linspace(0.025, 0.975, 40), method="nearest"))
    columns = cohort.time, cohort.event, cohort.values
    curves = percentile_curves(*columns, method="spline", at=at).curves.dropna(subset="time")
    p, z = (curves[name].to_numpy() for name in ("percentile", "covariate"))
    true = design.shape.quantile(p / 100, z)
    held = (curves["lower"] <= true) & (true <= curves["upper"])
    return [held.mean(), held.groupby(p).all().mean()]


def bandwidth_trial(generator: np.random.Generator, study: Design) -> list[float]:
    """Mean squared errors in log time: by cv, by ph, at the starting h1, and at each fixed one."""
    settings = EffectSettings.parse({"covariate": "z", "percentiles": USUAL_PERCENTILES})
    prepared, seed = study.draw(generator, settings), int(generator.integers(2**31))
    design = design_of(prepared, with_hv(settings, prepared), grouped=False)
    at = np.quantile(design.z, np.linspace(0.025, 0.975, 20))
    true = np.log10(study.shape.truth(USUAL_PERCENTILES, at))
    sample = design.y[None], design.event[None], design.z[None]
    median = replace(design, p=np.array([0.5]))
    widths = [
        cross_validate(design).h1,
        simulate_from_ph(median, Model("ph", "same"), resamples=20, seed=seed).h1,
        design.h1,
        *FIXED_WIDTHS * study.shape.covariate(np.random.default_rng(0), 2_000).std(),
    ]

    def error(h1: float) -> float:
        found: Floats = smooth_percentiles(*sample, at, h1, design.p, design.h2, design.jump)
        return float(np.nanmean((found[0] - true) ** 2))

    return [error(h1) for h1 in widths]
