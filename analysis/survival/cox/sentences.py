"""A Cox model in words."""

import numpy as np
import pandas as pd

from ...result import Result
from ...wording import format_number, list_of, p_phrase
from ..sentences import named, time_text, value_text, value_texts
from .settings import CheckSettings, CoxSettings, RatioSettings

_FINE_GRAY = "A model of the subdistribution hazard (Fine and Gray 1999)"


def comparison(result: Result) -> str:
    settings = result.settings
    assert isinstance(settings, CoxSettings)
    if not settings.compare:
        return ""
    row = result.comparison.iloc[0]
    verb = "improves" if row["p_value"] < 1 - settings.level else "does not clearly improve"
    test = "Wald" if row["test"] == "wald" else row["test"]
    added = [result.labels[f"words:{name}"] for name in settings.compare]
    products = {n for name in settings.covariates if "*" in name for n in name.split("*")}
    its = "its" if len(added) == 1 else "their"
    added += [f"{its} interactions"] * bool(products & set(settings.compare))
    return (
        f"Adding {list_of(added)} {verb} the model, on the same "
        f"{result.models['n'].iloc[0]:,} patients ({test} test, "
        f"{p_phrase(row['p_value'])})."
    )


def linearity(result: Result) -> str:
    if "linearity" not in result.tables:
        return ""
    settings, parts = result.settings, []
    assert isinstance(settings, CoxSettings)
    for row in result.linearity.itertuples():
        verb = "bends" if row.p_value < 1 - settings.level else "does not clearly bend"
        words, held = (result.labels[f"{kind}:{row.factor}"] for kind in ("words", "held"))
        words += f", drawn at {held}," * bool(held)
        parts.append(
            f"The curve for {words} {verb} ({p_phrase(row.p_value)} against a straight line)."
        )
    return " ".join(parts)


def several_models(result: Result) -> str:
    if (table := result.tables.get("side_by_side")) is None:
        return "Choose the factors of a model to show beside the whole one."
    same = f"All {len(table)} models are of the same {table['n'].iloc[0]:,} patients."
    if table["aic"].isna().any():
        return same
    best = table.loc[table["aic"].idxmin()]
    close = " Others come within 2 of it." * bool((table["aic"] < best["aic"] + 2).sum() > 1)
    return f"{same} The lowest AIC is that of the model with {best['factors']}.{close}"


def switch_overall(result: Result) -> str:
    settings = result.settings
    assert isinstance(settings, CoxSettings)
    p = result.tests.set_index("test").loc["mantel-byar", "p_value"]
    if np.isnan(p):
        return "No event happens while patients both before and after the switch are at risk."
    after = result.states.iloc[1]
    side = "higher" if after["observed"] > after["expected"] else "lower"
    verdict = f"is {side}" if p < 1 - settings.level else "is not clearly different"
    risk, switch = f"risk{result.labels['of_event']}", result.labels["switch"]
    return (
        f"Over all patients, the {risk} {verdict} after '{switch}': there were "
        f"{after['observed']:,.0f} events, where {format_number(after['expected'])} were expected "
        f"if it changed nothing (Mantel–Byar test, {p_phrase(p)})."
    )


def break_even(result: Result) -> str:
    row, labels = result.break_even.iloc[0], result.labels
    along, switch = labels["along"], f"'{labels['switch']}'"
    if np.isnan(row["value"]):
        return f"The effect of {switch} along {along} cannot be estimated."
    start = f"At {labels['held']}, the" if labels["held"] else "The"
    if not row["within_data"]:
        side = "lower" if result.relative_risk_curve["relative_risk"].iloc[0] < 1 else "higher"
        return (
            f"{start} estimated risk is {side} after {switch} at every observed {along}, so there "
            "is no break-even value in the data. The band shows how sure that is."
        )
    limits = (
        f"{labels['level']} CI {' to '.join(value_texts(row['lower'], row['upper'], digits=3))}"
        if np.isfinite(row["lower"])
        else "the data set no limits on this value"
    )
    return (
        f"{start} estimated risk is lower after {switch} when {along} is {row['lower_risk']} "
        f"{value_text(row['value'], 3)}, and higher otherwise (break-even; {limits})."
    )


def cutoff(result: Result) -> str:
    labels, table = result.labels, result.cutoffs.dropna(subset="cutoff")
    if table.empty:
        return f"The cut-off for {labels['cutoff']} cannot be estimated."
    seen = result.switched["second"]
    inside = table[table["cutoff"].between(seen.min(), seen.max())]
    table = table if inside.empty else inside
    examples = [
        f"{value_text(row.cutoff, 3)} at {labels['along']} {value_text(row.value, 3)}"
        for row in table.iloc[sorted({0, len(table) - 1})].itertuples()
    ]
    start = f"At {labels['held_for_cutoff']}, the" if labels["held_for_cutoff"] else "The"
    rough = np.isinf(table["lower"]).any()
    return (
        f"{start} estimated risk is lower after '{labels['switch']}' when {labels['cutoff']} is "
        f"{table['lower_risk'].iloc[0]} a cut-off: {list_of(examples)}."
        + (f" The effect of {labels['cutoff']} is unclear, so this has no limits." if rough else "")
    )


