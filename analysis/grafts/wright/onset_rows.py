"""Onset as a dataset for the survival, Cox and percentile analyses."""

from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ...intake.columns import cautions, numbers
from ...intake.guessing import rank_measurements
from ...intake.reader import table_from_frame
from ...wording import count_of
from ..reading.cohort import Grafts
from ..reading.episodes import first_episodes
from ..settings import OnsetSettings

TIME, ENTRY, EVENT = "days_to_onset", "start_day", "dysfunction"


def onset_roles(rows: pd.DataFrame, settings: OnsetSettings) -> dict[str, Any]:
    """The settings with which the other analyses read the rows."""
    means = [n for m in settings.measures for n in (f"yearly_{m}", f"first_year_{m}") if n in rows]
    switches = list(_switches(settings))
    grafts = rows.drop_duplicates("id", keep="last")
    grafts = table_from_frame(grafts.drop(columns=["year", ENTRY, *switches], errors="ignore"))
    measured = means or rank_measurements(grafts, {"id": "id", "time": [TIME], "event": EVENT})
    group = settings.onset_group if settings.onset_group in grafts.frame else None
    roles = {
        "id": "id",
        "time": [TIME],
        "time_unit": "days",
        "event": EVENT,
        "entry": ENTRY if ENTRY in rows else None,
        "covariate": measured[0] if measured else None,
        "covariates": [*means, *filter(None, [group])] or measured[:1],
        "switch": switches[0] if switches else None,
        "group": group,
    }
    return {name: value for name, value in roles.items() if value}


def one_row_a_graft(rows: pd.DataFrame, settings: OnsetSettings) -> pd.DataFrame:
    """Start–stop rows joined up again, each graft with the means of its first year."""
    if ENTRY not in rows:
        return rows
    first, last = (rows.drop_duplicates("id", keep=end) for end in ("first", "last"))
    ends = {name: last[name].to_numpy() for name in (TIME, EVENT)}
    names = {column: f"first_year_{name}" for column, name in _means(settings).items()}
    return first.assign(**ends).drop(columns=["year", ENTRY]).rename(columns=names)


def _means(settings: OnsetSettings) -> dict[str, str]:
    return {f"yearly_{name}": name for name in settings.measures}


def _switches(settings: OnsetSettings) -> dict[str, str]:
    return {f"days_to_{name}": name for name in settings.episodes}


def onset_rows(
    cohort: Grafts, onsets: pd.DataFrame, settings: OnsetSettings
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """One row a graft, or with repeated measures one for each year (start, stop] that it reached.

    For a single year, time counts from that year's start and ends with it.
    """
    day, length = onsets["day"].to_numpy(), cohort.traces.year
    yearly = bool(settings.measures or settings.year)
    counts = np.ceil(day / length).astype(np.int64) if yearly else np.ones(len(day), np.int64)
    owner = np.repeat(np.arange(len(day)), counts)
    year = np.arange(len(owner)) - np.repeat(np.cumsum(counts) - counts, counts) + 1
    last = year == counts[owner]
    graft = onsets.index.to_numpy()[owner]
    rows = pd.DataFrame({"id": onsets["id"].to_numpy()[owner], "year": year})
    rows[ENTRY], rows[TIME] = (year - 1) * length, np.where(last, day[owner], year * length)
    rows[EVENT] = (last & onsets["pgd"].to_numpy()[owner]).astype(np.int64)

    notes: list[str] = []
    means = _means(settings)
    for column, name in means.items():
        own = _yearly_means(cohort, name, onsets["day"]).reindex(
            pd.MultiIndex.from_arrays([graft, year])
        )
        filled = own.groupby(level=0).ffill()
        rows[column] = (filled.groupby(level=0).shift() if settings.previous_year else filled).array
        if count := int(own.isna().sum() - filled.isna().sum()):
            notes.append(
                f"'{name}' has no reading in {count_of(count, 'graft-year')}; the last mean stands."
            )
        notes += cautions(cohort.register.results.table, [name])
    if means and not settings.previous_year:
        notes.append(
            "A year's mean uses that year's readings up to the onset. It can reflect early "
            "dysfunction as well as cause it; the previous year's mean is the safer test."
        )
    switches = _switches(settings)
    for column, name in switches.items():
        first = first_episodes(cohort, name)[graft]
        rows[column] = np.where(first <= day[owner], first, np.nan)

    fixed = cohort.memo("covariates", cohort.register.covariates)
    outcomes = {settings.loss, settings.lost, *settings.episodes, *rows.columns}
    fixed = fixed.drop(columns=[name for name in fixed if name in outcomes])
    rows = rows.join(fixed.iloc[graft].reset_index(drop=True))
    if settings.year:
        rows = _one_year(rows, settings.year, list(switches))
        notes.append(
            f"In the rows for year {settings.year}, days count from the start of that year."
        )
    if settings.year or not yearly:
        rows = rows.drop(columns=["year", ENTRY])
    return rows, tuple(notes)


def _one_year(rows: pd.DataFrame, year: int, switches: list[str]) -> pd.DataFrame:
    rows = rows[rows["year"] == year].reset_index(drop=True)
    if rows.empty:
        problem = f"No graft reached year {year} without an onset."
        raise InputError(problem, "Choose an earlier year.", setting="year")
    for name in switches:
        rows[name] = (rows[name].where(rows[name] <= rows[TIME]) - rows[ENTRY]).clip(lower=0)
    rows[TIME] -= rows[ENTRY]
    return rows


def _yearly_means(cohort: Grafts, name: str, until: pd.Series) -> pd.Series:
    """By graft and year, of the readings from the transplant to the graft's own day."""
    results, day = cohort.register.results, cohort.row_days("measures")
    values = numbers(results.table, name, "measures").to_numpy()
    end = until.reindex([*range(len(cohort.register.ids)), -1]).to_numpy()[results.graft]
    used = np.isfinite(values) & (day >= 0) & (day <= end)
    year = np.maximum(np.ceil(day[used] / cohort.traces.year), 1).astype(np.int64)
    return pd.Series(values[used]).groupby([results.graft[used], year]).mean()
