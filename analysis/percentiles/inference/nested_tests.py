"""Which models each test compares and how it resamples, and the checks on shuffling."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import chdtrc, ndtr

from ...arrays import Floats, Ints
from ...censored import Censored
from ...errors import InputError
from ...estimators.rank_tests import rank_tests
from ...resampling import Draws, Payload, resample
from ..cohort import Cohort
from ..covariate_scale import CovariateScale, scales_for
from ..prepared import Prepared
from ..sph import sph_knots
from ..spline.model import fit_spline
from .comparison import Comparison, Outcome, compare
from .design import ResamplingDesign
from .layout import design_of
from .models import Form, Lattice, Model, fit
from .resamples import draw_patients
from .settings import GROUP_TESTS, NESTED_TESTS, EffectSettings, Test

_NEIGHBOURS_A_GROUP = 5
# Under this p-value, censoring is taken to depend on the covariate or the group.
_DEPENDS = 0.05


@dataclass(frozen=True, eq=False)
class PlannedTest:
    """A test as it is to be run. With `apart`, its groups hardly overlap in the covariate."""

    test: Test
    design: ResamplingDesign
    comparison: Comparison
    apart: bool = False

    def run(self, settings: EffectSettings, label: str = "Resampling") -> Outcome:
        """Each test has a random stream of its own, so its answer is the same in any company."""
        return compare(
            self.design,
            self.comparison,
            resamples=settings.resamples,
            seed=settings.seed,
            stream=(*NESTED_TESTS, *GROUP_TESTS).index(self.test),
            level=settings.level,
            label=label,
        )


def plan_test(test: Test, prepared: Prepared, settings: EffectSettings) -> PlannedTest:
    """With groups, the nested tests follow `structure`, and the groups' follow `method`."""
    grouped = test in GROUP_TESTS or settings.structure != "same"
    design = design_of(prepared, settings, grouped=grouped)
    smooth = Model("smooth", "different")
    uneven = censoring_p_value(design) < _DEPENDS
    form: Form = "smooth"
    if test == "no-effect":
        flat = Model("flat", "different")
        comparison = Comparison(smooth, flat, "model" if uneven else "covariate")
    elif test == "ph" or test == "sph":
        comparison = Comparison(smooth, Model(test, settings.structure), "model")
    elif test == "groups":
        if "smooth" not in settings.method:
            form = "sph" if "sph" in settings.method else "ph" if "ph" in settings.method else form
        models = Model(form, "different"), Model(form, "same")
        if censoring_p_value(design, between_groups=True) < _DEPENDS:
            comparison = Comparison(*models, "model")
        else:
            blocks = neighbour_blocks(design) * groups_differ_in_covariate(design)
            comparison = Comparison(*models, "labels", blocks)
    else:
        form = "sph" if "sph" in settings.method and "ph" not in settings.method else "ph"
        comparison = Comparison(Model(form, "different"), Model(form, "parallel"), "model")
    if comparison.scheme == "model":
        curved = comparison.null.form in ("sph", "smooth")
        scores = spline_scores(design, comparison.null, prepared.scale) if curved else None
        comparison = replace(comparison, scores=scores, uneven=uneven)
    return PlannedTest(test, design, comparison, test == "groups" and _hardly_overlap(design))


def spline_scores(design: ResamplingDesign, model: Model, scale: CovariateScale) -> Floats | None:
    """Each patient's log hazard ratio by the spline, or None if that has no fit.

    SPH flattens a sharp bend. Samples drawn from its own fit would lack the misfit that a true bend
    leaves in the patients, and the test would hold that misfit against a true model.
    """
    scores, values = np.zeros(len(design.y)), scale.back(design.z)
    # Only the order of the times matters, so they are replaced by exponential ones.
    time = -np.log1p(-np.searchsorted(design.y, design.y, "right") / (len(design.y) + 1))
    shifted = np.arange(1, design.groups if model.structure == "parallel" else 1)
    for part, _ in design.observed().parts(design.groups, model.apart):
        rows = part.who[0]
        cohort = Cohort.of(time[rows], design.event[rows], values[rows])
        rows = rows[cohort.rows]
        further = (design.group[rows, None] == shifted).astype(np.float64)
        if not np.ptp(cohort.z):
            return None
        try:
            surface = fit_spline(cohort, scales_for(values, "auto", ""), further).causes[0]
        except InputError:
            return None
        knots = sph_knots(cohort.ascending)
        own = np.interp(cohort.z, knots, surface.contrasts(knots, knots[:1])[0])
        own += further @ surface.further_coef
        scores[rows] = own - own.mean()
    return scores


