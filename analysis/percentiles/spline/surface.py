"""Fitting the log hazard, on one scale of the measurement or averaged over several."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import block_diag
from scipy.special import softmax

from ...arrays import Floats
from ..covariate_scale import FEW_VALUES
from .basis import Terms
from .cells import Cells
from .likelihood import Likelihood, Point
from .priors import (
    Average,
    Shapes,
    average,
    change_shapes,
    effect_shapes,
    light_precision,
    time_shapes,
)

Transform = Callable[[Floats], Floats]

_ROUNDS = 2
# The variance between the shapes of f, g and h counts so many times. The posterior's own limits are
# right on average over the prior, and so too narrow for the shapes that it thinks unlikely.
_DOUBTS = (0.5, 2.5, 0.5)
# Less smoothing adds this much variance to the curves, so that it also bends a fitted line.
_LOOSENING = 0.003


@dataclass(frozen=True, eq=False)
class ScaleFit:
    """The fit on one scale of the measurement.

    Attributes:
        first: the fit under the light prior.
        between: the covariance that comes from not knowing the shapes.
        evidence: the log marginal likelihood.
    """

    transform: Transform
    terms: Terms
    likelihood: Likelihood
    first: Point
    point: Point
    precision: Floats
    between: Floats
    evidence: float

    @cached_property
    def covariance(self) -> Floats:
        return np.asarray(np.linalg.inv(self.point.information + self.precision) + self.between)

    def smoothed(self, smoothing: float) -> "ScaleFit":
        """With the prior variance of every bend, and of every change over time, divided."""
        terms = self.terms
        bends = slice(terms.g.start, terms.h.stop)
        curves = np.r_[0, terms.measurement.shares, np.zeros(terms.h.stop - terms.h.start)]
        factors = np.r_[1, np.full(len(curves) - 1, smoothing**-0.5)]
        prior = np.linalg.inv(self.precision[bends, bends]) * np.outer(factors, factors)
        prior += np.diag(max(1 / smoothing - 1, 0) * _LOOSENING * curves)
        precision = self.precision.copy()
        precision[bends, bends] = np.linalg.inv(prior)
        point = self.likelihood.maximise(precision, self.point)
        between = self.between / max(smoothing, 1)
        return replace(self, point=point, precision=precision, between=between)

    def light(self) -> "ScaleFit":
        precision = light_precision(self.terms, self.likelihood.further.shape[1])
        return replace(self, point=self.first, precision=precision, between=0 * self.between)


@dataclass(frozen=True, eq=False)
class Surface:
    """One cause's log hazard: the scales' fits, weighted by their evidence.

    Attributes:
        spreads: the standard deviations by which the further covariates were divided.
    """

    cells: Cells
    fits: tuple[ScaleFit, ...]
    weights: Floats
    spreads: Floats

    @cached_property
    def coef(self) -> Floats:
        pairs = zip(self.weights, self.fits, strict=True)
        return np.concatenate([weight * fit.point.coef for weight, fit in pairs])

    @cached_property
    def covariance(self) -> Floats:
        """Gives any linear function of `coef` the variance that it has in the scales' mixture."""
        pairs = zip(self.weights, self.fits, strict=True)
        second = [
            w * (fit.covariance + np.outer(fit.point.coef, fit.point.coef)) for w, fit in pairs
        ]
        return np.asarray(block_diag(*second) - np.outer(self.coef, self.coef))

    def design(self, z: Floats, further: Floats) -> Floats:
        """By interval, by value of z, by coefficient, for one row of further covariates."""
        shape = (len(self.cells.cuts) - 1, len(z), len(further))
        parts = []
        for fit in self.fits:
            parts.append(fit.terms.design(fit.terms.measurement.at(fit.transform(z))))
            parts.append(np.broadcast_to(further / self.spreads, shape))
        return np.concatenate(parts, axis=2)

    def contrasts(self, z: Floats, reference: Floats) -> tuple[Floats, Floats]:
        """Log hazard ratios against one value, averaged over the events' times, and variances."""
        events = self.cells.events.sum(axis=1)
        design = self.design(np.r_[reference, z], 0 * self.spreads)
        rows = np.tensordot(events / events.sum(), design, 1)
        rows = rows[1:] - rows[0]
        return rows @ self.coef, np.einsum("ij,ij->i", rows @ self.covariance, rows).clip(min=0)

    @property
    def further_coef(self) -> Floats:
        """The further covariates' log hazard ratios."""
        coef = [fit.point.coef[fit.terms.h.stop :] for fit in self.fits]
        return np.asarray(self.weights @ np.array(coef) / self.spreads)

    @property
    def further_variances(self) -> Floats:
        """Those of the log hazard ratios for a standard deviation of each further covariate."""
        each = [np.diagonal(fit.covariance)[fit.terms.h.stop :] for fit in self.fits]
        return np.asarray(self.weights @ np.array(each))

    def smoothed(self, smoothing: float) -> "Surface":
        if smoothing == 1:
            return self
        return replace(self, fits=tuple(fit.smoothed(smoothing) for fit in self.fits))

    def light(self) -> "Surface":
        """Under a prior that favours no simple shape."""
        return replace(self, fits=tuple(fit.light() for fit in self.fits))