def proportionality(tests: pd.DataFrame | None) -> str:
    if tests is None:
        return "The model has no factors, so these residuals show what is left to explain."
    overall = tests["p_value"].iloc[-1]
    if np.isnan(overall):
        return "There are too few event times to test whether the effects change over time."
    single = tests.iloc[:-1] if len(tests) > 1 else tests
    names = single.loc[single["p_value"] < 0.05, "label"].tolist()
    drifting = list_of(names, most=5)
    quoted = f"overall test of proportional hazards, {p_phrase(overall)}"
    if overall >= 0.05:
        aside = f" Taken alone, {drifting} may." if drifting else ""
        return f"There is no clear sign that the effects change over time ({quoted}).{aside}"
    which = f"The hazard ratios of {drifting} change" if names else "The hazard ratios change"
    which = f"The hazard ratio of {drifting} changes" if len(names) == 1 else which
    return f"{which} over time ({quoted}), so a hazard ratio is only an average."


def residual_curve(result: Result) -> str:
    curve = result.residual_curve
    gap = (curve["survival"] - curve["exponential"]).abs().max()
    return (
        "If the model fits, the residuals follow the unit exponential. The largest gap between "
        f"the two curves is {100 * gap:.0f} percentage points. Closeness alone proves little: a "
        "model with no factors also follows it."
    )


def residual_trend(result: Result) -> str:
    return (
        "A small residual is an event that came earlier than the model expected. If the running "
        f"mean rises, falls or bends, the model misses part of the effect of "
        f"{result.labels['against']}."
    )


def baseline(result: Result) -> str:
    labels = result.labels
    who = f"a patient with {labels['typical']}" if labels["typical"] else "a patient"
    state = f", before or without '{labels['switch']}'" if labels["switch"] else ""
    return f"This is the cumulative hazard of {who}{state}. Where it is steep, the risk is high."


def bands(result: Result) -> str:
    column = result.labels["bands"]
    if "band_test" not in result.tables:
        return f"The model is fitted separately within each band of {column}."
    p = result.band_test["p_value"].iloc[0]
    verdict = "differ" if p < 0.05 else "do not clearly differ"
    return (
        f"The hazard ratios {verdict} between the bands of {column} (likelihood-ratio test, "
        f"{p_phrase(p)})."
    )


def methods(result: Result) -> str:
    settings = result.settings
    assert isinstance(settings, RatioSettings)
    within = f", stratified by {named(result, *settings.strata)}" if settings.strata else ""
    factors = f" with {named(result, *settings.covariates)}" if settings.covariates else ""
    model, ties = "A proportional hazards model (Cox 1972)", settings.ties.title()
    if "cause_specific" in result.tables:
        model, ties = _FINE_GRAY, "Breslow"
    parts = [
        f"{model} was fitted{factors}{within}, using {ties}'s rule for ties and "
        f"{result.labels['level']} Wald limits."
    ]
    if "fine_gray" in result.tables:
        parts.append(f"It censored competing causes. {_FINE_GRAY} was fitted beside it.")
    elif settings.competing and model != _FINE_GRAY:
        parts.append("Competing causes were censored.")
    if curved := [name for name in settings.spline if name in settings.covariates]:
        parts.append(
            f"Restricted cubic splines (Harrell 2015) were used for {named(result, *curved)}."
        )
    if settings.cluster:
        clusters = named(result, settings.cluster)
        parts.append(f"Errors allowed for clusters of {clusters} (Lin and Wei 1989).")
    if "crude" in result.tables:
        parts.append("Crude ratios came from the same patients.")
    if settings.entry:
        parts.append("Patients counted as at risk only from their entry.")
    if settings.cause:
        causes = list_of(settings.cause_value, "or")
        others = "competed" if model == _FINE_GRAY else "were censored"
        column = named(result, settings.cause)
        parts.append(f"Events counted where {column} was {causes}; others {others}.")
    if settings.switch:
        after = f", with terms for {named(result, *settings.after)} applying only after it"
        parts.append(
            f"'{result.labels['switch']}' entered as a time-dependent indicator"
            f"{after * bool(settings.after)} (Crowley and Hu 1977)."
        )
    if settings.switch and isinstance(settings, CoxSettings):
        unit = result.labels["unit"]
        parts.append(
            "It was also tested as by Mantel and Byar (1974) and plotted as by Simon and Makuch "
            f"(1984), from {'time ' * (not unit)}{time_text(settings.landmark or 0, unit)}."
        )
    if "break_even" in result.tables:
        parts.append("Limits for break-even values are Fieller's (1954).")
    if isinstance(settings, CheckSettings):
        parts.append(
            "The fit was checked by Cox–Snell residuals (1968), and proportional hazards by the "
            "score test of Grambsch and Therneau (1994) on the Kaplan–Meier scale of time."
        )
    return " ".join(parts)
