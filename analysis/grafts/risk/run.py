"""Each working graft's chance of loss, the curve along function, and how far to believe them."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...intake.columns import cautions, find_column, numbers, quoted
from ...result import Result
from ...table import Table
from ...wording import count_of, list_of
from ..equations import EGFR_UNIT, matching_creatinine
from ..function.outlook import Outlook, outlook_of
from ..reading.cohort import Grafts, read_cohort
from ..reading.guessing import proteinuria_columns
from ..reading.units import MICROMOLES, UNIT_NAMES
from ..run import labels_of, measured, settings_used, unwatched_losses
from ..settings import RiskSettings
from ..traces import YEAR, Readings
from .landmarks import Landmarks, anniversaries, look_back
from .model import RiskModel
from .validation import Outcomes, creatinine_alone, fold_count, folds_of, held_out

HORIZONS = (2, 5)
LEAST_LOSSES = 20
NO_SERIES = "none"
_LOSSES_A_SERIES = 10
# A horizon needs this many grafts that were still working so long after a landmark.
_LEAST_FOLLOWED = 20
_CURVE_POINTS = 80
_LISTED = ["id", "course", "egfr", "last_creatinine", "change", "recent_slope", "last_day"]
_WORDS = {2: "two", 5: "five"}


def run_risk(table: Table, settings: RiskSettings) -> Result:
    cohort = read_cohort(table, settings)
    return cohort.memo(settings, lambda: _run(cohort, settings))


def _run(cohort: Grafts, settings: RiskSettings) -> Result:
    outlook, endings = outlook_of(cohort, settings), cohort.endings
    series, doubts = _read_series(cohort, settings)
    days = anniversaries(endings, cohort.traces.year)
    rows = look_back(outlook.function, endings, series, *days)
    working = np.flatnonzero(~(endings.lost | endings.died) & (cohort.traces.last_day >= YEAR))
    now = look_back(outlook.function, endings, series, working, cohort.traces.last_day[working])
    listed = outlook.grafts.assign(id=cohort.traces.ids).sort_values("attention")
    listed = listed[listed["loss_day"].isna() & listed["death_day"].isna()]
    listed = listed.filter([*measured(cohort, outlook, _LISTED), "last_date", "caution"])
    listed = listed.round({"egfr": 0, "change": 0, "recent_slope": 1, "last_day": 0})
    landmarks = pd.DataFrame({"id": cohort.traces.ids[rows.graft], "day": rows.day, "risk": np.nan})
    tables = {"risks": listed, "landmarks": landmarks}
    labels = labels_of(cohort, outlook, settings)
    notes = [*cohort.notes, *outlook.function.notes]
    for years in HORIZONS:
        listed[[f"risk_{years}", f"lower_{years}", f"upper_{years}"]] = np.nan

    horizons = [
        years
        for years in HORIZONS
        if len(np.unique(rows.graft[rows.years >= years])) >= _LEAST_FOLLOWED
    ]
    if obstacle := _obstacle(settings, rows, horizons):
        sentence = (
            f"{obstacle} So no chance is given, and the list ranks the "
            f"{count_of(len(listed), 'working graft')} by course and function."
        )
    else:
        room = (rows.losses(HORIZONS[0]) - LEAST_LOSSES) // _LOSSES_A_SERIES
        if spare := list(series)[room:]:
            doubts.append(f"There are too few losses to learn from {quoted(spare)} as well.")
            rows.known.drop(columns=[f"series {name}" for name in spare], inplace=True)
        model = RiskModel.fit(rows)
        for years in horizons:
            chances = np.column_stack(model.with_limits(now.known, years))
            listed.loc[now.graft, [f"risk_{years}", f"lower_{years}", f"upper_{years}"]] = chances
        listed.loc[now.graft, "level"] = _shown(now.known["level"].to_numpy(), cohort, outlook)
        tables["risks"] = listed.sort_values("risk_2", ascending=False, kind="stable")
        tables["curve"] = _curve(model, rows, horizons, cohort, outlook)
        tables |= _validation(rows, horizons, cohort, landmarks)
        labels["predictors"] = _predictors(model)
        if any(scale.name == "female" for scale in model.predictors.scales):
            notes = list(dict.fromkeys([*notes, outlook.function.people.sexes]))
        labels["level"] = (
            f"eGFR now ({EGFR_UNIT})"
            if outlook.function.has_egfr
            else f"Creatinine now ({UNIT_NAMES[cohort.unit]})"
        )
        labels["folds"] = str(fold_count(len(cohort.traces)))
        notes.append(f"Accuracy is from {labels['folds']} folds that leave whole grafts out.")
        sentence = _sentence(tables["risks"], tables["accuracy"], rows)
        notes += _notes(labels["predictors"], rows, horizons, len(listed) - len(now), settings)
        doubts += [*unwatched_losses(cohort), *_doubts(tables["accuracy"])]
    tables["risks"] = _in_words(tables["risks"])
    return Result(
        settings=settings_used(cohort, settings),
        tables=tables,
        sentence=sentence,
        notes=tuple(notes),
        warnings=tuple(dict.fromkeys([*cohort.warnings, *outlook.warnings, *doubts])),
        labels=labels,
        individual=frozenset({"risks", "landmarks"}),
    )


def _read_series(cohort: Grafts, settings: RiskSettings) -> tuple[dict[str, Readings], list[str]]:
    table = cohort.register.results.table
    if settings.series == (NO_SERIES,):
        return {}, []
    names = [find_column(table, name, "series") for name in settings.series if name != NO_SERIES]
    if names:
        cohort.row_days("series")
    elif cohort.row_day is not None:
        names = proteinuria_columns(table)[:1]
    series, doubts = {}, list(cautions(table, names))
    for name in names:
        values = numbers(table, name, "series")
        series[name] = cohort.readings(values.to_numpy())
        if not cohort.register.agreed(cohort.register.results, values)[1].any():
            doubts.append(
                f"'{name}' never changes within a graft. Unless it was known from the transplant, "
                "the model learns from the future, and looks better than it is."
            )
    return series, doubts


def _obstacle(settings: RiskSettings, rows: Landmarks, horizons: list[int]) -> str | None:
    if not (settings.loss or settings.lost):
        return "No column says which grafts were lost, and a risk is learnt from those."
    if (losses := rows.losses(HORIZONS[0])) < LEAST_LOSSES:
        lost = count_of(losses, "graft was", "grafts were")
        return (
            f"{lost} lost after the first year with results to learn from, and a risk needs "
            f"{LEAST_LOSSES}."
        )
    if not horizons:
        return f"Fewer than {_LEAST_FOLLOWED} grafts were followed for three years."
    if len(np.unique(rows.graft[rows.cause == 0])) < _LEAST_FOLLOWED:
        return f"Fewer than {_LEAST_FOLLOWED} grafts kept working, so the file is no fair sample."
    return None


def _curve(
    model: RiskModel, rows: Landmarks, horizons: list[int], cohort: Grafts, outlook: Outlook
) -> pd.DataFrame:
    """Along the level, for a graft whose function is steady, and that is otherwise typical."""
    level = rows.known["level"]
    grid = np.linspace(level.quantile(0.001), level.quantile(0.99), _CURVE_POINTS)
    typical = pd.DataFrame({"level": grid})
    for name in rows.known.columns.drop("level"):
        seen = rows.known[name].dropna()
        typical[name] = seen.mean() if name == "female" else seen.median()
    typical[["latest", "slope"]] = 0.0
    shown = _shown(grid, cohort, outlook)
    parts = []
    for years in horizons:
        risk, lower, upper = model.with_limits(typical, years)
        columns = {"years": years, "level": shown, "risk": risk, "lower": lower, "upper": upper}
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts, ignore_index=True)


def _shown(level: Floats, cohort: Grafts, outlook: Outlook) -> Floats:
    """The model's level as eGFR, or else as creatinine."""
    if outlook.function.has_egfr:
        return np.exp(level)
    return matching_creatinine(np.exp(level)) / MICROMOLES[cohort.unit]


