"""What a Cox model adds to the curves: the groups' hazard ratios, and adjusted curves."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..errors import InputError
from ..estimators.adjusted_curves import adjusted_curves
from ..estimators.cox_fit import CoxFit, fit_cox
from ..factors import indicators
from ..uncertainty import chi2_p_value
from .cox.contrasts import ratio_columns
from .cox.residuals import drift_p_value
from .curve_tables import Fitted
from .groups import GroupedSample

MOST_GROUPS, _MOST_TERMS = 12, 60


@dataclass
class GroupRatios:
    """Of each group against the first.

    Attributes:
        kind: such as "stratified hazard ratio".
        drift: the p-value for the ratios being constant over time.
    """

    kind: str = "hazard ratio"
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    drift: float = np.nan


def group_ratios(cohort: GroupedSample) -> GroupRatios:
    """With competing causes they are Fine and Gray's, as those go with the incidence."""
    groups, settings, data = cohort.groups, cohort.settings, cohort.sample.data
    if not 1 < len(groups) <= MOST_GROUPS:
        return GroupRatios()
    of_incidence = bool(settings.competing) and cohort.strata is None and data.entry is None
    kinds = {
        "adjusted": settings.adjust,
        "stratified": cohort.strata is not None,
        "subdistribution" if of_incidence else "cause-specific": settings.competing,
    }
    found = GroupRatios(
        " ".join([*(kind for kind, holds in kinds.items() if holds), "hazard ratio"])
    )
    try:
        fit = _fit(cohort, cohort.strata, of_incidence)
    except InputError:
        if settings.adjust:
            raise
        return found
    own = np.arange(len(fit.names)) < len(groups) - 1
    columns = ratio_columns(fit, np.eye(len(own))[own], settings.level)
    first = {"hazard_ratio": 1.0}
    table = {name: np.append(first.get(name, np.nan), each) for name, each in columns.items()}
    found.tables["hazard_ratios"] = pd.DataFrame({"group": groups.names, **table})
    if settings.adjust:
        chi2, df = fit.wald_chi2(own), int(own.sum())
        test = {"test": "wald", "chi2": chi2, "df": df, "p_value": float(chi2_p_value(chi2, df))}
        found.tables["adjusted_test"] = pd.DataFrame([test])
    if not of_incidence:
        found.drift = drift_p_value(fit, own)
    if settings.strata and _turns(fit, _fit(cohort, _panels(cohort), False), columns["p_value"]):
        found.warnings.append(
            "The curves and medians pool the strata, and point the other way from the comparison "
            "within them. The groups hold different mixes of strata: show a panel for each."
        )
    return found


def adjusted(cohort: GroupedSample, fitted: list[Fitted]) -> list[Fitted]:
    """The curves of a Cox model stratified by group, averaged over all the patients."""
    names, x = _adjusters(cohort)
    codes, level = cohort.groups.codes, cohort.settings.level
    fit = fit_cox(cohort.sample.data, x, strata=codes, names=names)
    if not fit.finite:
        problem = f"'{names[int(np.isinf(fit.coef).argmax())]}' has no finite hazard ratio."
        remedy = "Merge a group that has no events, or do not adjust for it."
        raise InputError(problem, remedy, setting="adjust")
    curves = adjusted_curves(fit, x, codes, level)
    return [replace(each, curve=curve) for each, curve in zip(fitted, curves, strict=True)]


def _fit(cohort: GroupedSample, strata: Ints | None, of_incidence: bool) -> CoxFit:
    groups, (names, adjusters) = cohort.groups, _adjusters(cohort)
    x = np.column_stack([groups.codes[:, None] == np.arange(1, len(groups)), adjusters])
    names = [*map(groups.describe, groups.names[1:]), *names]
    competing = cohort.competing if of_incidence else None
    return fit_cox(cohort.sample.data, x, strata=strata, names=names, competing=competing)


def _panels(cohort: GroupedSample) -> Ints | None:
    return cohort.panels.codes if cohort.panels.column else None


def _turns(within: CoxFit, pooled: CoxFit, p_values: Floats) -> bool:
    return bool(((np.sign(within.coef) != np.sign(pooled.coef)) & (p_values < 0.05)).any())


def _adjusters(cohort: GroupedSample) -> tuple[list[str], Floats]:
    frame, terms = cohort.sample.frame, {}
    for name in cohort.settings.adjust:
        if frame[name].dtype != "category":
            terms[name] = frame[name].to_numpy()
            continue
        if not 1 < (count := len(frame[name].cat.categories)) <= _MOST_TERMS:
            problem = f"'{name}' has {count:,} different values, so it cannot be adjusted for."
            remedy = f"Choose a measurement, or a column of 2 to {_MOST_TERMS} groups."
            raise InputError(problem, remedy, setting="adjust")
        levels = indicators(frame[name], frame[name].cat.categories[0])
        terms |= {f"{name}={level}": values for level, values in levels.items()}
    return list(terms), np.array(list(terms.values())).reshape(len(terms), len(frame)).T
