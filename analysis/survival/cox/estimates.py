"""A model's coefficients, hazard ratios and tests, as tables."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Bools
from ...errors import InputError
from ...estimators.concordance import concordance
from ...estimators.cox_fit import CoxFit, inverse
from ...uncertainty import chi2_p_value, normal_quantile
from ...wording import list_of
from ..groups import patient_codes
from .contrasts import ratio_columns, ratios
from .design import Design
from .model import Model, refit
from .ratio_rows import at_typical, ratio_rows, spline_middle, spline_weights, typical_switch
from .terms import SWITCH, Term, Units

_GRID = 101


def coefficient_table(design: Design, fit: CoxFit, units: Units, level: float) -> pd.DataFrame:
    """`coef` and `se` are for one unit, and the hazard ratio for `per` units.

    One term of a spline has no ratio of its own.
    """
    coef = np.where(np.isfinite(fit.coef), fit.coef, np.nan)
    sizes = np.array([term.unit(units) for term in design.terms])
    estimates = {"term": fit.names, "coef": coef, "se": fit.se, "per": sizes}
    table = pd.DataFrame({**estimates, **ratio_columns(fit, np.diag(sizes), level)})
    if (curved := ~design.having(knots=())).any():
        table.loc[curved, ["hazard_ratio", "lower", "upper"]] = np.nan
    return table


def factor_of(term: Term) -> str:
    return f"{term.column} (after)" if term.after else term.column


def hazard_ratio_table(design: Design, fit: CoxFit, units: Units, level: float) -> pd.DataFrame:
    rows = ratio_rows(design, units)
    weights = np.array([row.weights for row in rows]).reshape(len(rows), len(design.terms))
    words = {"factor": [factor_of(r.term) for r in rows], "contrast": [r.contrast for r in rows]}
    labels = [row.term.label(design.sample) + " (after)" * row.term.after for row in rows]
    return pd.DataFrame({**words, **ratio_columns(fit, weights, level), "label": labels})


def spline_tables(model: Model, level: float) -> dict[str, pd.DataFrame]:
    """Each spline's hazard ratio over the middle 98% of the patients, and the test of its bends."""
    design, curves, tests = model.design, [], []
    for line in (term for term in design.terms if term.knots and not term.bend):
        low, high = np.quantile(design.sample.frame[line.column], [0.01, 0.99])
        values = np.linspace(low, high, _GRID)
        found = ratios(model.fit, spline_weights(design, line, values), level)
        words = {"factor": line.column, "against": spline_middle(design, line)}
        curves.append(pd.DataFrame({**words, "value": values, **found}))
        bends = design.having(effect=line.effect, is_derived=True)
        tests.append((line.effect, model.fit.wald_chi2(bends), int(bends.sum())))
    if not curves:
        return {}
    return {
        "spline_curve": pd.concat(curves, ignore_index=True),
        "linearity": with_labels(design, chi2_table("factor", tests)),
    }


def fit_summary(design: Design, fit: CoxFit, level: float) -> dict[str, float]:
    """A likelihood's AIC needs independent rows, and concordance needs the Cox model."""
    sample, likelihood = design.sample, fit.likelihood
    found: tuple[float, float] = (np.nan, np.nan)
    if not design.fine_gray:
        patients = patient_codes(sample)[design.episodes.row]
        clusters = patients if design.clusters is None else design.clusters
        risk = likelihood.x @ fit.point.coef
        found = concordance(likelihood.sets, likelihood.data.event, risk, clusters)
    margin = normal_quantile(level) * found[1]
    return {
        "n": sample.patients,
        "events": sample.data.events,
        "missing": design.missing,
        "terms": len(fit.names),
        "aic": np.nan if _is_robust(design) else 2 * (len(fit.names) - fit.loglik),
        "concordance": found[0],
        "se": found[1],
        "lower": max(found[0] - margin, 0.0),
        "upper": min(found[0] + margin, 1.0),
    }


def chi2_table(key: str, rows: Sequence[tuple[Any, float, int]]) -> pd.DataFrame:
    names = pd.Series([row[0] for row in rows], dtype=object)
    chi2 = np.maximum(np.array([row[1] for row in rows], dtype=np.float64), 0)
    df = np.array([row[2] for row in rows], dtype=np.int64)
    return pd.DataFrame({key: names, "chi2": chi2, "df": df, "p_value": chi2_p_value(chi2, df)})


def overall_tests(design: Design, fit: CoxFit) -> pd.DataFrame:
    return _tests(design, fit, fit.null_loglik, fit.score_chi2, design.having())


