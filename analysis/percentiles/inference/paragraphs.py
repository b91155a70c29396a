"""Each analysis's methods, as they could stand in a paper."""

from ...result import Result
from .settings import BandSettings, BandwidthSettings, EffectSettings, LikelihoodSettings


def likelihood_methods(result: Result) -> str:
    settings = result.settings
    assert isinstance(settings, LikelihoodSettings)
    return (
        f"Models of survival along {result.labels['name']} were compared by Wright's (1995) "
        f"likelihood statistic, with a Gaussian kernel of bandwidth {settings.hv:g} on the "
        f"{settings.scale} time scale: weighted Kaplan–Meier curves (bandwidth {settings.h1:g}), "
        f"the Cox model, and a locally fitted Cox model (span {settings.span:g})."
    )


def effect_methods(result: Result) -> str:
    settings = result.settings
    assert isinstance(settings, EffectSettings)
    each = {
        "no-effect": f"Any effect was tested by permuting {result.labels['name']}.",
        "ph": "The Cox model was tested by drawing event times from it, and censoring times from "
        "a Cox model of their own.",
        "sph": "The local Cox model was tested by drawing event times from it, and censoring times "
        "from a Cox model.",
        "groups": f"Equal curves were tested by permuting {result.labels['group']}.",
        "parallel": "Proportional hazards between the groups were tested by drawing from that "
        "model.",
    }
    last = (
        f"Each test took {settings.resamples:,} resamples (seed {settings.seed}). Single "
        "percentile curves were tested with global envelopes by extreme rank length (Myllymäki "
        "and others 2017)."
    )
    return " ".join([likelihood_methods(result), *(each[test] for test in settings.test), last])


def bands_methods(result: Result) -> str:
    settings = result.settings
    assert isinstance(settings, BandSettings)
    return (
        f"Pointwise and simultaneous {100 * settings.level:g}% confidence bands for percentiles of "
        f"survival time along {result.labels['name']} (Wright 1995) were found by inverting bands "
        f"for the survivor curve (Woodruff 1952), from {settings.resamples:,} bootstrap samples of "
        f"the patients (seed {settings.seed}). Smoothing bias was reduced by extrapolating from "
        "two bandwidths for the smooth curves, and by a narrower span for the local Cox model."
    )


def bandwidth_methods(result: Result) -> str:
    settings = result.settings
    assert isinstance(settings, BandwidthSettings)
    start = f"The bandwidth across {result.labels['name']} was chosen"
    if settings.criterion == "cv":
        return (
            f"{start} by leave-one-out cross-validation of the log score at five times, weighted "
            "by the inverse probability of censoring (Graf and others 1999), as the geometric mean "
            "of 20 candidates weighted by their scores."
        )
    return (
        f"{start} to minimise the mean squared distance between the smooth and the Cox model's "
        f"percentile curve in {settings.simulations:,} samples drawn from the fitted Cox model "
        f"(Wright 1995, 3.3; seed {settings.seed})."
    )
