"""The classified cohort and its watch list, as tables."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..result import Result
from ..table import Table
from ..wording import count_of, list_of
from .function.injuries import unseen_injuries
from .function.outlook import FALLEN, Outlook, ids_of, outlook_of
from .function.watch import REVIEW_FROM
from .reading.cohort import Grafts, read_cohort
from .reading.units import UNIT_NAMES
from .settings import FunctionSettings, GraftSettings, Rule
from .traces import SLACK, YEAR
from .wright.rule import CLASSES, Classified
from .wright.sparseness import sparseness, too_sparse
from .wright.verdicts import class_names, classified, reasons, rule_in, verdicts

_FIRST_COLUMNS = ["id", "course", "egfr", "class", "day", "watch", "reason"]
NO_LOSSES = "No column says which grafts were lost, so a lost one may pass for working."
_FEW_UNWATCHED = 0.2
_STABLE = ("stable_good", "stable_poor")
_PHRASES = {
    "stable_good": "stable with good function",
    "stable_poor": "stable with poor function",
    "pgd": "with progressive dysfunction",
    "agl": "with acute graft loss",
    "insufficient": "with too few results to say",
}


def run_grafts(table: Table, settings: GraftSettings) -> Result:
    cohort = read_cohort(table, settings)
    return cohort.recent(settings, lambda: _tabulate(cohort, settings))


def _tabulate(cohort: Grafts, settings: GraftSettings) -> Result:
    rule, found = rule_in(settings), classified(cohort, settings)
    grafts, notes = verdicts(cohort, settings)
    outlook = outlook_of(cohort, settings)
    standard = cohort.memo("standard", lambda: class_names(classified(cohort, Rule())))
    grafts = grafts.assign(standard_class=standard).join(outlook.grafts)
    grafts["reason"] = reasons(cohort, found, rule) + _despite(grafts, outlook)
    grafts = grafts[[*_FIRST_COLUMNS, *grafts.columns.drop(_FIRST_COLUMNS)]]
    moved = grafts.loc[standard != grafts["rule_class"], ["id", "standard_class", "rule_class"]]
    counts = grafts["class"].value_counts().reindex(list(CLASSES), fill_value=0)
    classes = {"class": counts.index, "grafts": counts, "percent": 100 * counts / len(grafts)}
    tables = {
        "classes": pd.DataFrame(classes).reset_index(drop=True),
        "grafts": grafts,
        "moved": moved.reset_index(drop=True),
        "decisions": _decisions(grafts),
        "watch_list": _watch_list(grafts[measured(cohort, outlook, list(grafts))]),
        "courses": outlook.projections,
        "injuries": outlook.injuries,
        "windows": _windows(cohort, found, rule),
        "results": outlook.results.assign(spike=found.spike),
        "left_out": cohort.left_out,
        "unmatched": cohort.register.unmatched,
    }
    warnings, advice = (*cohort.warnings, *outlook.warnings), {}
    if too_sparse(found):
        sparse = sparseness(cohort.traces, found, rule)
        warnings += (sparse.warning(rule),)
        advice = (
            {"window": f"{sparse.window:g}", "step": f"{sparse.step:g}"} if sparse.window else {}
        )
    advice |= {"repeats": "mean"} if cohort.copied else {}
    if not (settings.loss or settings.lost):
        notes += (NO_LOSSES,)
    notes += tuple(unseen_injuries(cohort.traces, YEAR))
    if spikes := int(found.spike.sum()):
        notes += (f"{count_of(spikes, 'spike is', 'spikes are')} kept out of the windows.",)
    return Result(
        settings=settings_used(cohort, settings),
        tables=tables,
        sentence=outlook.summary + (f" {_by_wright(grafts, counts)}" * cohort.has_creatinine),
        notes=(*cohort.notes, *outlook.function.notes, *notes),
        warnings=warnings,
        labels=labels_of(cohort, outlook, settings)
        | {f"advised_{name}": value for name, value in advice.items()},
        individual=frozenset(tables) - {"classes"},
    )


def settings_used(cohort: Grafts, settings: FunctionSettings) -> FunctionSettings:
    return settings.model_copy(update={"unit": cohort.unit}) if cohort.has_creatinine else settings


def labels_of(cohort: Grafts, outlook: Outlook, settings: FunctionSettings) -> dict[str, str]:
    """`unit` is empty without creatinine, and `egfr` where most grafts have no eGFR."""
    return {
        **cohort.labels(settings),
        "ages": outlook.function.people.ages,
        "unit": UNIT_NAMES[cohort.unit] if cohort.has_creatinine else "",
        "egfr": outlook.function.source if outlook.function.has_egfr else "",
        "slope_unit": outlook.slope_unit,
        "slope_words": "eGFR a year" if outlook.function.has_egfr else "% a year",
    }


def unwatched_losses(cohort: Grafts, declines: bool = False) -> Iterator[str]:
    """Time after the last result counts for the grafts that were lost, and not for the others."""
    endings, gap = cohort.endings, cohort.endings.day - cohort.traces.last_day
    losses = endings.lost & (endings.day > YEAR)
    late = int((losses & (gap > YEAR)).sum())
    if late <= max(_FEW_UNWATCHED * losses.sum(), 1):
        return
    fact = (
        f"{late:,} of the {losses.sum():,} losses after the first year came over a year after "
        "the graft's last result"
    )
    if not (gap > SLACK)[~(endings.lost | endings.died)].any():
        yield (
            f"{fact}, but a working graft counts only until its last result. So the chances are "
            "too high. Give every graft's length of follow-up, and the column that says which "
            "were lost."
        )
    elif declines:
        yield (
            f"{fact}. No decline or injury could be seen in that time, so only the chance of "
            "graft loss can be trusted."
        )


def measured(cohort: Grafts, outlook: Outlook, names: list[str]) -> list[str]:
    """These columns of a list, without the eGFR or the creatinine if the file gives none."""
    lacking = {"egfr": not outlook.function.has_egfr, "last_creatinine": not cohort.has_creatinine}
    return [name for name in names if not lacking.get(name)]


def _despite(grafts: pd.DataFrame, outlook: Outlook) -> np.ndarray:
    """So that a stable class never stands alone on a graft that is failing."""
    course = grafts["course"].to_numpy()
    facts = {
        " Yet the graft was lost.": course == "lost",
        " Yet creatinine has doubled.": outlook.courses.rise >= 2 - SLACK,
        " Yet creatinine has just risen by half or more.": course == "acute",
        " Yet function has fallen by 30% or more.": course == "declining",
    }
    stable = grafts["rule_class"].isin(_STABLE).to_numpy()
    return np.select([each & stable for each in facts.values()], list(facts), "").astype(object)


def _by_wright(grafts: pd.DataFrame, counts: pd.Series) -> str:
    parts = [f"{count:,} {_PHRASES[name]}" for name, count in counts.items() if count]
    failing = grafts["course"].isin(("lost", "acute", "declining")) | grafts["flag"].isin(FALLEN)
    missed = int((failing & grafts["class"].isin(_STABLE)).sum())
    verb = "is" if missed == 1 else "are"
    but = f" {missed:,} of her stable grafts {verb} lost or failing." if missed else ""
    return f"By Wright's rule, which looks for a steep and lasting rise: {list_of(parts)}.{but}"


def _watch_list(grafts: pd.DataFrame) -> pd.DataFrame:
    shown = ["id", "watch", "course", "class", "egfr", "last_day", "last_date", "last_creatinine"]
    working = grafts["loss_day"].isna() & grafts["death_day"].isna()
    listed = grafts.filter([*shown, "in_a_year", "caution"])[working]
    listed = listed.sort_values("watch", ascending=False, kind="stable", ignore_index=True)
    listed.insert(0, "rank", np.arange(1, len(listed) + 1))
    listed.insert(3, "review", listed["watch"] >= REVIEW_FROM)
    return listed.round({"watch": 1, "egfr": 0, "last_day": 0})


def _decisions(grafts: pd.DataFrame) -> pd.DataFrame:
    decided = grafts[grafts["overruled"] | (grafts["comment"] != "")]
    return decided[["id", "rule_class", "class", "day", "comment"]].reset_index(drop=True)


def _windows(cohort: Grafts, found: Classified, rule: Rule) -> pd.DataFrame:
    windows = found.windows
    graft = np.repeat(np.arange(len(cohort.traces), dtype=np.int32), np.diff(windows.bounds))
    columns = {"id": ids_of(cohort.traces, graft), "day": windows.day, "slope": windows.slope}
    columns |= {"se": windows.se, "rising": windows.rising(rule.errors)}
    return pd.DataFrame(columns, copy=False)