def effect_test(model: Model, effect: str) -> tuple[float, int, float]:
    """A factor's Wald χ², degrees of freedom and p, for a typical patient if others modify it."""
    design, fit = model.design, model.fit
    weights = at_typical(design, np.eye(len(design.terms))[design.having(effect=effect)])
    weights = typical_switch(design)[None] if effect == SWITCH else weights
    used, chi2 = weights.any(axis=0), np.nan
    if np.isfinite(fit.coef[used]).all():
        weights = weights[:, used]
        value, variance = weights @ fit.coef[used], fit.covariance[np.ix_(used, used)]
        chi2 = float(value @ inverse(weights @ variance @ weights.T) @ value)
    return chi2, len(weights), float(chi2_p_value(chi2, len(weights)))


def factor_tests(model: Model) -> pd.DataFrame:
    """The test of each factor that has several terms.

    It is Wald's, or the likelihood ratio where a level with no events leaves none.
    """
    design, rows, tests = model.design, [], []
    modified = {part.effect for term in design.terms for part in term.parts}
    for name, terms in design.effects().items():
        if terms.sum() > 1:
            chi2, df, _ = effect_test(model, name)
            by_ratio = np.isnan(chi2) and not (_is_robust(design) or name in modified)
            if by_ratio:
                chi2 = 2 * (model.fit.loglik - refit(design, ~terms).loglik)
            rows.append((name, chi2, df))
            tests.append("likelihood-ratio" if by_ratio else "wald")
    return with_labels(design, chi2_table("factor", rows)).assign(test=tests)


def terms_of(design: Design, columns: Sequence[str], setting: str) -> Bools:
    """The terms of these columns of the model. A product is named as `a*b`."""
    for column in columns:
        if not design.having(column=column).any():
            problem = f"'{column}' is not in the model."
            raise InputError(problem, "Add it to the model first.", setting=setting)
    return np.array([term.column in columns for term in design.terms])


def with_labels(design: Design, table: pd.DataFrame) -> pd.DataFrame:
    """A table of effects, with the `label` that each `factor` is shown by."""
    labels = {
        term.effect: term.label(design.sample) + term.effect.removeprefix(term.column)
        for term in design.terms
        if not term.is_switch
    }
    return table.assign(label=[labels.get(factor, factor) for factor in table["factor"]])


def nested_tables(
    model: Model, columns: Sequence[str], units: Units, level: float
) -> dict[str, pd.DataFrame]:
    """The model against the same without `columns`, fitted to the same rows."""
    design, fit = model.design, model.fit
    dropped = terms_of(design, columns, "compare")
    # A product means nothing without its factors.
    dropped |= [any(part.column in columns for part in term.parts) for term in design.terms]
    if design.settings.switch in columns:
        dropped |= design.having(after=True)
    smaller = refit(design, ~dropped)
    coef = np.zeros(len(dropped))
    coef[~dropped] = smaller.point.coef
    point = fit.likelihood.at(coef)
    score = float(point.score @ inverse(point.information) @ point.score)
    words = {term.column: term.words(design.sample) for term in design.terms}
    models = pd.DataFrame(
        {
            "model": [
                f"Without {list_of([words[name] for name in columns])}",
                "The whole model",
            ],
            "n": design.sample.patients,
            "events": design.sample.data.events,
            "terms": [len(smaller.names), len(fit.names)],
            "loglik": [smaller.loglik, fit.loglik],
        }
    )
    models["aic"] = np.nan if _is_robust(design) else 2 * (models["terms"] - models["loglik"])
    models["aic_excess"] = models["aic"] - models["aic"].min()
    places = {row.key: place for place, row in enumerate(ratio_rows(design, units))}
    both = [
        hazard_ratio_table(own, its_fit, units, level)
        .set_axis([places[row.key] for row in ratio_rows(own, units)])
        .assign(model=f"{name} model")
        for name, own, its_fit in (
            ("smaller", design.within(~dropped), smaller),
            ("whole", design, fit),
        )
        if own.terms
    ]
    return {
        "models": models,
        "comparison": _tests(design, fit, smaller.loglik, score, dropped),
        "nested_ratios": pd.concat(both).sort_index(kind="stable").reset_index(drop=True),
    }


def _is_robust(design: Design) -> bool:
    return design.fine_gray or design.clusters is not None


def _tests(design: Design, fit: CoxFit, loglik: float, score: float, terms: Bools) -> pd.DataFrame:
    """Where the errors are a sandwich, only Wald's test holds."""
    chi2 = {
        "likelihood-ratio": 2 * (fit.loglik - loglik),
        "wald": fit.wald_chi2(terms),
        "score": score,
    }
    names = ["wald"] if _is_robust(design) else list(chi2)
    return chi2_table("test", [(name, chi2[name], int(terms.sum())) for name in names])
