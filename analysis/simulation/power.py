"""Power and size of the four weighted rank tests, against the number of patients."""

import math
from dataclasses import asdict

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from ..arrays import Floats
from ..estimators.rank_tests import TEST_TITLES, rank_tests
from ..resampling import Draws, Payload, resample
from ..result import Result
from ..table import Table
from ..wording import format_number, list_of
from .large_samples import patients_needed
from .monte_carlo import READING_ERRORS, chunk_size, percent
from .settings import MAX_TRIAL_PATIENTS, PowerSettings
from .trials import ALTERNATIVE_NAMES, ALTERNATIVES, PATTERN_TITLES, TESTS, Trial

_CONTROL_MEDIAN_MONTHS = 12
_WITHOUT_EFFECT = (10, 20, 50, 100, 200)


def run_power(table: Table, settings: PowerSettings) -> Result:
    cells = [(trial, n) for trial in _trials(settings) for n in _sizes(trial, settings)]
    payload = {"cells": [[asdict(trial), n] for trial, n in cells], "alpha": settings.alpha}
    draws = resample(
        simulate_trials,
        payload,
        settings.repeats,
        seed=settings.seed,
        label="Simulated trials",
        chunk_size=chunk_size(sum(5_000 + 4 * n for _, n in cells), settings.repeats),
    )
    power = pd.DataFrame(
        [
            (
                trial.alternative,
                n,
                test,
                draws["events"][:, cell].mean(),
                *percent(draws["rejected"][:, cell, 0, place]),
                *percent(draws["rejected"][:, cell, 1, place]),
            )
            for cell, (trial, n) in enumerate(cells)
            for place, test in enumerate(TESTS)
        ],
        columns=[
            "alternative",
            "patients",
            "test",
            "events",
            "power",
            "power_se",
            "size",
            "size_se",
        ],
    )
    needed = pd.DataFrame(
        [
            (*names, *_needed(rows, settings))
            for names, rows in power.groupby(["alternative", "test"], sort=False)
        ],
        columns=["alternative", "test", "patients", "patients_se", "remark"],
    )
    return Result(
        settings,
        {"needed": needed, "power": power, "sample": sample_trial(settings)},
        sentence=_sentence(needed, power, settings),
        notes=_notes(settings),
        warnings=_warnings(power, settings),
        labels={"power": f"{settings.power:g}%"},
    )


def simulate_trials(payload: Payload, generator: np.random.Generator, count: int) -> Draws:
    """Whether each test rejects: by repeat, cell, with the effect and without it, and test."""
    cells = payload["cells"]
    rejected = np.zeros((count, len(cells), 2, len(TESTS)), dtype=bool)
    events = np.zeros((count, len(cells)))
    for cell, (design, patients) in enumerate(cells):
        trial = Trial(**design)
        group = trial.groups(patients)
        for repeat in range(count):
            samples = trial.draw(group, generator)
            events[repeat, cell] = samples[0].events
            for world, data in enumerate(samples):
                if data.events:
                    p_values = rank_tests(data, group, TESTS).p_value
                    rejected[repeat, cell, world] = p_values < payload["alpha"]
    return {"rejected": rejected, "events": events}


