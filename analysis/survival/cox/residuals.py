"""Residuals of a Cox fit, the test of proportional hazards, and the baseline hazard."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Bools, Floats
from ...estimators.cox_fit import CoxFit, inverse
from ...estimators.kaplan_meier import kaplan_meier
from ...uncertainty import chi2_p_value


def scaled_schoenfeld(fit: CoxFit) -> Floats:
    """β + d·r·V, whose mean at a time estimates the coefficient then (Grambsch and Therneau)."""
    model, point = fit.likelihood, fit.point
    return fit.coef + len(model.dead) * model.schoenfeld(point) @ inverse(point.information)


def event_ranks(fit: CoxFit) -> Floats:
    """g(t) for each event: 1 less the pooled Kaplan–Meier curve just before it, R's default."""
    model = fit.likelihood
    curve = kaplan_meier(model.data)
    place = np.searchsorted(curve.time, model.sets.time[model.when])
    ranks: Floats = 1 - np.append(1.0, curve.survival)[place]
    return ranks


def proportional_hazards_chi2(fit: CoxFit, sets_of_terms: Sequence[Bools]) -> Floats:
    """For each set of terms, the score test of adding x·g(t) for them, as R's `cox.zph` does."""
    ranks = event_ranks(fit)
    ranks = ranks - ranks.mean()
    model, point = fit.likelihood, fit.point
    score = ranks @ model.schoenfeld(point)
    cross = model.weighted_information(point, ranks)
    square = model.weighted_information(point, ranks**2)
    variance = square - cross @ inverse(point.information) @ cross
    # A term whose events all fall at one time has no trend to test.
    variance[:, np.diagonal(variance) <= 1e-10 * np.diagonal(point.information)] = np.nan
    return np.array([score[s] @ inverse(variance[np.ix_(s, s)]) @ score[s] for s in sets_of_terms])


def drift_p_value(fit: CoxFit, terms: Bools | None = None) -> float:
    """That test's p for these terms together, or for all. Blank unless the fit is finite."""
    if not fit.finite:
        return np.nan
    chosen = np.ones(len(fit.coef), dtype=bool) if terms is None else terms
    return float(chi2_p_value(proportional_hazards_chi2(fit, [chosen])[0], chosen.sum()))


def baseline_steps(fit: CoxFit, x: Floats) -> Floats:
    """The cumulative hazard's step at each risk set, for a patient with the covariates `x`.

    It is Breslow's d / Σ exp((xᵢ − x)β), or Efron's form of it if the fit used Efron's ties.
    """
    model, point = fit.likelihood, fit.point
    # An event's own share of its risk set does not depend on how the risks were scaled.
    share = point.risk[model.dead] / point.total
    own = model.x[model.dead] + model.centre[model.sets.stratum[model.dead]]
    with np.errstate(over="ignore"):
        return np.bincount(model.when, share * np.exp((x - own) @ point.coef)).astype(np.float64)
