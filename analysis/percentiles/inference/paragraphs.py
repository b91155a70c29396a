"""Each analysis's methods, as they could stand in a paper."""

from ...result import Result
from ..covariate_scale import CovariateScale
from ..paragraph import groups_fitted
from .settings import BandSettings, BandwidthSettings, EffectSettings, LikelihoodSettings

_CURVES = {"smooth": "weighted Kaplan–Meier curves", "ph": "Cox models", "sph": "local Cox models"}


def likelihood_methods(result: Result) -> str:
    settings = result.settings
    assert isinstance(settings, LikelihoodSettings)
    first = (
        f"Models of survival along {_term(result)} were compared by Wright's (1995) "
        f"likelihood statistic, with a Gaussian kernel of bandwidth {settings.hv:g} on the "
        f"{settings.scale} time scale: weighted Kaplan–Meier curves (bandwidth {settings.h1:g}), "
        f"the Cox model, and a locally fitted Cox model (span {settings.span:g})."
    )
    return " ".join([first, *groups_fitted(result, settings)])


def effect_methods(result: Result) -> str:
    settings = result.settings
    assert isinstance(settings, EffectSettings)
    # A stored result may not name its models.
    models = dict(zip(result.tests["test"], result.tests.get("model", ()), strict=False))
    own = {test: f" against separate {_CURVES[form]}" for test, form in models.items()}
    each = {
        "no-effect": f"Any association was tested by permuting {result.labels['name']}.",
        "ph": "The Cox model was tested by drawing event times from it.",
        "sph": "The local Cox model was tested by drawing event times from proportional hazards "
        "with a penalised spline.",
        "groups": f"Equal curves were tested{own.get('groups', '')}, by permuting "
        f"{result.labels['group']} (among like patients, if the groups differed in "
        f"{result.labels['name']}).",
        "parallel": "Proportional hazards between the groups were tested"
        f"{own.get('parallel', '')}, by drawing from the parallel model.",
    }
    last = (
        "Where censoring depended on what was to be permuted (log-rank p < 0.05), event times were "
        "drawn from the null model instead. Censoring times came from a Cox model or, where they "
        "depended on the covariate, from like patients (Davison and Hinkley 1997). "
        f"Each test took {settings.resamples:,} resamples (seed {settings.seed}). Single "
        "percentile curves were tested with global envelopes by extreme rank length (Myllymäki "
        "and others 2017), and combined with the likelihood statistic and with Cox score tests "
        "of trend by the least p-value (Westfall and Young 1993)."
    )
    return " ".join([likelihood_methods(result), *(each[test] for test in settings.test), last])


def bands_methods(result: Result) -> str:
    settings = result.settings
    assert isinstance(settings, BandSettings)
    each = {
        "smooth": "Those of the smooth curves rest on an undersmoothed local linear hazard (Li and "
        "Doss 1995), with normal multipliers (Lin, Fleming and Wei 1994).",
        "ph": "Those of the Cox model rest on bootstrap samples of the patients.",
        "sph": "Those of the local Cox model rest on a narrow span and bootstrap samples of the "
        "patients.",
    }
    drawn = set(result.bands["method"])
    first = (
        f"Pointwise and simultaneous {100 * settings.level:g}% confidence bands for percentiles of "
        f"survival time along {_term(result)} (Wright 1995) were found by inverting tests "
        f"of the survivor curve (Brookmeyer and Crowley 1982), with {settings.resamples:,} "
        f"resamples (seed {settings.seed})."
    )
    words = [first, *(each[method] for method in settings.method if method in drawn)]
    words += groups_fitted(result, settings)
    if settings.adjust:
        words.append(f"The models were adjusted for {result.labels['adjusted']}.")
    return " ".join(words)


def bandwidth_methods(result: Result) -> str:
    settings = result.settings
    assert isinstance(settings, BandwidthSettings)
    start = f"The bandwidth across {_term(result)} was chosen"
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


def _term(result: Result) -> str:
    """The measurement on the scale that h1 is in."""
    return CovariateScale.of(result.labels).term(result.labels["name"])
