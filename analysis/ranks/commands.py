"""The commands association, screen, trend and slope."""

import numpy as np

from ..catalogue import Analysis
from ..idle import idle_units
from ..result import Result
from ..settings import Idle, only
from ..uncertainty import USUAL_LEVEL
from .association import run_association
from .comparators import fit_comparators
from .kendall import MOST_EXACT, kendall_test
from .kendall_slope import KendallSlope
from .scores import simple_scores
from .screen import run_screen
from .settings import (
    AssociationSettings,
    PairSettings,
    ScreenSettings,
    SlopeSettings,
    TrendSettings,
)
from .slope import run_slope
from .trend import run_trend

_KENDALL = (
    "Association was tested with Kendall's statistic for censored data, with simple and "
    "Kaplan–Meier scores and Daniels' permutation variance, and with the pseudo-conditional test, "
    "in which censored values are filled in from the Kaplan–Meier curve (Brown, Hollander and "
    "Korwar 1973). Where censoring depended on the covariate, the middle one of many random "
    "fill-ins is quoted, and otherwise the simple scores. P-values are two-sided."
)


_NOT_EXACT = f"to more than {MOST_EXACT} patients, as fewer are tested in every order"


def _slope_methods(result: Result) -> str:
    settings = result.settings.to_json()
    reference = {
        "exact": "its exact permutation distribution",
        "sampled": "10,000 random permutations",
        "normal": "Daniels' variance at each slope",
    }
    return (
        f"The slope of {'log10 ' * (settings['scale'] == 'log')}{result.labels['outcome']} on "
        f"{result.labels['covariate']} was estimated as the value that leaves Kendall's statistic "
        "for censored data (Brown, Hollander and Korwar 1973) at zero in the residuals, which "
        f"extends the Theil–Sen slope to {settings['censoring']}-censored data. Its "
        f"{result.labels['level']} interval inverts that test, with "
        f"{reference[settings['interval']]}. "
        "It was compared with the estimators of Buckley and James (1979), Miller (1976) and "
        "Koul, Susarla and Van Ryzin (1981), and with the median of a Cox (1972) model."
    ) + (
        f" These four were adjusted for {result.labels['adjusted']}, and the rank slope was not. "
        "The quoted Buckley–James intervals use the larger of the usual and the sandwich "
        "standard error."
        if settings["adjust"]
        else ""
    )


def _idle(result: Result) -> Idle:
    settings = result.settings
    assert isinstance(settings, PairSettings)
    own = ("covariate_event_value", "covariate_censoring")
    yield from only(settings.covariate_event, "to a censored measurement", *own)
    if isinstance(settings, SlopeSettings):
        yield from only(settings.interval == "sampled", "to a sampled interval", "seed")
        dated = result.labels["covariate_kind"] == "date"
        measured = not dated and "two_groups" not in result.labels
        stepped = measured or dated
        yield from only(stepped, "to a measurement, and not two groups", "per")
        yield from only(stepped and not settings.per, "to an automatic step", "auto_per")
        yield from only(
            measured, "to a measurement, and not a date or two groups", "covariate_unit"
        )
    elif isinstance(settings, ScreenSettings):
        yield from only(settings.covariate_event, "to name a censored column", "covariate")
        # An outcome of the user's own naming is "longer" if it has a unit of time.
        yield from idle_units(settings, settings.outcome and settings.censoring == "right")
        patients, events = result.summary["patients"], result.summary["events"]
        censored = settings.covariate_event or (events < patients).any()
        yield from _idle_draws(settings, int(patients.max()), bool(censored))
    elif isinstance(settings, AssociationSettings):
        yield from _idle_draws(settings, len(result.points), not result.fill_ins.empty)
    else:
        ordered = result.labels["covariate_kind"] != "text" and "two_groups" not in result.labels
        yield from only(ordered, "to numbers or dates with over two values", "bins")


def _idle_draws(settings: AssociationSettings, patients: int, censored: bool) -> Idle:
    yield from only(censored, "when some values are censored", "fill_ins", "tail")
    yield from only(patients > MOST_EXACT, _NOT_EXACT, "permutations")
    random = censored or (settings.permutations and patients > MOST_EXACT)
    yield from only(random, "with permutations or fill-ins", "seed")


def warm_up() -> None:
    x, y = np.arange(6.0), np.array([3.0, 1, 4, 2, 6, 5])
    observed = np.array([True, True, False, True, True, True])
    kendall_test(simple_scores(x), simple_scores(y, observed))
    KendallSlope(x, y, observed).estimate(USUAL_LEVEL)
    fit_comparators(x, y, observed)


ASSOCIATION = Analysis(
    name="association",
    summary="Kendall's test of a trend in a censored outcome",
    settings=AssociationSettings,
    run=run_association,
    idle=_idle,
    methods=lambda result: _KENDALL,
    warm_up=warm_up,
)
SCREEN = Analysis(
    name="screen",
    summary="the same test of one outcome against many columns",
    settings=ScreenSettings,
    run=run_screen,
    idle=_idle,
    methods=lambda result: f"{_KENDALL} They were adjusted across columns by Holm's method.",
)
TREND = Analysis(
    name="trend",
    summary="Armitage's test of a trend in the share who outlive a set time",
    settings=TrendSettings,
    run=run_trend,
    idle=_idle,
    methods=lambda result: (
        f"The {result.labels['share'][0].lower()}{result.labels['share'][1:]} was compared across "
        "ordered groups by Armitage's (1955) rank test for trend. Patients whose status was hidden "
        "by censoring were left out, as was any group in which they were more than a fifth. "
        "Intervals are Wilson's."
    ),
)
SLOPE = Analysis(
    name="slope",
    summary="the distribution-free slope of a censored outcome, with its interval",
    settings=SlopeSettings,
    run=run_slope,
    idle=_idle,
    methods=_slope_methods,
    warm_up=warm_up,
)

ANALYSES = (ASSOCIATION, SCREEN, TREND, SLOPE)
