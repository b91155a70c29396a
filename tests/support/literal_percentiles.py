"""The percentile curves' definitions, written out slowly and with none of the product's code."""

import math

import numpy as np
from scipy.optimize import brentq, minimize_scalar
from scipy.stats import norm


def weighted_curve(time, event, weight, least=0.5):
    """The event times up to the last with enough weight at risk, and J = 1 − S at them."""
    times, slot = np.unique(time, return_inverse=True)
    at_risk = np.cumsum(np.bincount(slot, weight)[::-1])[::-1]
    kept = (np.bincount(slot, event) > 0) & (at_risk >= least)
    hazard = np.bincount(slot, weight * event)[kept] / at_risk[kept]
    return times[kept], 1 - np.cumprod(1 - hazard)


def percentile(times, failed, p, h2=0.075, scale="log", weights="integrated"):
    if not len(times) or failed[-1] < p - 1e-10:
        return math.nan
    if h2 == 0:
        return times[np.argmax(failed >= p - 1e-10)]
    edges = np.append(0, failed)
    if weights == "integrated":
        w = np.diff(norm.cdf((edges - p) / h2))
    else:
        w = np.diff(edges) * norm.pdf((failed - p) / h2)
    if scale == "log":
        return 10 ** np.average(np.log10(times), weights=w)
    return np.average(times, weights=w)


def read(curves, percentiles, **how):
    """In the order of the product's table: by percentile, then along the covariate."""
    return np.array([percentile(*curve, p / 100, **how) for p in percentiles for curve in curves])


def smooth_curves(time, event, z, at, h1):
    return [weighted_curve(time, event, np.exp(-(((z - value) / h1) ** 2) / 2)) for value in at]


def loglik(time, event, score, ties="efron"):
    risk, total = np.exp(score), score[event].sum()
    for moment in np.unique(time[event]):
        dead = event & (time == moment)
        shares = np.arange(dead.sum()) / dead.sum() * (ties == "efron")
        total -= np.log(risk[time >= moment].sum() - shares * risk[dead].sum()).sum()
    return total


def slope(time, event, z, offset=0.0, ties="efron"):
    x = (z - z.mean()) / z.std()
    best = minimize_scalar(lambda b: -loglik(time, event, b * x + offset, ties), (-0.1, 0.1))
    return best.x / z.std()


def sph_score(time, event, z, span, offset=None, ties="efron"):
    """The knots and s at them."""
    offset = np.zeros(len(z)) if offset is None else offset
    knots = np.unique(z)
    if len(knots) > 200:
        knots = np.unique(np.quantile(z, np.linspace(0, 1, 200)))
    slopes = []
    for knot in knots:
        distance = np.abs(z - knot)
        near = distance <= np.sort(distance)[math.ceil(span * len(z) - 1e-9) - 1] + 1e-12
        slopes.append(slope(time[near], event[near], z[near], offset[near], ties))
    steps = np.diff(knots) * (np.array(slopes[1:]) + slopes[:-1]) / 2
    return knots, np.append(0, np.cumsum(steps))


def model_curves(time, event, score, at_scores):
    """Kalbfleisch and Prentice: α solves Σ over the events of r / (1 − α^r) = Σ at risk of r."""
    risk, times, alphas = np.exp(score - score.mean()), np.unique(time[event]), []
    for moment in times:
        own, everyone = risk[event & (time == moment)], risk[time >= moment].sum()
        if len(own) == (time >= moment).sum():
            alphas.append(0.0)
        else:
            excess = lambda a, r=own, total=everyone: (r / (1 - a**r)).sum() - total  # noqa: E731
            alphas.append(brentq(excess, 0, 1 - 1e-12, xtol=1e-15))
    baseline = np.cumprod(alphas)
    return [(times, 1 - baseline ** np.exp(value - score.mean())) for value in at_scores]
