"""The graft analyses, as commands."""

import numpy as np
import pandas as pd

from ..catalogue import Analysis
from ..result import Result
from ..settings import Idle, only
from ..wording import count_of
from .endpoints import run_endpoints
from .function.course import confirmed
from .function.injuries import find_injuries
from .function.slips import find_slips
from .function.slopes import fit_slopes
from .function.watch import HALF_LIFE, HORIZON, MARGIN, fit_lines
from .risk.run import run_risk
from .run import run_grafts
from .settings import (
    AgreementSettings,
    EndpointSettings,
    GraftSettings,
    OnsetSettings,
    RiskSettings,
    Rule,
)
from .traces import Traces
from .wright.agreement import run_agreement
from .wright.onset import run_onset
from .wright.rule import classify


def _rule_methods(result: Result) -> str:
    rule = Rule.pick(result.settings.to_json())
    text = (
        "Grafts were classified by the rule of Wright (1995, section 6.2). The negative reciprocal "
        f"of creatinine was regressed on time in windows of {rule.window:g} days, {rule.step:g} "
        f"days apart, from the lowest value of the first {rule.settling_days:g} days. A window was "
        f"rising if its slope exceeded {rule.errors:g} standard errors. {rule.run} consecutive "
        f"rising windows, or {rule.final_run} at the end of follow-up, meant progressive graft "
        f"dysfunction; {rule.acute_run} with a value above {rule.acute_level:g} µmol/L meant acute "
        "graft loss. Other grafts were stable, with poor function if the last window's mean was at "
        f"least {rule.poor_level:g} µmol/L. Grafts followed for under {rule.least_days:g} days, "
        f"and stable ones with under {rule.least_fitted:.0%} of their windows fitted, had no class."
    )
    if rule.resist_spikes:
        text += f" Values {rule.spike_size:g}% beyond the level on both sides were set aside."
    if rule.allow_plateau:
        text += f" A rise that then stayed level for {rule.plateau_days:g} days did not count."
    return text


def _function_methods(result: Result) -> str:
    sources = {
        "the laboratory": "eGFR was the laboratory's own.",
        "CKD-EPI": "eGFR in adults was by the CKD-EPI equation of Inker and others (2021).",
        "Schwartz": "eGFR in children was by the formula of Schwartz and others (2009).",
    }
    said = [words for name, words in sources.items() if name in result.labels.get("egfr", "")]
    return (
        f"{' '.join(said) or 'Function was taken as creatinine to the power −1.2.'} The baseline "
        "was the median of days 90 to 365, and current function the median of the last 90 days or "
        "of the last three results from day 90 on. Isolated results that their neighbours showed "
        "to be typing slips were left out."
    )


_CHANGES = (
    "A decline of 30, 40 or 57% from the baseline was dated by its first result, once it had "
    "lasted until a result 28 days or more later. Acute injury followed the creatinine criteria "
    "of KDIGO (2012), with the median of days 8 to 60 before as the presumed baseline."
)


def _risk_methods(result: Result) -> str:
    if "predictors" not in result.labels:
        return f"{_function_methods(result)} Grafts were ranked by their course and function."
    death = " Death with a working graft was a competing cause." * bool(
        result.settings.to_json()["death"]
    )
    return (
        f"{_function_methods(result)} The chance of graft loss came from a landmark model (van "
        "Houwelingen 2007) pooled over the anniversaries of the transplant, on "
        f"{result.labels['predictors']}. Cause-specific hazards were constant within each year, "
        "with a natural spline in log function, a rising slope taken as flat, "
        "effects that changed with log time, and normal "
        f"priors.{death} 95% limits were from a sandwich estimate by graft. AUC, calibration and "
        f"the Brier score were from {result.labels['folds']}-fold cross-validation by graft, "
        "weighted for censoring (Graf and others 1999)."
    )


def _endpoint_methods(result: Result) -> str:
    landmark = count_of(result.settings.to_json()["landmark"], "year")
    rule = f" {_rule_methods(result)}" * ("onset" in result.summary["endpoint"].tolist())
    return (
        f"{_function_methods(result)} {_CHANGES}{rule} Time ran from {landmark} after the "
        "transplant, and a graft whose results began later entered then. Cumulative incidence "
        "was by Aalen and Johansen (1978), with any death or loss that came first as a competing "
        "cause."
    )


