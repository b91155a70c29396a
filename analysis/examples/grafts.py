"""A simulated renal unit, whose grafts have known classes. No row comes from a real patient."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats
from .catalogue import Example

_SEED = 1995
_GRAFTS = 240
_CLOSING = np.datetime64("2024-12-31")
_WORDS = ("stable good", "stable poor", "PGD", "AGL")
_FAILING = 1 / 950


@cache
def simulate_unit(count: int = _GRAFTS, seed: int = _SEED) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The results, and the patients. Rejection and blood pressure raise the risk of dysfunction."""
    rng = np.random.default_rng(seed)
    results, patients = zip(*(_graft(f"G{n + 1:03d}", rng) for n in range(count)), strict=True)
    export = pd.concat(results, ignore_index=True)
    slips = rng.choice(len(export), 6, replace=False)
    export.loc[slips, "creatinine"] = [0, 0, 0, 1.3, 1.6, np.nan]
    export = export.sort_values("sample_date", kind="stable", ignore_index=True)
    return export, pd.DataFrame(patients)


def _graft(name: str, rng: np.random.Generator) -> tuple[pd.DataFrame, dict[str, Any]]:
    followed = int(rng.uniform(150, 3300))
    transplant = _CLOSING - followed
    living, pressure = rng.random() < 0.3, rng.normal(102, 9)
    rejection = np.ceil(rng.exponential(150)) + 7 if rng.random() < 0.4 else np.inf
    # One draw is spent at the basic rate until any rejection, and three times as fast after it.
    wait = rng.exponential(9000) / np.exp(0.05 * (pressure - 102) - 0.5 * living)
    onset = 150 + (wait if wait < rejection else rejection + (wait - rejection) / 3)
    acute = rng.random() < 0.05
    onset = rng.uniform(400, 2000) if acute else onset

    day = _visits(followed, rng)
    level = 1 / (rng.uniform(220, 300) if rng.random() < 0.14 else rng.lognormal(4.8, 0.2))
    lasts = rng.uniform(130, 170) if acute else rng.uniform(700, 1700)
    function = level * (1 - np.maximum(day - onset, 0) / lasts)
    if onset > followed > 1500 and rng.random() < 0.12:
        function *= 1 - 0.45 * np.clip((day - rng.uniform(300, 700)) / 330, 0, 1)
    failed = np.flatnonzero(function < _FAILING)
    loss = np.ceil(onset + lasts * (1 - _FAILING / level)) if len(failed) else np.inf
    if len(failed):
        closer = np.arange(loss, max(loss - 120, onset), -10)
        function = np.r_[function[: failed[0]], level * (1 - (closer - onset) / lasts)]
        day = np.r_[day[: failed[0]], closer]

    creatinine = 1 / np.maximum(function, 0.9 * _FAILING) + 550 * np.exp(-day / rng.uniform(2, 7))
    creatinine *= rng.lognormal(0, 0.055, len(day))
    spikes = (rng.random(len(day)) < 0.025) | ((day >= rejection) & (day < rejection + 10))
    creatinine *= np.where(spikes & (creatinine < 400), rng.uniform(1.4, 2.2, len(day)), 1)
    reading = np.round(pressure + rng.normal(0, 7, len(day)))
    results = {
        "graft": name,
        "sample_date": transplant + day.astype(int),
        "creatinine": np.round(creatinine),
        "blood_pressure": np.where(rng.random(len(day)) < 0.6, reading, np.nan),
    }
    began = onset + 90 < day.max()
    truth = (3 if acute else 2) if began else int(1 / function[-1] >= 200)
    patient = {
        "graft": name,
        "transplant_date": transplant,
        "age": int(np.clip(rng.normal(48, 13), 18, 78)),
        "sex": rng.choice(["female", "male"]),
        "donor": "living" if living else "deceased",
        "rejection_date": transplant + int(rejection) if rejection < day.max() else pd.NaT,
        "graft_loss_date": transplant + int(loss) if len(failed) else pd.NaT,
        "true_class": _WORDS[truth],
        "simulated_reviewer": _WORDS[truth if rng.random() < 0.9 else rng.integers(3)],
    }
    return pd.DataFrame(results), patient


def _visits(followed: int, rng: np.random.Generator) -> Floats:
    """Every few days at first and then about monthly, sometimes with a long absence."""
    usual = 110 if rng.random() < 0.03 else rng.uniform(18, 32)
    gaps = np.minimum(1.5 * 1.22 ** np.arange(300), usual) * rng.uniform(0.6, 1.4, 300)
    day = np.unique(np.round(np.cumsum(gaps) - gaps[0]))
    away = rng.uniform(200, 3000) if rng.random() < 0.3 else np.inf
    return day[(day <= followed) & ~((day > away) & (day < away + rng.uniform(120, 300)))]


_CREDIT = "Simulated by Centilia from a fixed seed; no real patient"

EXAMPLES = (
    Example(
        name="simulated_grafts",
        title="Simulated renal unit: creatinine",
        description=f"{_GRAFTS} simulated grafts, with spikes, gaps and known classes.",
        credit=_CREDIT,
        kind="grafts",
        load=lambda: simulate_unit()[0].copy(),
        presets={
            "grafts": {
                "unit": "umol/l",
                "patients": "example:simulated_graft_patients",
                "reviewers": ["true_class", "simulated_reviewer"],
                "measures": ["blood_pressure"],
                "episodes": ["rejection_date"],
            }
        },
    ),
    Example(
        name="simulated_graft_patients",
        title="Simulated renal unit: patients",
        description="The patients' table that goes with the simulated creatinine results.",
        credit=_CREDIT,
        kind="grafts",
        load=lambda: simulate_unit()[1].copy(),
    ),
)
