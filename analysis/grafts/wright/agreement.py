"""How far reviewers and the rule agree (Wright 1995, Tables 6.1 to 6.4)."""

from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...errors import InputError
from ...intake.columns import labels, quoted
from ...intake.names import name_key
from ...result import Result
from ...table import Table
from ...uncertainty import NORMAL_95
from ...wording import count_of, format_number
from ..reading.cohort import Grafts, read_cohort
from ..settings import AgreementSettings
from .overruling import class_named
from .verdicts import class_names, classified

RULE = "The rule"
FOUR_CLASSES = ("stable_good", "stable_poor", "pgd", "agl")
TWO_CLASSES = ("pgd", "other")


class Kappa(NamedTuple):
    agreement: float
    kappa: float
    lower: float
    upper: float


def cohen_kappa(counts: ArrayLike) -> Kappa:
    """κ = (observed − chance) / (1 − chance) for a square table of counts.

    The 95% limits use the large-sample variance of Fleiss, Cohen and Everitt (1969). Kappa is
    blank where both sides put everyone in one and the same class.
    """
    table = np.asarray(counts, dtype=np.float64)
    if not (total := table.sum()):
        return Kappa(np.nan, np.nan, np.nan, np.nan)
    shares = table / total
    rows, columns = shares.sum(axis=1), shares.sum(axis=0)
    observed, chance = float(np.trace(shares)), float(rows @ columns)
    if chance == 1:
        return Kappa(observed, np.nan, np.nan, np.nan)
    kappa = (observed - chance) / (1 - chance)
    influence = np.eye(len(table)) - (columns[:, None] + rows) * (1 - kappa)
    variance = (shares * influence**2).sum() - (kappa - chance * (1 - kappa)) ** 2
    reach = NORMAL_95 * float(np.sqrt(max(variance, 0) / total)) / (1 - chance)
    return Kappa(observed, kappa, max(kappa - reach, -1.0), min(kappa + reach, 1.0))


def run_agreement(table: Table, settings: AgreementSettings) -> Result:
    if not settings.reviewers:
        raise InputError(
            "No column of reviewers' classes is chosen.",
            "Choose columns that hold 'stable good', 'stable poor', 'PGD' or 'AGL' for each graft.",
            setting="reviewers",
        )
    cohort = read_cohort(table, settings)
    raters = {name: _reviewed(cohort, name) for name in settings.reviewers}
    raters[RULE] = class_names(classified(cohort, settings)).replace("insufficient", None)
    pairs, cells = [], []
    for (first, a), (second, b) in combinations(raters.items(), 2):
        both = a.notna() & b.notna()
        four = not ((a == "other") | (b == "other")).any()
        for classes in (FOUR_CLASSES, TWO_CLASSES) if four else (TWO_CLASSES,):
            sides = [side[both].where(side.isin(classes), "other") for side in (a, b)]
            counts = pd.crosstab(*sides).reindex(index=classes, columns=classes, fill_value=0)
            pair = {"first": first, "second": second, "classes": len(classes)}
            pairs.append({**pair, "grafts": int(both.sum()), **cohen_kappa(counts)._asdict()})
            cells += [
                {**pair, "first_class": row, "second_class": column, "grafts": int(count)}
                for (row, column), count in counts.stack().items()
            ]
    agreement = pd.DataFrame(pairs)
    note = "A pair is compared on the grafts that both classified. Overruled classes play no part."
    return Result(
        settings=settings.model_copy(update={"unit": cohort.unit}),
        tables={"agreement": agreement, "counts": pd.DataFrame(cells)},
        sentence=_sentence(agreement),
        notes=(*cohort.notes, note),
        warnings=cohort.warnings,
        labels=cohort.labels(settings),
    )


def _reviewed(cohort: Grafts, name: str) -> pd.Series:
    written = cohort.register.per_graft(name, "reviewers", labels).iloc[cohort.places]
    meanings = {
        text: "other"
        if name_key(text) in ("other", "notpgd", "nonpgd", "nopgd")
        else class_named(text)
        for text in written.dropna().unique()
    }
    if unknown := [text for text, meaning in meanings.items() if meaning is None]:
        raise InputError(
            f"Column '{name}' holds {quoted(unknown, most=5)}, which names no class.",
            "Write 'stable good', 'stable poor', 'PGD', 'AGL' or 'other', or leave the cell empty.",
            setting="reviewers",
        )
    named = {text: meaning for text, meaning in meanings.items() if meaning != "insufficient"}
    return written.astype(object).map(named).astype(object).reset_index(drop=True)


def _sentence(agreement: pd.DataFrame) -> str:
    judged = agreement[(agreement["classes"] == 2) & (agreement["grafts"] > 0)]
    rule, between = judged[judged["second"] == RULE], judged[judged["second"] != RULE]
    if rule.empty:
        return "No graft has a class both from a reviewer and from the rule."
    first = rule.iloc[0]
    who = f"'{first['first']}'" if len(rule) == 1 else "the reviewers"
    whom = count_of(first["grafts"], "graft") if len(rule) == 1 else "grafts"
    sentence = f"On progressive dysfunction, the rule agrees with {who} for {_spread(rule, whom)}."
    if len(between):
        sentence += f" The reviewers agree with each other for {_spread(between, 'grafts')}."
    return sentence


def _spread(pairs: pd.DataFrame, whom: str) -> str:
    shares, kappas = pairs["agreement"], pairs["kappa"].dropna().round(2)
    percent = " to ".join(dict.fromkeys(f"{share:.0%}" for share in (shares.min(), shares.max())))
    kappa = " to ".join(dict.fromkeys(map(format_number, (kappas.min(), kappas.max()))))
    return f"{percent} of {whom}" + (f" (kappa {kappa})" if kappa else "")
