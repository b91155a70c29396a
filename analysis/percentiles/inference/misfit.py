"""Whether the patients contradict the Cox model on which a band or a test rests."""

from contextlib import suppress

import numpy as np
from scipy.special import chdtrc

from ...censored import Censored
from ...errors import InputError
from ...estimators.cox_fit import fit_cox
from ...survival.cox.residuals import proportional_hazards_chi2
from ...wording import p_phrase
from ..fits import Fit, own_splines
from ..prepared import Prepared
from ..sentences import spoken
from ..spline.model import fit_spline
from .nested_tests import PlannedTest, groups_differ_in_covariate
from .settings import EffectSettings

_LEVEL = 0.05


def misfit(fit: Fit, prepared: Prepared) -> str:
    """The clearest departure in words, if it passes 5% after Bonferroni's correction."""
    if fit.model is None:
        return ""
    return _clearest(_along(fit, prepared) | _further(fit, prepared))


def misfit_between_groups(
    planned: PlannedTest, prepared: Prepared, settings: EffectSettings
) -> str:
    """Why groups cannot be compared in samples drawn from a Cox model, if they cannot.

    Straight lines through a bent curve scatter more than the samples' do. And where the groups
    differ in the measurement, all that the model misses of it passes for the groups' own.
    """
    richer = planned.comparison.richer.form
    if richer == "smooth" or planned.comparison.scheme != "model":
        return ""
    differ = groups_differ_in_covariate(planned.design)
    # Like groups are judged apart, or lines that truly cross would pass for one that bends.
    judged = settings.model_copy(update={"structure": "parallel" if differ else "different"})
    splines = {fit.spline for fit in own_splines(prepared, judged) if fit.spline}
    found = {
        test: len(splines) * np.fmin.reduce([s.tests[test][1] for s in splines], initial=np.nan)
        for test in ("change",) * differ + ("bend",) * (richer == "ph")
    }
    if not (departure := _clearest(found)):
        return ""
    name, p = spoken(prepared.labels)["name"], p_phrase(found[departure])
    if departure == "bend":
        return (
            f"The association with {name} seems to bend ({p}), which alone can set the groups' "
            "straight lines apart. Choose SPH as the method, without PH."
        )
    return (
        f"The groups differ in {name}, and the association with {name} seems to change over time "
        f"({p}). That alone can set their Cox models apart."
    )


def _clearest(found: dict[str, float]) -> str:
    known = {words: p for words, p in found.items() if np.isfinite(p)}
    clear = [words for words, p in known.items() if p * len(known) < _LEVEL]
    return min(clear, key=known.__getitem__, default="")


def _along(fit: Fit, prepared: Prepared) -> dict[str, float]:
    """The spline's tests of a change over time and, for PH, of a bend."""
    name = spoken(prepared.labels)["name"]
    try:
        tests = fit_spline(fit.cohort, prepared.scales, fit.x).tests
    except InputError:
        return {}
    found = {f"the association with {name} changes over time": tests["change"][1]}
    if fit.method == "ph":
        found[f"the association with {name} bends away from a straight line"] = tests["bend"][1]
    return found


def _further(fit: Fit, prepared: Prepared) -> dict[str, float]:
    """Proportional hazards for the groups and the further covariates, and one slope for all."""
    assert fit.model is not None
    labels, found = spoken(prepared.labels), dict[str, float]()
    if not fit.terms:
        return found
    data, own = Censored(fit.cohort.time, fit.cohort.event), fit.model.score_at(fit.cohort.z)
    x, shifts = np.column_stack([own, fit.x]), len(fit.terms) - len(prepared.adjuster_names)
    places = np.arange(x.shape[1])
    further = labels.get("adjusted", "").replace("_", " ")
    sets = {
        f"the hazard ratio for {labels['group']}": (places > 0) & (places <= shifts),
        f"the association with {further}": places > shifts,
    }
    sets = {words: terms for words, terms in sets.items() if terms.any()}
    with suppress(InputError):
        if (plain := fit_cox(data, x)).finite:
            chi2 = proportional_hazards_chi2(plain, list(sets.values()))
            for (words, terms), value in zip(sets.items(), chi2, strict=True):
                found[f"{words} changes over time"] = chdtrc(terms.sum(), value)
        if shifts:
            crossed = fit_cox(data, np.column_stack([x, own[:, None] * fit.x[:, :shifts]]))
            words = f"the association with {labels['name']} differs by {labels['group']}"
            found[words] = chdtrc(shifts, 2 * (crossed.loglik - plain.loglik))
    return found