def sample_trial(settings: PowerSettings) -> pd.DataFrame:
    """One trial of the first alternative, at the middle size, with an age that has no effect."""
    trial = _trials(settings)[0]
    sizes, generator = _sizes(trial, settings), np.random.default_rng(settings.seed)
    group = generator.permutation(trial.groups(sizes[len(sizes) // 2]))
    data = trial.draw(group, generator)[0]
    return pd.DataFrame(
        {
            "group": np.array(["control", "treated"])[group],
            "age": generator.integers(40, 81, len(group)),
            "months": np.ceil(1_000 * _CONTROL_MEDIAN_MONTHS * data.time) / 1_000,
            "dead": data.event.astype(int),
        }
    )


def _trials(settings: PowerSettings) -> list[Trial]:
    names = ALTERNATIVE_NAMES if settings.alternative == "all" else (settings.alternative,)
    design = (settings.median_ratio, settings.treated / 100, settings.pattern)
    return [Trial.censoring(settings.censored / 100, name, *design) for name in names]


def _sizes(trial: Trial, settings: PowerSettings) -> list[int]:
    """As asked, or round numbers on either side of what theory expects the tests to need."""
    if settings.patients or trial.ratio == 1:
        return sorted(set(settings.patients or _WITHOUT_EFFECT))
    expected = patients_needed(trial, settings.alpha, settings.power / 100)
    high = min(MAX_TRIAL_PATIENTS, max(1.6 * expected.min(), 1.3 * expected.max()) + 20)
    low = np.clip(expected.min() / 5, 6, high / 5)
    spaced = np.linspace(math.sqrt(low), math.sqrt(high), 7) ** 2
    return sorted({2 * round(float(f"{n:.2g}") / 2) for n in spaced})


def _needed(rows: pd.DataFrame, settings: PowerSettings) -> tuple[float, float, str]:
    """Where a weighted straight line of probit(power) on √n meets the power wanted."""
    sizes, power = rows["patients"].to_numpy(dtype=np.float64), rows["power"].to_numpy() / 100
    wanted = settings.power / 100
    if settings.median_ratio == 1:
        return np.nan, np.nan, "There is no difference to find."
    if power.max() < wanted:
        return np.nan, np.nan, f"More than {sizes.max():,.0f}."
    if power.min() >= wanted:
        return np.nan, np.nan, f"{sizes.min():,.0f} are enough."
    near = (power > wanted - 0.55) & (power > 0.15) & (power < 0.99)
    if near.sum() >= 2:
        root, se = _crossing(
            np.sqrt(sizes[near]), ndtri(power[near]), ndtri(wanted), settings.repeats
        )
        if root > 0 and sizes.min() <= root**2 <= sizes.max():
            return math.ceil(root**2), float(f"{2 * root * se:.2g}"), ""
    return np.nan, np.nan, f"Try more sizes up to {sizes[power >= wanted].min():,.0f}."


def _crossing(x: Floats, probit: Floats, target: float, repeats: int) -> tuple[float, float]:
    weights = repeats * np.exp(-(probit**2)) / (2 * np.pi * ndtr(probit) * ndtr(-probit))
    (slope, intercept), covariance = np.polyfit(x, probit, 1, w=np.sqrt(weights), cov="unscaled")
    if slope <= 0:
        return np.nan, np.nan
    root = (target - intercept) / slope
    gradient = np.array([root, 1]) / slope
    return float(root), float(np.sqrt(gradient @ covariance @ gradient))


def _sentence(needed: pd.DataFrame, power: pd.DataFrame, settings: PowerSettings) -> str:
    if settings.median_ratio == 1:
        error = 100 * math.sqrt(settings.alpha * (1 - settings.alpha) / settings.repeats)
        return (
            f"With no true difference, the tests raise a false alarm in {power['size'].min():.1f}% "
            f"to {power['size'].max():.1f}% of simulated trials, by test and size. The aim is "
            f"{100 * settings.alpha:g}%, and each figure has a Monte Carlo SE of about {error:.1f}."
        )
    aim = (
        f"In simulated trials, for {settings.power:g}% power to detect a median survival "
        f"{format_number(settings.median_ratio)} times as long"
    )
    findings = {
        name: _finding(needed[needed["alternative"] == name], rows, settings.power)
        for name, rows in power.groupby("alternative", sort=False)
    }
    if len(findings) == 1:
        return f"{aim}, {findings[settings.alternative]}."
    parts = [f"{ALTERNATIVES[name].title}: {finding}." for name, finding in findings.items()]
    return f"{aim}, the size depends on the kind of benefit. {' '.join(parts)}"


def _finding(needed: pd.DataFrame, power: pd.DataFrame, wanted: float) -> str:
    enough = power["patients"][power["power"] >= wanted]
    best = needed.sort_values("patients", kind="stable").iloc[0]
    # A test that has no number of its own may need fewer, unless it was seen to fall short.
    short = power["test"][(power["patients"] >= best["patients"]) & (power["power"] < wanted)]
    fewest = needed["test"][needed["patients"].isna()].isin(short).all()
    if fewest and best["patients"] <= 1.5 * enough.min():
        tests, number = _leaders(needed, best, "patients", "needs")
        return (
            f"{tests} the fewest patients, about {number} in all "
            f"(Monte Carlo SE {math.ceil(best['patients_se'])})"
        )
    size = enough.min() if len(enough) else power["patients"].max()
    rows = power[power["patients"] == size]
    best = rows.nlargest(1, "power").iloc[0]
    tests, share = _leaders(rows, best, "power", "has", "%")
    return (
        f"{size:,} patients are {'enough' if len(enough) else 'too few'}: "
        f"{tests} the most power, {share} (Monte Carlo SE {best['power_se']:.1f})"
    )


def _leaders(
    rows: pd.DataFrame, best: pd.Series, column: str, verb: str, unit: str = ""
) -> tuple[str, str]:
    """The tests that simulation error cannot tell from the best, and the span of their figures."""
    close = rows[(rows[column] - best[column]).abs() <= 2 * best[f"{column}_se"]]
    names = list_of([_named(test) for test in close["test"]])
    ends = dict.fromkeys(f"{end:,.0f}{unit}" for end in close[column].agg(["min", "max"]))
    subject = f"the {names} test {verb}" if len(close) == 1 else f"the {names} tests tie for"
    return subject, " to ".join(ends)


def _named(test: str) -> str:
    return TEST_TITLES[test].lower() if test in ("logrank", "probit") else TEST_TITLES[test]


def _notes(settings: PowerSettings) -> tuple[str, ...]:
    ratios = {"lehmann": 1 / settings.median_ratio, "scale": 1 / settings.median_ratio**2}
    return (
        f"All data here are simulated: {settings.repeats:,} trials at each size, from seed "
        f"{settings.seed}. {READING_ERRORS}",
        f"{settings.treated:g}% of patients are treated and {settings.censored:g}% are censored "
        f"({PATTERN_TITLES[settings.pattern].lower()}). Tests are two-sided at {settings.alpha:g}.",
        *(
            f"{ALTERNATIVES[name].title} means a hazard ratio of {ratio:.2f} throughout."
            for name, ratio in ratios.items()
            if settings.alternative in (name, "all")
        ),
        "False alarms are counted in the same trials with the treatment's effect taken away.",
        "Choose the test before seeing the data: taking the best of four adds false alarms.",
    )


def _warnings(power: pd.DataFrame, settings: PowerSettings) -> tuple[str, ...]:
    error = 100 * math.sqrt(settings.alpha * (1 - settings.alpha) / settings.repeats)
    high = power[power["size"] > 100 * settings.alpha + 3.5 * error]
    if high.empty:
        return ()
    tests = list_of([_named(test) for test in high["test"].unique()])
    return (
        f"False alarms reach {high['size'].max():.1f}% with {tests}, in trials of up to "
        f"{high['patients'].max():,} patients. That flatters the power there.",
    )
