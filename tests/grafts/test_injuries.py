"""KDIGO's episodes against a literal second version."""

from statistics import median

import numpy as np
import pandas as pd

from centilia.analysis import classify_grafts


def literal(results):
    """Each episode's day, stage, level before, peak and day of recovery, from (day, µmol/L)."""
    settled = next((n for n, (day, cr) in enumerate(results) if day >= 30 or cr < 353.6), None)
    counted, episodes = [] if settled is None else results[settled:], []
    for day, cr in counted[1:]:
        levels = [old for then, old in counted if 0 < day - then <= 2 and cr - old >= 26.5]
        levels += [old for then, old in counted if 0 < day - then <= 7 and cr >= 1.5 * old]
        usual = [old for then, old in results if 8 <= day - then <= 60]
        levels += [median(usual)] if usual and cr >= 1.5 * median(usual) else []
        last = episodes[-1] if episodes and day - episodes[-1]["day"] <= 90 else None
        if levels and last and (last["end"] is None or day - last["end"] <= 7):
            last["end"] = None
        elif levels:
            episodes.append(last := {"day": day, "before": min(levels), "peak": cr, "end": None})
        if last and last["end"] is None:
            last["peak"] = max(last["peak"], cr)
            if not levels and cr - last["before"] < 26.5 and cr < 1.5 * last["before"]:
                last["end"] = day
    for each in episodes:
        ratio = each["peak"] / each["before"]
        stage = 3 if ratio >= 3 or each["peak"] >= 353.6 else 2 if ratio >= 2 else 1
        yield [each["day"], stage, each["before"], each["peak"], each["end"] or np.nan]


def test_episodes_agree_with_the_literal_rule(columns):
    rng, parts = np.random.default_rng(0), []
    for graft in range(120):
        day = np.cumsum(rng.choice([0, 1, 1, 2, 3, 7, 8, 30, 60, 91], 50))
        cr = rng.choice([45, 110, 330]) * rng.lognormal(0, 0.15, 50)
        cr *= np.repeat(rng.choice([1, 1, 1, 1.7, 2.6], 10), 5)
        parts.append(pd.DataFrame({"id": graft, "day": day, "cr": cr.round()}))
    result = classify_grafts(pd.concat(parts).sample(frac=1, random_state=0), **columns)
    sound = result.results[~result.results["slip"]].groupby("id", observed=True)
    expected = [
        row for _, own in sound for row in literal(own[["day", "creatinine"]].values.tolist())
    ]
    found = result.injuries[["day", "stage", "before", "peak", "recovered_day"]]
    np.testing.assert_array_equal(found, expected)
    assert found["stage"].value_counts()[[1, 2, 3]].min() > 50