def fit_surface(
    cells: Cells, z: Floats, transforms: Sequence[Transform], further: Floats
) -> Surface:
    spreads = spreads_of(further)
    fits = [_fit(cells, z, transform, further / spreads) for transform in transforms]
    weights = softmax([fit.evidence for fit in fits])
    kept = np.flatnonzero(weights > 0.002)
    return Surface(
        cells, tuple(fits[j] for j in kept), weights[kept] / weights[kept].sum(), spreads
    )


def spreads_of(further: Floats) -> Floats:
    spreads = further.std(axis=0)
    return np.where(spreads > 1e-12 * np.abs(further).max(axis=0), spreads, 1.0)


def terms_of(cells: Cells, x: Floats) -> Terms:
    """`x` is each bin's place."""
    return Terms.of(cells.middles, cells.events.sum(axis=1), x, cells.patients)


def _fit(cells: Cells, z: Floats, transform: Transform, further: Floats) -> ScaleFit:
    terms = terms_of(cells, cells.means(transform(z)))
    likelihood = Likelihood(cells, terms.design(terms.measurement.at_knots), further)
    precision = light_precision(terms, further.shape[1])
    first = point = likelihood.maximise(precision, likelihood.start())
    of_time, of_effect = time_shapes(terms), effect_shapes(terms.measurement)

    def weigh(shapes: Shapes, block: slice) -> Average:
        found = average(shapes, block, point, precision)
        precision[block, block] = found.precision
        return found

    for _ in range(_ROUNDS):
        g = weigh(of_effect, terms.g)
        h = weigh(change_shapes(terms, point.coef[terms.g], g.simplest), terms.h)
        f = weigh(of_time, terms.f)
        point = likelihood.maximise(precision, point)
    covariance = np.linalg.inv(point.information + precision)
    between = np.zeros_like(covariance)
    # Between a few values, no shape is so unlikely that it needs more.
    doubts = np.minimum(_DOUBTS, 1 if len(cells.patients) <= FEW_VALUES else np.inf)
    for block, found, doubt in zip((terms.f, terms.g, terms.h), (f, g, h), doubts, strict=True):
        # When one function takes another shape, the others move with it.
        moves = np.linalg.solve(covariance[block, block], covariance[block]).T
        between += doubt * moves @ found.between @ moves.T
    volume = (np.linalg.slogdet(covariance)[1] + np.linalg.slogdet(precision)[1]) / 2
    evidence = point.penalised(precision) + volume + f.surplus + g.surplus + h.surplus
    return ScaleFit(transform, terms, likelihood, first, point, precision, between, evidence)