def groups_differ_in_covariate(design: ResamplingDesign) -> bool:
    """Kruskal and Wallis's test at 5%, of the ranks or, for the spread, of how far out they lie."""
    ranks = pd.Series(design.z).rank().to_numpy() - (len(design.z) + 1) / 2
    for scores in (ranks, np.abs(ranks) - np.abs(ranks).mean()):
        between = (np.bincount(design.group, scores) ** 2 / np.bincount(design.group)).sum()
        if np.ptp(scores) and chdtrc(design.groups - 1, between / scores.var(ddof=1)) < 0.05:
            return True
    return False


def _hardly_overlap(design: ResamplingDesign) -> bool:
    """Whether nearly every patient's neighbours are all of the same group."""
    counts = pd.crosstab(neighbour_blocks(design), design.group).to_numpy()
    strangers = int((counts.sum(axis=1) - counts.max(axis=1)).sum())
    return strangers <= _NEIGHBOURS_A_GROUP and groups_differ_in_covariate(design)


def neighbour_blocks(design: ResamplingDesign) -> Ints:
    """Runs of patients with like covariates, within which the labels can be exchanged."""
    return _places(design.z) // (_NEIGHBOURS_A_GROUP * design.groups)


def censoring_p_value(design: ResamplingDesign, between_groups: bool = False) -> float:
    """Whether censoring depends on the covariate or the group, by log-rank tests on its times.

    For the covariate, the lesser p-value of a difference and a trend across its quarters, doubled.
    """
    if design.event.all():
        return float("nan")
    turn = 2.0 * _places(design.y) + ~design.event
    leaving = Censored(turn, ~design.event)
    quarter = np.unique(4 * _places(design.z) // len(design.z), return_inverse=True)[1]
    if between_groups:
        return float(rank_tests(leaving, design.group, ["logrank"], strata=quarter).p_value[0])
    if not quarter.any():
        quarter = (design.z > design.z.min()).astype(np.int64)
    found = rank_tests(leaving, quarter, ["logrank"], strata=design.group)
    trend = 2 * ndtr(-abs(found.trend(np.arange(quarter.max() + 1.0))[0]))
    return float(np.minimum(2 * np.fmin(found.p_value[0], trend), 1))


def wright_band(design: ResamplingDesign, settings: EffectSettings) -> tuple[float, float]:
    """The smooth model's statistic over resampled patients: her informal check of SPH (4.4.2)."""
    draws = resample(
        resampled_likelihoods,
        design.payload(),
        settings.resamples,
        seed=settings.seed,
        stream=len(NESTED_TESTS) + len(GROUP_TESTS),
        label="Resampling the patients",
        chunk_size=design.chunk_size,
    )
    lower, upper = np.quantile(draws["likelihood"], (1 + np.array([-1, 1]) * settings.level) / 2)
    return float(lower), float(upper)


def resampled_likelihoods(payload: Payload, generator: np.random.Generator, count: int) -> Draws:
    design = ResamplingDesign.of(payload).without_curves()
    batch = draw_patients(design, generator, count)
    smooth = fit(design, Lattice.of(design), batch, Model("smooth", "different"))
    return {"likelihood": smooth.likelihood}


def _places(values: Floats) -> Ints:
    """How many values lie below each."""
    return np.searchsorted(np.sort(values), values)
