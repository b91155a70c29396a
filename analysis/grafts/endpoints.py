"""Declines, injury and loss as endpoints, with factors that were known before their clock began."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..censored import Censored
from ..errors import InputError
from ..estimators.incidence import aalen_johansen
from ..result import Result
from ..table import Table
from ..wording import count_of
from .equations import EGFR_UNIT
from .function.course import DECLINES, SETTLED_DAY, medians, recent_rows
from .function.egfr import Function
from .function.injuries import unseen_injuries
from .function.outlook import Outlook, outlook_of, slopes_until
from .reading.cohort import Grafts, read_cohort
from .reading.episodes import episode_days
from .reading.units import MICROMOLES
from .run import NO_LOSSES, labels_of, settings_used, unwatched_losses
from .settings import EndpointSettings
from .traces import SLACK, YEAR
from .wright.sparseness import onset_doubts
from .wright.verdicts import classified, rule_in, verdicts

ENDPOINTS = {
    **{f"decline_{share}": f"{share}% decline or loss" for share in DECLINES},
    "loss": "Graft loss",
    "injury": "Acute injury",
    "onset": "Wright's onset",
}
# Entries this close to the one before belong to one episode.
_SAME_EPISODE = 14
_LEAST_AT_RISK = 10
_ENTRY = "years_to_first_result"
_MEASURED = {
    "egfr": "eGFR at {}",
    "creatinine": "Creatinine at {}",
    "slope": "Slope up to {}",
    "injuries": "Acute injuries up to {}",
    "episodes": "Episodes up to {}",
    "episode_group": "Number of episodes",
    "injury_group": "Number of acute injuries",
}
_GROUPS = {"episodes": "episode_group", "injuries": "injury_group"}
# A first result within this many days after the landmark is that of its own visit.
_LATE_DAYS = 30


def run_endpoints(table: Table, settings: EndpointSettings) -> Result:
    cohort = read_cohort(table, settings)
    outlook, year = outlook_of(cohort, settings), cohort.traces.year
    start = settings.landmark * year
    rows = pd.DataFrame({"id": cohort.traces.ids})
    # A graft whose results begin later is in the file only because it lasted until then.
    first = np.where(cohort.traces.first_day > start + _LATE_DAYS, cohort.traces.first_day, start)
    entry = (first - start) / year
    if entry.all():
        problem = f"No graft has a result by {count_of(settings.landmark, 'year')}."
        raise InputError(problem, "Choose a later landmark.", setting="landmark")
    curves = []
    for name, (day, happened) in _ends(cohort, outlook, settings).items():
        entered = (day > first + SLACK) & ((entry == 0) | (name != "onset"))
        if not entered.any():
            continue
        time, event = (day - start) / year, happened[entered]
        ended = cohort.endings.died | cohort.endings.lost
        cut_short = ended & ~happened & (day >= cohort.endings.day)
        rows[f"years_to_{name}"] = np.where(entered, time, np.nan)
        rows[name] = np.where(entered, happened + 2 * cut_short, np.nan)
        data = Censored.check(time[entered], event, entry[entered] if entry.any() else None)
        curves.append(_curve(name, data, cut_short[entered]))
    if not curves:
        problem = f"No graft was followed beyond {count_of(settings.landmark, 'year')}."
        raise InputError(problem, "Choose an earlier landmark.", setting="landmark")
    followed = rows.drop(columns="id").notna().any(axis=1)
    if entry[followed].any():
        rows[_ENTRY] = entry
    rows = rows.join(_known_by(start, cohort, outlook, settings))
    fixed = cohort.memo("covariates", cohort.register.covariates)
    outcomes = {settings.loss, settings.lost, settings.death, *settings.episodes, *rows}
    fixed = fixed.drop(columns=[name for name in fixed if name in outcomes])
    rows = rows.join(fixed.iloc[cohort.places].reset_index(drop=True))[followed]
    curve = pd.concat(curves, ignore_index=True)
    years, summary = _summary(curve, rows)
    notes = (
        f"Time runs from {count_of(settings.landmark, 'year')} after the transplant, for the "
        f"{count_of(len(rows), 'graft')} then working and followed. A graft that had already met "
        "a decline or Wright's onset is blank for it. So is one with no baseline for the declines, "
        "and one with too few results for the onset.",
        "A decline or an injury can be seen only from the first result until the last, where it "
        "is censored.",
        "In the rows, 1 is the event, 2 is a death or a loss that came first, and 0 is neither.",
    )
    doubts = [*_late(rows), *unwatched_losses(cohort, declines="decline_30" in rows)]
    doubts += unseen_injuries(cohort.traces, start)
    if not (settings.loss or settings.lost):
        doubts.append(f"{NO_LOSSES} A chance of decline or loss may then be too low.")
    if "onset" in rows:
        doubts += onset_doubts(cohort.traces, classified(cohort, settings), rule_in(settings))
    return Result(
        settings=settings_used(cohort, settings),
        tables={"summary": summary, "curve": curve, "rows": rows.reset_index(drop=True)},
        sentence=_sentence(summary, years, settings.landmark),
        notes=(*cohort.notes, *outlook.function.notes, *notes),
        warnings=(*cohort.warnings, *outlook.warnings, *doubts),
        labels={**labels_of(cohort, outlook, settings), "years": count_of(years, "year")},
        individual=frozenset({"rows"}),
    )


def _late(rows: pd.DataFrame) -> Iterator[str]:
    if _ENTRY in rows:
        late = int((rows[_ENTRY] > 0).sum())
        yield (
            f"{count_of(late, 'graft has', 'grafts have')} no result until over a month after the "
            "landmark. Each counts only from its first result, and only for loss "
            f"and injury. The curves begin with the other {len(rows) - late:,}. A later landmark "
            "takes in more."
        )


def endpoint_roles(result: Result, first: str | None, factor: str | None) -> dict[str, Any]:
    """The study and the settings with which the other analyses read the rows."""
    rows = result.rows
    endpoints = {
        name: {
            "name": words,
            "noun": words if name == "onset" else words[0].lower() + words[1:],
            "time": [f"years_to_{name}"],
            "time_unit": "years",
            "event": name,
            "event_value": ["1"],
            **({"entry": _ENTRY} if _ENTRY in rows else {}),
        }
        for name, words in ENDPOINTS.items()
        if name in rows and (rows[name] == 1).any()
    }
    if not endpoints:
        raise InputError(
            "No graft met an endpoint.", "Choose an earlier landmark.", setting="landmark"
        )
    when = count_of(result.settings.to_json()["landmark"], "year")
    units = {"egfr": EGFR_UNIT, "creatinine": result.labels["unit"]}
    units["slope"] = f"{result.labels['slope_unit']} a year"
    columns = [
        {"name": name, "label": label.format(when)}
        | ({"unit": units[name]} if name in units else {})
        for name, label in _MEASURED.items()
        if name in rows
    ]
    if first and first not in endpoints:
        problem = f"No graft met the endpoint '{ENDPOINTS.get(first, first)}' after the landmark."
        raise InputError(problem, "Choose another endpoint, or an earlier landmark.")
    chosen = endpoints[first or ("loss" if "loss" in endpoints else next(iter(endpoints)))]
    level = "egfr" if "egfr" in rows else "creatinine"
    factor = factor if factor and factor in rows else level
    if rows[factor].isna().all():
        problem = f"'{_MEASURED[factor].format(when)}' is known for no graft."
        raise InputError(problem, "Choose a later landmark.", setting="landmark")
    measure = level if factor in _GROUPS else factor
    roles = {key: value for key, value in chosen.items() if key not in ("name", "noun")}
    roles |= {"id": "id", "covariate": measure, "covariates": list(dict.fromkeys([factor, level]))}
    if factor in _GROUPS:
        roles["group"] = _GROUPS[factor]
    # The code stays when the user turns to another endpoint, so each must have it.
    if (rows[list(endpoints)] == 2).any().all():
        roles["competing"] = ["2"]
    return {**roles, "study": {"endpoints": list(endpoints.values()), "columns": columns}}


def _ends(
    cohort: Grafts, outlook: Outlook, settings: EndpointSettings
) -> dict[str, tuple[Floats, np.ndarray]]:
    """For each endpoint, the day on which it was met or censored, and whether it was met."""
    endings, last = cohort.endings, cohort.traces.last_day
    seen = np.where(endings.lost | endings.died, endings.day, last)
    function, start, ends = outlook.function, settings.landmark * cohort.traces.year, {}
    level = medians(function.level[~function.slip], *_rows_at(start, function))
    for share, day in zip(DECLINES, outlook.courses.declines.T, strict=True):
        # A graft that is already so low at the landmark only waits for its next result.
        above = level > (1 - share / 100) * outlook.courses.baseline
        end = np.where(above, np.fmin(day, seen), np.nan)
        ends[f"decline_{share}"] = (end, np.isfinite(day) | endings.lost)
    if settings.loss or settings.lost:
        ends["loss"] = (endings.day, endings.lost)
    later = outlook.injuries[outlook.injuries["day"] > start + SLACK]
    injured = np.full(len(last), np.nan)
    np.fmin.at(injured, later["id"].cat.codes, later["day"])
    ends["injury"] = (np.fmin(injured, seen), np.isfinite(injured))
    classes = verdicts(cohort, settings)[0]
    day = classes["day"].where(classes["class"] != "insufficient").to_numpy()
    pgd = (classes["class"] == "pgd").to_numpy()
    ends["onset"] = (np.where((day >= last) & ~pgd, seen, day), pgd)
    return ends


def _rows_at(day: float, function: Function) -> tuple[Ints, Ints]:
    """The sound results that give each graft's function on a day, from the year before it."""
    traces, grafts = function.sound, np.arange(len(function.sound))
    first, stop = traces.between(grafts, max(day - YEAR, SETTLED_DAY), day)
    recent = np.maximum(recent_rows(traces, grafts, np.maximum(stop, 1)), first)
    return np.where(stop > first, recent, stop), stop


