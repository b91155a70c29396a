"""Survival curves in words."""

import numpy as np

from ..estimators.rank_tests import TEST_TITLES
from ..result import Result
from ..wording import count_of, format_number, list_of
from .parametric.distributions import name_in_sentence
from .settings import CurveSettings

SEARCHED_CUT = (
    "A p-value found by trying several cut-points is too small: fix the cut before you look. "
    "The percentile curves show the same measurement with no cut."
)


def change(ratio: float) -> tuple[str, str]:
    """'31% lower' or '2.4 times as high', and the word that brings in the other side."""
    if not 0.01 < ratio < 2:
        return f"{format_number(ratio, 2)} times as high", "as"
    return f"{format_number(100 * abs(ratio - 1), 2)}% {'higher' if ratio > 1 else 'lower'}", "than"


def level_text(level: float) -> str:
    return f"{100 * level:g}%"


def time_text(time: float, unit: str | None) -> str:
    if np.isnan(time):
        return "not reached"
    number = format_number(time)
    return f"{number} {unit.removesuffix('s') if number == '1' else unit}" if unit else number


def value_texts(*values: float, digits: int = 6) -> list[str]:
    """Values of one measurement, with no comma if they can be calendar years."""
    years = all(1800 < value < 2100 for value in values)
    texts = (format_number(value, digits) for value in values)
    return [text.replace(",", "") if years else text for text in texts]


def value_text(value: float, digits: int = 6) -> str:
    return value_texts(value, digits=digits)[0]


def name_of_test(settings: CurveSettings) -> str:
    title = TEST_TITLES[settings.test]
    if settings.test == "fleming-harrington":
        return f"{title}({settings.fh_p:g}, {settings.fh_q:g})"
    return title.lower() if settings.test in ("logrank", "probit") else title


def named(result: Result, *columns: str) -> str:
    """A list of columns, in the words that the result's labels have for them."""
    labels = result.labels
    return list_of(
        [labels.get(f"words:{c}", labels.get(f"named:{c}", c)) for c in columns], most=50
    )


def methods(result: Result) -> str:
    settings = result.settings
    assert isinstance(settings, CurveSettings)
    parts = [
        "Survival was estimated by the method of Kaplan and Meier (1958), with Greenwood's "
        f"standard errors and {level_text(settings.level)} limits on the log(−log) scale. Limits "
        "for medians follow Brookmeyer and Crowley (1982), and median follow-up is from the "
        "reversed Kaplan–Meier curve."
    ]
    if settings.entry:
        parts.append("Patients counted as at risk only from their entry.")
    if settings.competing:
        parts.append(
            "Cumulative incidence under competing causes was estimated as by Aalen and Johansen "
            "(1978). Rank tests compare the cause-specific hazards."
        )
    if "gray" in set(result.tests["test"]):
        parts.append("Incidences were compared by the test of Gray (1988).")
    if settings.landmark is not None:
        landmark = time_text(settings.landmark, result.labels["unit"])
        parts.append(f"Only patients followed beyond a landmark at {landmark} were included.")
    if settings.adjust:
        parts.append(
            f"Curves were adjusted for {named(result, *settings.adjust)} by averaging, over all "
            "patients, the predictions of a Cox model stratified by group (Zhang and others 2007)."
        )
    if "hazard_ratios" in result.tables:
        fine_gray = "ubdistribution" in result.labels["ratio"]
        model = "the model of Fine and Gray (1999)" if fine_gray else "a Cox (1972) model"
        parts.append(f"{result.labels['ratio']}s came from {model}.")
    if "fits" in result.tables:
        names = [name_in_sentence(name) for name in result.fits["distribution"].unique()]
        parts.append(
            f"Each curve was fitted by maximum likelihood with the {list_of(names)} "
            f"distribution{'s' * (len(names) > 1)}, using lifelines (Davidson-Pilon 2019)."
        )
    if settings.group and settings.cut is not None:
        parts.append(f"{result.labels['group']} was cut at {value_text(settings.cut)}.")
    if len(result.tests):
        strata = [*settings.strata, *([settings.panels] if settings.panels else [])]
        within = f", stratified by {named(result, *strata)}" if strata else ""
        source = " (Yun and Park 1994)" if settings.test == "probit" else ""
        parts.append(f"Groups were compared by the {name_of_test(settings)} test{source}{within}.")
    if settings.permutations:
        shuffles = count_of(settings.permutations, "random permutation")
        parts.append(f"Permutation p-values used {shuffles} (seed {settings.seed}).")
    if "pairwise" in result.tables:
        parts.append("Pairwise p-values were adjusted by the method of Holm (1979).")
    return " ".join(parts)