def _graft_methods(result: Result) -> str:
    course = (
        f"{_function_methods(result)} A working graft was acute if its last creatinine was 1.5 "
        "times the median of 8 to 60 days before, and declining if its function was 30% under the "
        f"baseline. {_CHANGES} Slopes were fitted by least squares to 30-day means from day 90, "
        "with 95% limits widened for serial correlation."
    )
    rule = f" {_rule_methods(result)}" * bool(result.labels["unit"])
    return (
        f"{course}{rule} The watch score projected a line through −1/creatinine, "
        f"weighted with a half-life of {HALF_LIFE:g} days, {HORIZON:g} days past the last value, "
        f"and added {MARGIN:g} residual standard deviations."
    )


def _onset_methods(result: Result) -> str:
    return (
        f"{_rule_methods(result)} Time to the onset of progressive dysfunction was described by "
        "the Kaplan–Meier estimate with log-log 95% limits, censoring stable grafts at their last "
        "value and acute losses at their onset."
    )


def _agreement_methods(result: Result) -> str:
    return (
        f"{_rule_methods(result)} Agreement was measured by the share of grafts given the same "
        "class, and by Cohen's kappa with large-sample 95% limits."
    )


def _idle(result: Result) -> Idle:
    given = result.settings.to_json()
    creatinine = given["creatinine"] or given["visits"]
    timed, ages = result.labels.get("times") != "dates", result.labels.get("ages")
    yield from only(timed, "to a column of times. Dates give days", "time_unit")
    yield from only(given["visits"], "with one column a visit", "visit_times")
    yield from only(given["patients"], "with a table of patients", "patient_id")
    yield from only(given["lost"], "with a column that says who lost the graft", "lost_value")
    if "egfr" in given:
        yield from only(given["death"], "with a column of deaths", "death_value")
        yield from only(given["sex"], "with a column of sexes", "male")
        yield from only(creatinine, "to creatinine", "unit")
        estimated = "where eGFR is estimated from creatinine"
        yield from only(ages != "adults", "to children", "height")
        yield from only(not given["egfr"], estimated, "height")
        yield from only(given["egfr"] or given["age"], "with an age", "height")
        if "predictors" not in result.labels:
            yield from only(ages != "children", "to adults", "sex", "male")
            yield from only(given["egfr"] or given["age"], "with an age", "sex", "male")
            yield from only(not given["egfr"], estimated, "sex", "male")
    if "series" in given:
        yield from only("predictors" in result.labels, "with enough losses for a model", "series")
    if "window" in given:
        yield from only(given["resist_spikes"], "when spikes are ignored", "spike_size")
        yield from only(given["allow_plateau"], "when levelling off counts", "plateau_days")
        yield from only(creatinine, "to creatinine", *Rule.names())
    if "measures" in given or "landmark" in given:
        yield "poor_level", "where stable grafts are called good or poor"
    if "measures" in given:
        yield from only(given["measures"], "with repeated measures", "previous_year")


def _warm_up() -> None:
    day = np.arange(0.0, 900, 30)
    traces = Traces.gather(pd.Index(["a"]), np.zeros(len(day), np.int64), day, 100 + day)
    classify(traces, Rule(resist_spikes=True))
    fit_lines(traces)
    find_slips(traces)
    find_injuries(traces)
    fit_slopes(day, day, traces.bounds[:-1], traces.bounds[1:])
    confirmed(traces.bounds[:-1], traces.bounds[1:], day, day, day[:1])


GRAFTS = Analysis(
    name="grafts",
    summary="each kidney graft's function, course and class, most urgent first",
    settings=GraftSettings,
    run=run_grafts,
    methods=_graft_methods,
    idle=_idle,
    warm_up=_warm_up,
)
RISK = Analysis(
    name="graft-risk",
    summary="each working graft's chance of loss, learnt from the file's own grafts",
    settings=RiskSettings,
    run=run_risk,
    methods=_risk_methods,
    main_table="accuracy",
    idle=_idle,
)
ENDPOINTS = Analysis(
    name="graft-endpoints",
    summary="the chances of decline, injury and loss, and rows for studying why",
    settings=EndpointSettings,
    run=run_endpoints,
    methods=_endpoint_methods,
    idle=_idle,
)
ONSET = Analysis(
    name="graft-onset",
    summary="when progressive graft dysfunction begins, and rows for studying why",
    settings=OnsetSettings,
    run=run_onset,
    methods=_onset_methods,
    idle=_idle,
)
AGREEMENT = Analysis(
    name="graft-agreement",
    summary="how far reviewers' classes of grafts agree with the rule and with each other",
    settings=AgreementSettings,
    run=run_agreement,
    methods=_agreement_methods,
    idle=_idle,
)
ANALYSES = (GRAFTS, RISK, ENDPOINTS, ONSET, AGREEMENT)