def _known_by(
    day: float, cohort: Grafts, outlook: Outlook, settings: EndpointSettings
) -> pd.DataFrame:
    function, grafts = outlook.function, np.arange(len(cohort.traces))
    traces, (recent, stop) = function.sound, _rows_at(day, function)
    known: dict[str, np.ndarray] = {}
    if function.has_egfr:
        known["egfr"] = medians(function.egfr[~function.slip], recent, stop)
    if cohort.has_creatinine:
        known["creatinine"] = medians(traces.creatinine, recent, stop) / MICROMOLES[cohort.unit]
    known["slope"] = slopes_until(function, 0, day).slope
    earlier = outlook.injuries.loc[outlook.injuries["day"] <= day + SLACK, "id"]
    frame = pd.DataFrame(known).round({"egfr": 1, "creatinine": 2, "slope": 1})
    counted = {"injuries": np.bincount(earlier.cat.codes, minlength=len(grafts))}
    if settings.episodes:
        counted["episodes"] = _count_episodes(cohort, settings.episodes, day)
    watched = cohort.traces.first_day <= day + SLACK
    for name, counts in counted.items():
        groups = np.array(["0", "1", "2 or more"])[np.minimum(counts, 2)]
        frame[name] = pd.Series(counts).where(watched)
        frame[_GROUPS[name]] = pd.Series(groups).where(watched)
    return frame