def _validation(
    rows: Landmarks, horizons: list[int], cohort: Grafts, landmarks: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    """The tables of accuracy and calibration. `landmarks` gets its chances."""
    folds = folds_of(rows.graft, len(cohort.traces))
    ours, plain = (held_out(each, folds, horizons) for each in (rows, creatinine_alone(rows)))
    landmarks["risk"] = ours[HORIZONS[0]]
    rival = "last creatinine" if cohort.has_creatinine else "last eGFR"
    accuracy: list[dict[str, Any]] = []
    calibration = []
    for years in horizons:
        outcomes = Outcomes.of(rows, years)
        common = {"years": years, "losses": rows.losses(years)}
        accuracy += [
            {**common, "score": "risk", **outcomes.scores(ours[years], ours[years])},
            {**common, "score": rival, **outcomes.scores(plain[years], rows.creatinine)},
        ]
        calibration.append(outcomes.calibration(ours[years]).assign(years=years))
    bands = pd.concat(calibration, ignore_index=True).set_index("years").reset_index()
    for row in accuracy:
        limits = f" ({row['lower']:.2f} to {row['upper']:.2f})" if row["upper"] > 0 else ""
        row["area"] = f"{row['auc']:.3f}{limits}"
        row["observed_over_expected"] = round(row["observed_over_expected"], 3)
        row["gain"] = f"{row['brier_gain']:.0%}".replace("-", "−")
    return {"accuracy": pd.DataFrame(accuracy), "calibration": bands}


def _predictors(model: RiskModel) -> str:
    words = {"latest": "the last result", "slope": "the two-year slope", "female": "sex"}
    names = [scale.name for scale in model.predictors.scales]
    said = [f"'{n.removeprefix('series ')}'" if " " in n else words.get(n, n) for n in names]
    return list_of(["function now", *said])


def _percent(chance: float) -> str:
    """No finer than a model of a few dozen losses can tell."""
    return "<1" if chance < 0.01 else ">95" if chance > 0.95 else f"{100 * chance:.0f}"


def _with_limits(risk: str, lower: str, upper: str) -> str:
    if upper == risk == ">95" != lower:
        return f"{risk}% (at least {lower})"
    return f"{risk}%" if lower == upper else f"{risk}% ({lower} to {upper})"


def _in_words(listed: pd.DataFrame) -> pd.DataFrame:
    listed = listed.reset_index(drop=True)
    listed.insert(0, "rank", np.arange(1, len(listed) + 1))
    for years in HORIZONS:
        rows = listed[[f"risk_{years}", f"lower_{years}", f"upper_{years}"]].to_numpy().tolist()
        listed[f"within_{years}"] = [
            "" if np.isnan(row[0]) else _with_limits(*map(_percent, row)) for row in rows
        ]
    return listed


def _sentence(risks: pd.DataFrame, accuracy: pd.DataFrame, rows: Landmarks) -> str:
    ours, plain = accuracy.iloc[0], accuracy.iloc[1]
    high, rated = int((risks["risk_2"] >= 0.2).sum()), int(risks["risk_2"].notna().sum())
    return (
        f"{high:,} of {count_of(rated, 'working graft')} with a year of results "
        f"{'has' if high == 1 else 'have'} a chance of 20% or more of loss within two years. That "
        f"is learnt from the {rows.losses(HORIZONS[0]):,} losses in this file, and holds only for "
        f"grafts like these. In grafts that the model had not seen, its AUC was {ours['auc']:.2f}, "
        f"against {plain['auc']:.2f} for the {plain['score']} alone, and "
        f"{100 * ours['observed_over_expected']:.0f} losses occurred for every 100 "
        "predicted."
    )


def _notes(
    predictors: str, rows: Landmarks, horizons: list[int], early: int, settings: RiskSettings
) -> Iterator[str]:
    grafts = count_of(len(np.unique(rows.graft)), "graft")
    yield f"The model uses {predictors}, as known at {len(rows):,} anniversaries of {grafts}."
    yield "A graft's chance runs from its last result."
    if not settings.death:
        yield "No column gives deaths, so a chance is that of loss if the patient lives."
    if early:
        yield f"{count_of(early, 'graft has', 'grafts have')} under a year of results: no risk."
    for years in set(HORIZONS) - set(horizons):
        yield f"Too few grafts were followed for a chance within {_WORDS[years]} years."


def _doubts(accuracy: pd.DataFrame) -> Iterator[str]:
    for years, both in accuracy.groupby("years"):
        ours, plain = both.iloc[0], both.iloc[1]
        chances = f"In grafts that it had not seen, the model's {_WORDS[years]}-year chances"
        if ours["brier_gain"] <= 0 or ours["lower"] <= 0.5:
            yield f"{chances} were not clearly better than one chance for all."
        elif ours["auc"] < plain["auc"] - 0.02:
            yield f"{chances} ranked them worse than the {plain['score']} alone."
        if not 0.8 <= (ratio := ours["observed_over_expected"]) <= 1.25:
            yield f"{chances} were too {'low' if ratio > 1 else 'high'}."
