"""The simulation studies, from Python."""

from typing import Any

from ..result import Result
from ..table import Table
from .power import run_power
from .settings import PowerSettings, SlopeStudySettings
from .slope_study import run_slope_study

__all__ = ["simulate_power", "simulate_slopes"]


def simulate_power(**options: Any) -> Result:
    """Power and size of the four weighted rank tests in simulated two-group trials.

    `options` are those of the command `simulate`, such as `median_ratio`, `censored` and `seed`.
    The result has `.power` by test and size, `.needed` patients, and one `.sample`.
    """
    return run_power(Table(), PowerSettings.parse(options))


def simulate_slopes(**options: Any) -> Result:
    """Bias, coverage and interval width of the estimators of a censored slope.

    `options` are those of the command `simulate-slope`, such as `errors`, `sizes` and `seed`.
    The result has `.study`, with a Monte Carlo error beside each figure, and one `.sample`.
    """
    return run_slope_study(Table(), SlopeStudySettings.parse(options))