def _count_episodes(cohort: Grafts, names: tuple[str, ...], until: float) -> np.ndarray:
    found = [episode_days(cohort, name) for name in names]
    graft, day = (np.concatenate(each) for each in zip(*found, strict=True))
    order = np.lexsort((day, graft))
    graft, day = graft[order], day[order]
    new = (np.diff(graft, prepend=-1) != 0) | (np.diff(day, prepend=0) > _SAME_EPISODE)
    counts = np.bincount(graft[new & (day <= until)], minlength=len(cohort.register.ids))
    return counts[cohort.places]


def _curve(name: str, data: Censored, competing: np.ndarray) -> pd.DataFrame:
    found = aalen_johansen(data, competing)
    columns = {"endpoint": name, "years": found.overall.time, "at_risk": found.overall.at_risk}
    limits = {"lower": found.lower, "upper": found.upper}
    return pd.DataFrame({**columns, "probability": found.incidence, **limits})


def _summary(curve: pd.DataFrame, rows: pd.DataFrame) -> tuple[int, pd.DataFrame]:
    """At five years, or at the last whole year that enough grafts reached."""
    reached = curve.loc[curve["at_risk"] >= min(_LEAST_AT_RISK, len(rows)), "years"].max()
    years = int(np.clip(np.nan_to_num(reached), 1, 5))
    found = []
    for name, own in curve.groupby("endpoint", sort=False):
        passed = own.loc[own["years"] <= years, ["probability", "lower", "upper"]].to_numpy()
        share, lower, upper = passed[-1] if len(passed) else (0.0, np.nan, np.nan)
        if own["years"].max() < years:
            share = lower = upper = np.nan
        limits = f" ({lower:.0%} to {upper:.0%})" if upper > lower else ""
        counts = {"grafts": int(rows[name].notna().sum()), "events": int((rows[name] == 1).sum())}
        numbers = {"years": years, "probability": share, "lower": lower, "upper": upper}
        chance = None if np.isnan(share) else f"{share:.0%}{limits}"
        found.append({"endpoint": name, **counts, **numbers, "chance": chance})
    return years, pd.DataFrame(found)


def _sentence(summary: pd.DataFrame, years: int, landmark: int) -> str:
    chances = summary.set_index("endpoint")["chance"].dropna()
    words = {"decline_30": "a confirmed 30% decline or loss", "loss": "graft loss"}
    parts = [f"of {said} is {chances[name]}" for name, said in words.items() if name in chances]
    working = f"grafts that were working {count_of(landmark, 'year')} after the transplant"
    if not parts:
        return f"The {working} were not followed long enough for a chance of decline."
    within = "the next year" if years == 1 else f"the next {years} years"
    return f"For {working}, the chance within {within} {', and '.join(parts)}."
