"""What theory says of the weighted rank tests when there are many patients."""

import numpy as np
from scipy.special import ndtri

from ..arrays import Floats
from .trials import ALTERNATIVES, Trial


def efficiencies(trial: Trial, patients: float = np.inf) -> Floats:
    """Each test's Pitman efficiency, in percent of the best of the four. `trial` has no effect.

    With weight w, a change γ in the log hazard, and observed deaths dD, a test's efficacy is
    (∫ wγ dD)² / ∫ w² dD. Only the probit weight depends on the number of patients.
    """
    time, at_risk, dying = trial.course()
    weights, deaths = _weights(at_risk.sum(axis=0), patients), dying.sum(axis=0)
    effect = ALTERNATIVES[trial.alternative].effect(time)
    efficacy = (weights @ (effect * deaths)) ** 2 / (weights**2 @ deaths)
    return np.asarray(100 * efficacy / efficacy.max())


def patients_needed(trial: Trial, alpha: float, power: float) -> Floats:
    """Roughly, for each test: n = (z_α + z_power)² · ∫ w² p(1 − p) dD / (∫ w (dD₁ − p dD))².

    Here p is the treated share of those at risk. It is infinite if the groups are alike.
    """
    _, at_risk, dying = trial.course()
    weights, deaths = _weights(at_risk.sum(axis=0), np.inf), dying.sum(axis=0)
    treated = at_risk[1] / at_risk.sum(axis=0)
    drift = weights @ (dying[1] - treated * deaths)
    variance = weights**2 @ (treated * (1 - treated) * deaths)
    with np.errstate(divide="ignore"):
        return np.asarray((ndtri(1 - alpha / 2) + ndtri(power)) ** 2 * variance / drift**2)


def _weights(at_risk: Floats, patients: float) -> Floats:
    """The weights of `TESTS`, as functions of the share of patients at risk."""
    probit = at_risk + 8 / np.sqrt(2 * np.pi) / patients
    return np.array([np.ones(len(at_risk)), at_risk, np.sqrt(at_risk), probit])
